"""The МВ110's driver and rules against its simulator."""

import math

import pytest

from drivers.devices.catalogue import find_device
from drivers.devices.mv110.filters import Filters
from drivers.errors import NotAllowed, Refused
from drivers.files import settings_file
from drivers.model.difference import chosen_roles
from drivers.model.validation import validate
from drivers.operations.planning import plan_write
from drivers.operations.reading import snapshot
from drivers.operations.selftest import selftest
from drivers.operations.writing import carry_out
from drivers.simulator.rack import simulate
from tests.support.rig import ROOT, Rig, crc

MODEL = "mv110-8as"
DEVICE = find_device(MODEL)
EXAMPLE = ROOT / "resources" / "examples" / f"{MODEL}.naladka"
CORRECTED = {"ch1.Ain.L": -0.1, "ch1.Ain.H": 25.2, "ch1.Nominal.L": 0.0, "ch1.Nominal.H": 25.0}


@pytest.mark.parametrize(("protocol", "requests"), [("modbus-rtu", 14), ("modbus-ascii", 14), ("owen", 65)])
def test_a_full_read_gives_the_defaults_in_the_fewest_requests(protocol, requests):
    rig = Rig(MODEL, protocol)
    assert {"network.A.Len": 8} | snapshot(rig.module).settings == DEVICE.defaults()
    assert len(rig.sent()) == requests


@pytest.mark.parametrize("protocol", ["modbus-rtu", "owen"])
def test_the_example_is_written_stored_and_used(protocol):
    rig, settings = Rig(MODEL, protocol), settings_file.load(EXAMPLE).settings
    assert not validate(DEVICE, DEVICE.defaults() | settings)
    assert rig.write(settings).stored
    rig.sim.power_cycle()
    assert not rig.module.differing(settings)
    rig.sim.set_input("ch1.signal", 16)
    rig.clock.advance(1)
    readings = rig.module.read_live()
    assert readings.values["ch1.Read"] == pytest.approx(18.75, abs=0.0025 * 25)
    assert readings.faults["ch6.Read"].word == "sensor-off"


def test_changes_lapse_after_ten_minutes_and_the_commit_is_then_refused():
    rig = Rig(MODEL)
    rig.module.write({"ch1.dP": 1})
    assert rig.sim.pending
    rig.clock.advance(600)
    assert rig.module.read(["ch1.dP"]) == {"ch1.dP": 2}
    with pytest.raises(Refused):
        rig.module.commit(["ch1.dP"])


def test_a_repeated_init_that_is_refused_is_no_failure_but_is_not_called_stored():
    rig, init, seen = Rig(MODEL), crc("10 10 0080 0001 02 0000"), []

    def interference(data, deliver):
        bursts = deliver(data)
        if data != init:
            return bursts
        seen.append(data)
        return [bursts[0]._replace(data=crc("10 90 04"))] if len(seen) > 1 else []

    rig.line.interference = interference
    assert not rig.write({"ch1.dP": 1}).stored
    assert rig.sim.stored["dP", 0] == 1


def test_dcon_says_that_it_only_reads():
    rig = Rig(MODEL, "dcon")
    assert "DCON only reads" in rig.module.absence_notice(rig.module.read_settings())
    with pytest.raises(NotAllowed, match="DCON only reads"):
        rig.write({"ch1.dP": 1})


@pytest.mark.parametrize(
    ("held", "file", "with_calibration", "result"),
    [
        ((0, 100), {}, False, (0, 25)),
        ((-0.1, 25.2), {}, False, (-0.1, 25.2)),
        ((-0.1, 25.1), {}, False, (0, 25)),
        ((0, 100), {}, True, (-0.1, 25.2)),
        ((0, 100), {"ch1.Ain.H": 40.0}, False, (0, 40)),
    ],
    ids=["another unit", "its own unit", "another corrected unit", "asked for", "an end edited since"],
)
def test_a_range_correction_stays_with_its_unit(held, file, with_calibration, result):
    rig, keys = Rig(MODEL), ("ch1.Ain.L", "ch1.Ain.H")
    rig.write(dict(zip(keys, map(float, held), strict=True)))
    outcome = carry_out(rig.module, plan_write(rig.module, CORRECTED | file, chosen_roles(with_calibration)))
    assert tuple(rig.module.read(keys).values()) == result
    assert bool(outcome.changed) == (held != result)


