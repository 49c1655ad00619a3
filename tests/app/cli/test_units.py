"""Which unit a file, a site or unfinished work belongs to, on the command line."""

import sys

import pytest

from drivers.devices.catalogue import find_device
from drivers.files import journal
from drivers.files.journal import Entry
from drivers.model.link import Link
from drivers.simulator.rack import line_named, simulate


def from_another_year(module):
    module.core.identity = module.core.identity[:2] + (2016).to_bytes(2, "little") + module.core.identity[4:]


def test_another_units_calibration_is_written_only_with_a_warning(naladka, tmp_path):
    file = tmp_path / "first.mk10"
    naladka("read", "--port", "sim://mk10", "-o", file)
    done = naladka("write", file, "--port", "sim://mk10@2", "--address", 2, "--with-calibration", "--dry-run")
    assert "belongs to another unit, no. 1234 of 2021, and this is no. 1235 of 2021" in done.err
    assert "another unit" not in naladka("write", file, "--port", "sim://mk10@2", "--address", 2, "--dry-run").err


def test_the_same_number_from_another_year_gets_no_foreign_calibration(cabinet):
    site = cabinet("mk10@2")
    site.edit(2, {"ch1.AdcInMin": 700})
    from_another_year(site.module(2))
    assert site.states("check") == (1, ["replaced"])
    assert site.states("write", "--with-calibration", "--yes") == (4, ["failed"])
    assert site.held(2)["ch1.AdcInMin"] != 700


def test_a_site_write_that_weakens_is_refused_untouched_with_keep_protection(cabinet):
    site = cabinet("mk10@2,mk10@3")
    site.edit(2, {"ch1.TestPointData_4": 1.9})
    site.edit(3, {"ch1.TestPointData_4": 1.1})
    assert site.states("write", "--yes", "--keep-protection") == (4, ["failed", "written"])
    assert site.held(2)["ch1.TestPointData_4"] == 1.2
    assert "002-mk10.mk10: Channel 1: setpoint 4 will act later" in site.site("write", "--yes").err


def test_a_spare_whose_current_output_is_dead_is_a_weakening(cabinet):
    site = cabinet("mk10@7")
    site.unplug(7)
    site.line.modules.append(spare := simulate("mk10"))
    spare.core.ram[0x0600][0x20:0x24] = bytes(4)
    done = site.site("replace", "--only", site.path(7).name, "--yes", "--keep-protection")
    assert done.code == 4 and "its current output will be dead" in done.err and spare.address == 1


def test_comparing_no_settings_is_an_error(naladka, tmp_path):
    file = tmp_path / "inputs.naladka"
    naladka("read", "--port", "sim://mv110-8as", "--device", "mv110-8as", "-o", file)
    done = naladka("compare", file, "--protocol", "dcon", "--json")
    assert (done.code, done.out) == (2, "") and "nothing was compared" in done.err


@pytest.mark.parametrize(("saved", "typed"), [("COM42", "com42"), ("target", "link")])
def test_unfinished_work_is_found_under_another_name_of_its_port(tmp_path, saved, typed):
    if saved == "target":
        if sys.platform == "win32":
            pytest.skip("a COM port is no file, and has no symbolic links")
        saved, typed = str(tmp_path / saved), tmp_path / typed
        typed.symlink_to(saved)
    entry = Entry(find_device("mv110-8as"), {}, Link(saved, 16))
    assert entry.concerns({}, Link(str(typed), 16)) and not entry.concerns({}, Link("COM43", 16))


def test_unfinished_work_at_the_same_address_on_another_port_is_mentioned(naladka):
    link = ("--port", "sim://mv110-8as", "--device", "mv110-8as")
    address = line_named("sim://mv110-8as").modules[0].address
    Entry(find_device("mv110-8as"), {}, Link("COM7", address + 1)).save()
    assert "not finished" not in naladka("read", *link).err
    Entry(find_device("mv110-8as"), {}, Link("COM7", address)).save()
    assert "at this address, on COM7, was not finished" in naladka("read", *link).err
    naladka("recover", *link, "--forget")
    assert "not finished" not in naladka("read", *link).err


def test_a_damaged_journal_entry_is_told_and_kept(naladka, home):
    (home / "journal").mkdir(parents=True)
    (home / "journal" / "cut.json").write_text('{"format": 1, "dev')
    assert "cannot be read" in naladka("read", "--port", "sim://mk10").err
    naladka("recover", "--port", "sim://mk10", "--forget")
    assert not journal.damaged() and (home / "journal" / "cut.damaged").exists()


def test_the_log_tells_of_a_write_its_block_and_a_command(naladka, home):
    naladka("set", "--port", "sim://mk10", "ch1.TestPointData_2=0.9", "--yes")
    naladka("command", "counters", "--port", "sim://mk10")
    text = (home / "naladka.log").read_text(encoding="utf-8")
    marks = ["ch1.TestPointData_2: 1.0 -> 0.9", "Blocking", "Written and read back", "Released", "Command counters"]
    assert [text.index(mark) for mark in marks] == sorted(text.index(mark) for mark in marks)
