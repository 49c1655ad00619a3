"""A user's own model on the command line, and in files that outlive its description."""

import json
import shutil
import subprocess
import sys
import tomllib

import pytest

from drivers.devices.catalogue import find_device
from drivers.devices.described import library
from drivers.errors import InputError
from drivers.files import journal, settings_file
from drivers.files.settings_file import SettingsFile
from drivers.operations.outcome import WriteFailed
from drivers.operations.planning import plan_write
from drivers.operations.writing import carry_out
from drivers.simulator.rack import simulate, simulated_at
from tests.support.describing import BOILER, TH2, device_of, saved
from tests.support.every_model import virtual_time
from tests.support.rig import ROOT, SAMPLES, Rig

A = "key = 'a.B'; address = 1"


def in_a_new_process(*arguments):
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, cwd=ROOT, capture_output=True, encoding="utf-8", timeout=120, check=False)


def test_check_add_and_list(naladka, home):
    assert naladka("model", "check", TH2).code == 0
    assert not home.joinpath("models").exists()
    assert naladka("model", "add", TH2).code == 0
    models = {row["model"]: row for row in naladka("model", "list", "--json").json}
    assert (models["th2"]["built_in"], models["mk10"]["built_in"]) == (False, True)
    assert models["mv110-16d"]["from_table_alone"]
    assert models["mv110-16d"]["named_only"]
    assert naladka("model", "add").code == 2


def test_a_replaced_description_is_kept(naladka, tmp_path):
    naladka("model", "add", saved(tmp_path, A))
    assert "earlier description" in naladka("model", "add", saved(tmp_path, f"{A}; max = 5")).err
    assert find_device("x").params[0].kind.high == 5
    assert ["max" in path.read_text() for path in library.folder().glob("*.bak")] == [False]


def test_a_bad_description_affects_no_other_model(naladka):
    naladka("model", "add", TH2)
    (library.folder() / "bad.toml").write_text("model = 'bad'\nparams = 1\n")
    (library.folder() / "binary.toml").write_bytes(bytes(range(256)))
    shutil.copy(TH2, library.folder() / "twin.toml")
    listed = naladka("model", "list")
    assert (listed.code, listed.out.count("th2"), listed.err.count("Warning")) == (0, 1, 3)
    for model in ("th2", "mk10"):
        assert naladka("read", "--port", f"sim://{model}", "--json").json["device"] == model
    assert "line 2" in naladka("read", "--port", "sim://mk10", "--device", "bad").err


def test_two_descriptions_that_fit_one_device_are_not_guessed_between(naladka, tmp_path):
    naladka("model", "add", TH2)
    naladka("model", "add", saved(tmp_path, "key = 'identity.M'; address = 0; expect = 0x7402"))
    assert "several descriptions: th2, x" in naladka("read", "--port", "sim://th2").err


def test_a_model_with_no_marks_is_never_taken_to_be_where_a_protection_module_answers(naladka, tmp_path):
    refused = naladka("set", "a.B=1", "--port", "sim://mk10", "--device", saved(tmp_path, A), "--yes")
    assert (refused.code, "МК10, not x" in refused.err) == (2, True)


def test_a_scan_names_an_added_model(naladka, monkeypatch):
    virtual_time(monkeypatch)
    naladka("model", "add", TH2)
    found = naladka(
        "scan", "--port", "sim://th2@3,mk110-8d-4r@4,mv110-16d@5", "--addresses", "3-5", "--baud", 9600, "--json"
    )
    assert [row["device"] for row in found.json] == ["th2", "mk110-8d-4r", None]


