"""Taking a spare to the place of a module that failed."""

import pytest

from drivers.simulator.line import Line
from drivers.simulator.rack import line_named, simulate
from drivers.simulator.servers import TcpServer
from drivers.site.folder import load_site


def plug_in(site, model):
    spare = simulate(model)
    site.line.modules.append(spare)
    return spare


def replace(site, address, *more):
    return site.site("replace", "--only", site.path(address).name, "--yes", *more)


def test_the_spare_gets_settings_address_and_speed_and_keeps_its_calibration(cabinet, naladka):
    site = cabinet("mk10@7")
    site.tamper(7, "ch1.RangeParamMax=2.125", "ch1.AdcInMin=111", "rs485.RSSpeed=19200")
    site.edit(7, baud=19200)
    assert site.site("backup").code == 0
    old = site.file(7)
    site.unplug(7)
    spare = plug_in(site, "mk10")
    own = naladka("read", "--port", site.port, "--device", "mk10", "--json").json
    assert replace(site, 7, "--dry-run").code == 0
    assert spare.address == 1
    assert replace(site, 7).code == 0
    spare.power_cycle()
    spare.core.start_up_cycles = 0
    held = site.held(7, "--baud", 19200)
    assert (held["ch1.RangeParamMax"], held["ch1.AdcInMin"]) == (2.125, own["settings"]["ch1.AdcInMin"])
    assert site.file(7).identity == own["identity"] != old.identity
    assert site.states("check", "--with-calibration", "--with-network") == (0, ["same"])
    assert any("AdcInMin = 111" in path.read_text("utf-8") for path in site.folder.glob("history/*/*"))


@pytest.mark.parametrize(
    ("model", "change"),
    [("mk110-4dn-4r", "out2.Thpd=30"), ("mv110-8as", "ch3.Ain.H=16"), ("mds-ao-2ui", "ch1.TYPE=0-10v")],
)
def test_every_serial_model(cabinet, model, change):
    site = cabinet(f"{model}@40")
    site.tamper(40, change)
    assert site.site("backup").code == 0
    wanted = site.file(40).settings
    site.unplug(40)
    plug_in(site, model)
    assert replace(site, 40).code == 0
    assert site.held(40) == wanted


def test_a_range_correction_stays_with_the_old_unit(cabinet):
    site = cabinet("mv110-8as@40")
    site.edit(40, {"ch1.Ain.L": 0.25, "ch1.Ain.H": 16.1, "ch1.Nominal.L": 0.0, "ch1.Nominal.H": 16.0})
    site.unplug(40)
    plug_in(site, "mv110-8as")
    assert replace(site, 40).code == 0
    assert (site.held(40)["ch1.Ain.H"], site.file(40).settings["ch1.Ain.H"]) == (16, 16)


def test_a_spare_on_another_port(cabinet):
    site = cabinet("mk10@7")
    assert replace(site, 7, "--spare-port", "sim://mk10@3", "--spare-address", 3).code == 0
    assert line_named("sim://mk10@3").modules[0].address == 7
    assert site.file(7).link["port"] == site.port


def test_no_spare_or_the_old_module_still_there(cabinet):
    site = cabinet("mk10@7")
    missing = replace(site, 7)
    assert (missing.code, "The spare was not found" in missing.err) == (3, True)
    spare = plug_in(site, "mk10")
    crowded = replace(site, 7)
    assert (crowded.code, "Disconnect the old one" in crowded.err, spare.address) == (4, True, 1)


@pytest.mark.parametrize(("model", "factory"), [("mk10", 1), ("mv110-8as", 16)])
def test_a_module_at_work_on_the_factory_address_is_not_taken_for_the_spare(cabinet, model, factory):
    site = cabinet(f"{model}@{factory},{model}@40")
    site.unplug(40)
    done = replace(site, 40)
    assert (done.code, site.path(factory).name in done.err) == (4, True)
    assert [module.address for module in site.line.modules] == [factory]


def test_nor_is_it_when_its_own_file_has_a_stale_serial_number(cabinet):
    site = cabinet("mk10@1,mk10@40")
    site.renumber(1, 777)
    site.unplug(40)
    assert (replace(site, 40).code, site.line.modules[0].address) == (4, 1)


def test_the_user_may_vouch_that_the_spare_is_alone(cabinet):
    site = cabinet("mv110-8as@16,mv110-8as@40")
    site.line.modules.clear()
    spare = plug_in(site, "mv110-8as")
    assert (replace(site, 40, "--alone").code, spare.address) == (0, 40)


def test_a_cold_started_mk10_is_reached_through_its_diagnostic_port(cabinet):
    site = cabinet("mk10@7")
    site.unplug(7)
    bridge = "sim://mk10:i2c"
    done = replace(site, 7, "--spare-port", bridge, "--spare-protocol", "i2c", "--allow-alarms")
    assert done.code == 0, done.err
    assert (site.file(7).link["port"], site.file(7).link["protocol"]) == (site.port, "modbus-rtu")
    held = site.naladka("read", "--port", bridge, "--device", "mk10", "--protocol", "i2c", "--json").json["settings"]
    assert (held["rs485.RSEnabled"], held["rs485.RSAddress"], held["ch1.MeasurName"]) == (True, 7, "ОСР")


def test_an_ethernet_spare_is_set_up_through_its_usb_port(naladka, tmp_path):
    with TcpServer(Line([simulate("mk210-312")]), scheme="tcp") as server:
        assert naladka("set", "--port", server.name, "system.safe_timeout=7", "--yes").code == 0
        assert naladka("scan", "--port", server.name, "--save", tmp_path / "site").code == 0
        usb = "sim://mk210-312"
        assert naladka("site", "replace", tmp_path / "site", "--spare-port", usb, "--yes").code == 0
    assert naladka("read", "--port", usb, "--json").json["settings"]["system.safe_timeout"] == 7
    assert load_site(tmp_path / "site").members[0].link.port == server.name


def test_the_spare_is_named_beforehand_and_the_end_is_a_record_without_paths(cabinet, tmp_path, home):
    site = cabinet("mk10@7")
    old = site.file(7).identity["Number"]
    site.unplug(7)
    new = plug_in(site, "mk10").core.serial
    before = replace(site, 7, "--dry-run").err
    assert f"The spare is МК10 no. {new} " in before and f"“МК10 @7”: МК10 no. {old} " in before
    done = replace(site, 7)
    record = " ".join(done.err.partition("Replacement record: МК10 @7")[2].split())
    assert f"Unit taken out: МК10 no. {old} " in record and f"Unit put in: МК10 no. {new} " in record
    assert "Not written: Calibration values" in record and "Still to do: 1. Check the new unit's accuracy" in record
    assert str(home) not in record and str(site.folder) not in record


def test_a_saved_record_says_that_there_is_no_number_and_that_the_spare_must_be_moved(cabinet, tmp_path):
    site = cabinet("mv110-8as@40")
    done = replace(site, 40, "--spare-port", "sim://mv110-8as", "-o", tmp_path / "record.txt")
    assert (done.code, "It does not report a serial number" in done.err) == (0, True)
    text = (tmp_path / "record.txt").read_text("utf-8")
    assert "serial number not known" in text and f"1. Connect the spare to its own line, {site.port}" in text


def test_the_record_says_when_the_file_could_not_be_updated(cabinet):
    site = cabinet("mk10@7")
    site.unplug(7)
    plug_in(site, "mk10")
    (site.folder / "history").write_text("in the way")
    told = replace(site, 7).err
    assert "its file is not updated" in told and "Back up the site" in told and "now describes" not in told
