"""Identification among the other models, and the command line on a real pseudo-terminal."""

import copy
import json
from contextlib import suppress

import pytest

from drivers.devices.catalogue import MODELS, find_device
from drivers.errors import NoAnswer
from drivers.files import settings_file
from drivers.model.validation import validate
from drivers.operations.connecting import attach, candidates, identify, is_model
from drivers.simulator.rack import simulate
from tests.support.rig import ROOT, FakeClock, Rig, crc, scripted

MODEL = "mds-ao-2ui"
EXAMPLE = ROOT / "resources" / "examples" / "mds-ao-2ui.naladka"


def says_yes(module):
    module.endpoint.attempts = 1
    with suppress(NoAnswer):
        return is_model(module)
    return False


@pytest.mark.parametrize("other", sorted(MODELS.keys() - {MODEL}))
@pytest.mark.parametrize("protocol", ["modbus-rtu", "dcon", "rnet"])
def test_no_other_model_is_taken_for_it(other, protocol):
    rig = Rig(other, "modbus-rtu")
    assert not says_yes(attach(rig.bus, find_device(MODEL), rig.module.link.updated({"protocol": protocol})))


def test_it_is_taken_for_no_other_model_and_no_probe_changes_it(rig):
    before = copy.deepcopy((rig.sim.core.held, rig.sim.channels))
    hints = rig.module.link.hints() | {"timeout": 0.02}
    assert [module.device.id for module in candidates(rig.bus, hints) if says_yes(module)] == [MODEL]
    assert identify(rig.bus, hints).device is rig.device
    assert (rig.sim.core.held, rig.sim.channels) == before


def test_a_sister_module_of_the_series_is_not_it():
    pairs = [(crc("01 03 00 00 00 01"), crc("01 03 02 00 C8")), (crc("01 03 01 00 00 01"), crc("01 03 02 00 CB"))]
    assert not scripted(MODEL, pairs)[0].probe()


def test_a_checksum_switched_behind_its_back_is_found_again_and_changes_nothing():
    rig = Rig(MODEL, "dcon")
    rig.sim.core.held["DCSFMT"] = 0x40
    rig.module.read_live()
    rig.sim.set_input("init", 1)
    with suppress(NoAnswer):
        rig.module.read(["ch1.TUNING_ENABLE"])
    assert rig.module.read_live().values["status.INIT"] is True
    assert rig.sim.core.held["TUNING_ENABLE"] == 0


def test_the_example_is_complete_and_sound():
    file = settings_file.load(EXAMPLE)
    assert list(file.settings) == [param.key for param in file.device.stored]
    assert not validate(file.device, file.settings)


@pytest.mark.parametrize("protocol", ["modbus-rtu", "dcon", "rnet"])
def test_from_the_command_line(naladka, pty, protocol):
    sim = simulate(MODEL, protocol, FakeClock())
    link = ("--port", pty(sim).name, "--protocol", protocol, "--address", 1, "--device", MODEL)
    assert naladka("compare", EXAMPLE, *link).code == 1
    assert naladka("write", EXAMPLE, *link, "--yes").code == 0
    assert naladka("compare", EXAMPLE, *link).code == 0
    assert naladka("set", *link, "ch2.SET_POINT=10,5", "--yes").code == 2
    assert naladka("set", *link, "ch2.SET_POINT=2,5", "display.ICON1=4", "--yes").code == 0
    assert naladka("read", *link, "--json").json["settings"]["display.ICON1"] == "host"
    sim.clock.advance(10)
    sim.set_input("ch1.open", 1)
    sample = json.loads(naladka("watch", *link, "--count", 1, "--json").out)
    assert (sample["values"]["ch1.OUTPUT"], sample["values"]["ch2.OUTPUT"]) == (None, 2.5)
    assert sample["faults"] == {"ch1.OUTPUT": "open-loop"}
    assert "ch2.OUTPUT=2.500 V" in naladka("watch", *link, "--count", 1).out


def test_silence_is_answered_with_the_way_back(naladka):
    result = naladka("read", "--port", f"sim://{MODEL}:rnet", "--device", MODEL, "--timeout", 0.01)
    assert result.code == 3
    assert "INIT" in result.err