def test_a_site_works_on_another_laptop_after_the_description_is_gone(naladka, tmp_path, pty, monkeypatch):
    path, site = saved(tmp_path, f"{A}; scale = 0.1; unit = 'V'"), tmp_path / "site"
    site.mkdir()
    module = simulate(path)
    link, file = ("--port", pty(module).name, "--device", path), site / "x.naladka"
    assert naladka("set", *link, "a.B=1,5", "--yes").code == 0
    assert naladka("read", *link, "-o", file).code == 0
    (tmp_path / "x.toml").unlink()
    monkeypatch.setenv("NALADKA_HOME", str(tmp_path / "other"))
    naladka("model", "add", saved(tmp_path, "key = 'a.B'; address = 2"))  # the colleague has another "x"
    module.put(module.device.params[0], 9)
    assert in_a_new_process("-m", "app", "site", "check", site).returncode == 1
    assert in_a_new_process("-m", "app", "write", file, "--yes").returncode == 0
    assert module.get(module.device.params[0]) == 1.5
    assert naladka("site", "check", site).code == 0
    assert "1.5 V" in naladka("report", file).out
    assert naladka("write", file, "--device", tmp_path / "x.toml", "--yes").code == 2


def test_a_file_carries_its_description_whole_and_keeps_its_comments(tmp_path):
    device, path = find_device(str(BOILER)), tmp_path / "a.naladka"
    file = SettingsFile(device, device.defaults())
    settings_file.save(path, file)
    assert tomllib.loads(path.read_text(encoding="utf-8"))["description"]["text"] == device.description
    path.write_text(text := "# mine\n" + path.read_text(encoding="utf-8"), encoding="utf-8")
    assert settings_file.save(path, file) is None
    assert path.read_text(encoding="utf-8") == text
    assert settings_file.load(path) == file


def test_a_file_that_its_description_takes_over_1_mb_opens(tmp_path):
    device = device_of("key = 'я.B{n}'; address = 0; repeat = 2000; stride = 1", head=("#" * 999 + "\n") * 1040)
    file = SettingsFile(device, dict.fromkeys(device.by_key, 1))
    settings_file.save(path := tmp_path / "a.naladka", file)
    assert path.stat().st_size > 2**20
    assert settings_file.load(path) == file


def test_the_stored_sample_opens():
    file = settings_file.load(SAMPLES / "settings-with-description-1.naladka")
    assert (file.device.id, file.settings["ch2.High"]) == ("th2", 100)


def test_a_description_inside_a_file_cannot_stand_in_for_a_built_in_model():
    text = (SAMPLES / "settings-with-description-1.naladka").read_text(encoding="utf-8")
    for changed in (text.replace('"th2"', '"mk10"'), text.replace('"th2"', '"mk10"', 1)):
        with pytest.raises(InputError, match="mk10"):
            settings_file.parse(changed, "file")


def test_a_description_and_a_settings_file_are_not_taken_for_each_other(naladka):
    assert "describes a model" in naladka("show", TH2).err
    assert "settings file" in naladka("model", "check", SAMPLES / "settings-with-description-1.naladka").err


def test_an_interrupted_write_is_undone_with_the_description_that_was_used(naladka, tmp_path, monkeypatch):
    path = saved(tmp_path, A)
    rig = Rig(path, clock=virtual_time(monkeypatch), port="sim://x")
    rig.line.modules = [module := simulated_at("sim://x", 1)]
    plan = plan_write(rig.module, {"a.B": 5})
    rig.line.interference = lambda request, deliver: [] if module.get(rig.device.params[0]) else deliver(request)
    with pytest.raises(WriteFailed):
        carry_out(rig.module, plan)
    (entry,) = journal.of_described()
    assert json.loads(entry.path.read_text())["description"] == rig.device.description

    saved(tmp_path, f"{A}; scale = 10")
    for naming in ((), ("--device", path)):
        refused = naladka("recover", "--port", "sim://x", *naming, "--yes")
        assert (refused.code, str(entry.backup) in refused.err) == (2, True)
    assert naladka("recover", "--port", "sim://x", "--device", entry.backup, "--yes").code == 0
    assert module.get(rig.device.params[0]) == 0
    assert not journal.of_described()


def test_a_built_in_model_is_read_without_loading_any_description(naladka):
    naladka("model", "add", TH2)
    code = "import sys, app.main; app.main.main(['read', '--port', 'sim://mk10']); print(*sys.modules)"
    loaded = in_a_new_process("-c", code).stdout
    assert "mk10.driver" in loaded
    assert "described.loading" not in loaded
