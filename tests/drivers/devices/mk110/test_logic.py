"""The functions of tables 4.3–4.5, as the diagram shows them and as the simulator runs them."""

import pytest

from drivers.devices.mk110.logic import Delay, Function, Setup
from drivers.devices.mk110.timing import diagram
from tests.support.rig import Rig


@pytest.mark.parametrize(
    ("function", "delay", "output", "mark"),
    [
        (Function.DIRECT, Delay.NONE, [(2, 8), (14, 15)], None),
        (Function.DIRECT, Delay.ON, [(4, 8)], 2),
        (Function.DIRECT, Delay.OFF, [(2, 10), (14, 17)], 8),
        (Function.NOT, Delay.NONE, [(0, 2), (8, 14), (15, 20)], None),
        (Function.NOT, Delay.ON, [(0, 4), (8, 20)], 2),
        (Function.NOT, Delay.OFF, [(0, 2), (10, 14), (17, 20)], 8),
        (Function.PULSE, Delay.OFF, [(2, 4), (14, 16)], 2),
    ],
)
def test_one_input(function, delay, output, mark):
    drawn = diagram(Setup(function, delay, time=2))
    assert (drawn.inputs, drawn.output) == ([[(2, 8), (14, 15)]], output)
    assert drawn.marks == ([("Tim", mark, mark + 2)] if mark else [])


@pytest.mark.parametrize(
    ("function", "delay", "output"),
    [
        (Function.AND, Delay.NONE, [(3, 5)]),
        (Function.AND, Delay.ON, [(4, 5)]),
        (Function.OR, Delay.NONE, [(1, 7.5)]),
        (Function.OR, Delay.OFF, [(1, 8.5)]),
    ],
)
def test_two_inputs(function, delay, output):
    drawn = diagram(Setup(function, delay, time=1))
    assert (drawn.inputs, drawn.output) == ([[(1, 5)], [(3, 7.5)]], output)


def test_the_triggers_second_input_wins():
    drawn = diagram(Setup(Function.TRIGGER, Delay.ON, time=1))
    assert (drawn.inputs, drawn.output) == ([[(1, 2), (5, 7)], [(3.5, 4.5), (6.5, 8)]], [(1, 3.5), (5, 6.5)])


def test_pwm_runs_while_the_input_is_closed_however_short_its_pulse():
    drawn = diagram(Setup(Function.PWM, time=0.1, period=900))
    assert drawn.output == [(900 * n, 900 * n + 0.1) for n in range(1, 7)]


def relays(rig):
    return [int(rig.sim.meters()[f"out{n}"].value) for n in (1, 2, 3, 4)]


def test_the_simulator_latches_a_pair_and_delays_another_output():
    rig = Rig("mk110-4dn-4r")
    rig.write({"out3.Log": 7, "out4.Log": 7, "out2.Log": 1, "out2.O.dl": 1, "out2.Tim": 1.5})
    for key, value in (("in3.closed", 1), ("in3.closed", 0), ("in2.closed", 1)):
        rig.sim.set_input(key, value)
    rig.clock.advance(1.4)
    assert relays(rig) == [0, 0, 1, 1]
    rig.clock.advance(0.2)
    rig.sim.set_input("in4.closed", 1)
    assert relays(rig) == [0, 1, 0, 0]


def test_the_simulator_pulses_a_commanded_duty():
    rig = Rig("mk110-4dn-4r")
    rig.write({"out1.Thpd": 4})
    rig.module.control({"out1.r.OE": 0.25})
    seen = []
    for _ in range(6):
        seen.append(relays(rig)[0])
        rig.clock.advance(1)
    assert seen == [1, 0, 0, 0, 1, 0]


def test_silence_brings_the_safe_states_and_a_request_clears_only_the_lamp():
    rig = Rig("mk110-4dn-4r")
    rig.write({"system.t.out": 5, "out2.O.ALr": 100.0, "out3.Log": 2})
    rig.module.control({"out1.r.OE": 1.0})
    rig.clock.advance(4.9)
    assert relays(rig) == [1, 0, 1, 0]
    rig.clock.advance(0.2)
    assert (relays(rig), rig.sim.meters()["alarm"].value) == ([0, 1, 1, 0], True)
    rig.module.read_live()
    assert (relays(rig), rig.sim.meters()["alarm"].value) == ([0, 1, 1, 0], False)


def test_counters_wrap_survive_a_power_cycle_and_lose_fast_pulses_to_the_debounce():
    rig = Rig("mk110-4dn-4r")
    rig.write({"in2.Tin.C": True})
    for n in (1, 2):
        rig.sim.set_input(f"in{n}.frequency", 1000)
    rig.clock.advance(66)
    rig.sim.power_cycle()
    assert list(rig.module.read(["in1.r.Cou", "in2.r.Cou"]).values()) == [66000 - 65536, 0]