@pytest.mark.parametrize(
    ("change", "key", "error"),
    [
        ({"ch2.Ain.H": 0.0}, "ch2.Ain.H", True),
        ({"ch2.Ain.H": 327.68}, "ch2.dP", False),
        ({"ch2.Ain.L": -4.0, "ch2.Ain.H": 1.0, "ch2.dP": 4}, "ch2.dP", False),
        ({"system.ComF": 0}, "system.ComF", False),
        ({"system.ComF": 4}, "system.ComF", False),
        ({"network.Addr": 255}, "network.Addr", True),
        ({"network.Addr": 2040, "network.A.Len": 11}, "network.Addr", True),
        (CORRECTED | {"ch1.Ain.H": 40.0}, "ch1.Nominal.L", False),
    ],
)
def test_rules(change, key, error):
    assert [(p.keys[0], p.error) for p in validate(DEVICE, DEVICE.defaults() | change)] == [(key, error)]


@pytest.mark.parametrize(
    "change", [CORRECTED, {"ch2.Ain.H": 327.67}, {"ch2.Ain.L": 200.0}, {"ch2.Ain.H": 0.0, "ch2.In-t": "off"}]
)
def test_what_the_rules_allow(change):
    assert not validate(DEVICE, DEVICE.defaults() | change)


def test_a_change_from_voltage_to_current_is_warned_of():
    rig = Rig(MODEL)
    rig.write({"ch3.In-t": "0-10v"})
    assert "shunt" in plan_write(rig.module, {"ch3.In-t": "0-5ma"}).warnings[0]


@pytest.mark.parametrize("protocol", ["modbus-rtu", "owen", "dcon"])
def test_the_selftest_passes(protocol):
    assert all(check.passed for check in selftest(Rig(MODEL, protocol).module))


def test_the_selftest_notices_swapped_words():
    rig = Rig(MODEL)
    straight = rig.sim._operative
    rig.sim._operative = lambda name, i: (d := straight(name, i)) and (d[2:4] + d[:2] + d[4:] if name == "Read" else d)
    assert rig.module.selftest()[0].passed is False


def test_the_rate_limit_and_the_rc_filter_slow_a_step_down():
    rig = Rig(MODEL)
    for n in (1, 2):
        rig.sim.set_input(f"ch{n}.signal", 4)
    rig.write({"ch1.Peak": 1, "ch2.OutF": 1, "ch2.in.Fd": 250})
    for n in (1, 2):
        rig.sim.set_input(f"ch{n}.signal", 20)
    rig.clock.advance(0.25)
    assert list(rig.module.read(["ch1.Read", "ch2.Read"]).values()) == pytest.approx([25, 63.2], abs=0.1)


@pytest.mark.parametrize(("common", "delay", "first_zero"), [(1, 10, 50), (2, 20, 50), (3, 40, 50), (4, 2.5, 200)])
def test_the_input_filters_have_the_delays_and_zeros_of_the_manual(common, delay, first_zero):
    filters = Filters(common, 0, 10)
    assert filters.delay() == delay
    assert filters.gain(first_zero) < 1e-9 < filters.gain(0.9 * first_zero)
    assert filters.gain(1600 - 30) == pytest.approx(filters.gain(30))


def test_the_output_filters_are_as_the_manual_says():
    assert Filters(0, 1, 1000).cutoff() == pytest.approx(1 / (2 * math.pi), rel=0.01)
    assert [length for length in range(2, 17) if Filters(0, length, 10).gain(50) < 1e-9] == [4, 8, 12, 16]
    assert Filters(0, 0, 10).cutoff() is None


def test_from_the_command_line_on_a_pseudo_terminal(naladka, pty):
    sim = simulate(MODEL)
    link = ("--port", pty(sim, strict=True).name)
    assert naladka("write", EXAMPLE, *link, "--yes").code == 0
    assert naladka("compare", EXAMPLE, *link, "--protocol", "owen").code == 0
    sim.set_input("ch2.broken", 1)
    sample = naladka("watch", *link, "--device", MODEL, "--count", 1, "--json").json
    assert (sample["values"]["ch2.Read"], sample["faults"]["ch2.Read"]) == (None, "sensor-break")


def test_the_integer_readings_are_shown_on_request():
    lines = DEVICE.commands[0].run(Rig(MODEL, "owen").module).splitlines()
    assert lines[0] == "Channel 1: iRD = 1003, iRDt = 1003, SRD = 0"
