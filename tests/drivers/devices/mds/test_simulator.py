"""The simulator against bytes worked out from the manual. No driver takes part."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from drivers.simulator.rack import simulate
from tests.drivers.protocols.rnet.wire import sealed
from tests.support.rig import FakeClock, crc


class Talk:
    def __init__(self, protocol="dcon", address=1):
        self.clock = FakeClock()
        self.sim = simulate(f"mds-ao-2ui@{address}", protocol, self.clock)

    def __call__(self, *commands):
        """The reply to the last of some DCON commands."""
        replies = [self.sim.answer(f"{command}\r".encode("cp1251")) for command in commands]
        return replies[-1] and replies[-1].decode("cp1251").removesuffix("\r")

    def meter(self, n):
        return self.sim.meters()[f"ch{n}.output"].value


@pytest.mark.parametrize(
    "exchanges",
    [
        [("03 00 00 00 04", "03 08 00C8 0008 0002 0001"), ("04 01 00 00 01", "04 02 00CC")],
        [("03 00 10 00 05", "03 0A 0001 0006 0000 0000 0000"), ("03 00 20 00 03", "03 06 3030 2E36 3130")],
        [("10 01 15 00 02 04 0000 4178", "10 01 15 00 02"), ("03 01 15 00 04", "03 08 0000 4178 0000 4178")],
        [("10 01 07 00 02 04 0000 42C8", "10 01 07 00 02"), ("03 01 07 00 02", "03 04 0000 41A0")],
        [("06 01 22 00 02",) * 2, ("03 01 1B 00 02", "03 04 0000 4100"), ("03 01 21 00 02", "03 04 0000 0000")],
        [("06 01 05 00 FF",) * 2, ("03 01 09 00 02", "03 04 0800 C5F3")],
        [("06 00 01 00 0C",) * 2, ("03 00 01 00 01", "03 02 0004")],
        [("03 00 2D 00 02", "03 04 0001 0000"), ("06 00 2D 00 00",) * 2, ("03 00 2D 00 01", "03 02 0000")],
        [("03 00 05 00 02", "83 02"), ("03 01 27 00 02", "83 02"), ("11", "91 01")],
        [("06 01 07 00 00", "86 02"), ("06 00 00 00 01", "86 02"), ("06 00 11 00 0B", "86 03")],
        [("10 01 05 00 02 04 0002 0010", "90 03"), ("03 01 05 00 01", "03 02 0000")],
    ],
)
def test_modbus(exchanges):
    sim = Talk("modbus-rtu").sim
    for request, reply in exchanges:
        assert sim.answer(crc(f"01 {request}")) == crc(f"01 {reply}")


@pytest.mark.parametrize(
    "exchanges",
    [
        [("00 00 00", "00 00 00 41 C8"), ("01 00 00", "01 00 00 41 CC")],
        [("00 1C 00", "00 1C 00 49 30 30 36 2E 30 31 00")],
        [("00 1A 01 C3 00 01", "00 1A 01"), ("00 1A 00", "00 1A 00 C3 00 01")],
        [("01 0F 01 C7 00 00 78 41", "01 0F 01"), ("01 10 00", "01 10 00 47 00 00 78 41")],
        [("01 1D 00", "01 1D 00 47 00 00 00 41")],
        [("00 06 00", None), ("02 00 00", None), ("00 00 01 41 05", None), ("01 07 01 C1 05", None)],
    ],
)
def test_rnet(exchanges):
    sim = Talk("rnet").sim
    for request, reply in exchanges:
        assert sim.answer(sealed(f"01 {request}")) == (sealed(f"01 {reply}") if reply else b"")


@pytest.mark.parametrize(
    ("commands", "reply"),
    [
        (["$0A9T101", "$0A9T1"], "!0A 01"),
        (["$0A9S001", "$0A9S0"], "!0A 01"),
        (["#0A0 15.1", "$0A60"], "!0A +15.100"),
        (["#0A1+05.140", "$0A71"], "!0A +5.140"),
        (["~0ASP0 10.5", "~0ARP0"], "!0A +10.500"),
        (["~0A40 10.5", "~0A40"], "!0A +10.500"),
        (["~0ATU0 19.8", "~0ATU0"], "!0A +19.800"),
        (["$0A40", "~0ARP0"], "!0A +12.000"),
        (["~0A51", "~0A41"], "!0A +8.000"),
        (["~0AROC03", "~0AROC"], "!0A03"),
        (["~0ATE02", "~0ATE"], "!0A02"),
        (["~0ARDS01", "~0ARDS"], "!0A01"),
        (["~0ARDT0F", "~0ARDT"], "!0A0F"),
        (["~0ARI010", "~0ARI"], "!0A 10 20"),
        (["~0AOПРИБОР5", "$0AM"], "!0AПРИБОР5"),
        (["~0A310100", "~0A2"], "!0A0100"),
        (["$0AT040510", "$0AT"], "!0A040510"),
        (["$0AK00000365", "$0AK"], "!0A00000365"),
        (["$0A5"], "!0A1"),
        (["$0A5", "$0A5"], "!0A0"),
        (["$0A82", "$0AIC"], "!0A04"),
        (["$0AIC04", "$0A8"], "!0A2"),
        (["$0AIM01", "$0AIM"], "!0A01"),
        (["$0AIT02", "$0AIT"], "!0A02"),
        (["$0AXL00C3", "$0AXL"], "!0A00C3"),
        (["$0AXF0001", "$0AXP00C0", "$0AXF"], "!0A0001"),
        (["$0AZ-5.25", "$0AZ"], "!0A-5.25"),
        (["$0AF"], "!0A006.01"),
        (["$0AID"], "!0A04"),
        (["%0A05000A00"], "!05"),
        (["%0A05000A00", "$052"], "!05000A00"),
        (["%0A0A000640", "$0AID"], None),
        (["%0A0A000640", "$0AID22"], "!0A04F6"),
        (["$0A9T004"], "?0A"),
        (["$0Am"], "?0A"),
        (["$0B2"], None),
        (["~**"], b""),
    ],
)
def test_dcon(commands, reply):
    assert Talk(address=10)(*commands) == reply


def test_it_speaks_only_the_protocol_of_its_switch_as_it_was_at_power_up():
    talk = Talk("rnet")
    talk.sim.protocol_switch = "dcon"
    assert talk("$01ID") is None
    assert talk.sim.answer(crc("01 03 00 00 00 01")) is None
    talk.sim.power_cycle()
    assert talk("$01ID") == "!0104"


def test_init_forces_the_link_and_the_reply_names_the_stored_address():
    talk = Talk(address=5)
    talk("%0505000A40")
    talk.sim.power_cycle()
    talk.sim.set_input("init", 1)
    assert (talk("$012"), talk("$01D"), talk.sim.line_format.baud) == ("!05000A40", "!018000", 9600)


@pytest.mark.parametrize(("code", "after"), [("00", "!01 +2.000"), ("02", "!01 +1.000")])
def test_the_output_slews_twice_as_fast_in_milliamps(code, after):
    talk = Talk()
    talk(f"$019T0{code}", "#010 0", "$019S004", "#010 5")
    talk.clock.advance(2)
    assert talk("$0170") == after
    talk.clock.advance(60)
    assert talk("$0170") == "!01 +5.000"


def test_the_watchdog():
    talk = Talk()
    talk("~0140 4", "~0141 4", "~01ROC02", "~0131000A")
    for _ in range(3):
        talk.clock.advance(0.9)
        talk("~**")
    assert talk("~010") == "!0100"
    talk.clock.advance(1.1)
    assert (talk("~010"), talk("$0170"), talk("$0171")) == ("!0104", "!01 +4.000", "!01 +8.000")
    talk.sim.power_cycle()
    assert (talk("~010"), talk("~011", "~010")) == ("!0104", "!0100")


def test_power_up():
    talk = Talk()
    talk("~01SP0 3", "~01SP1 3", "~01ROC04", "~01TE01", "$015")
    talk.clock.advance(90061)
    assert (talk("$01T"), talk("$01K")) == ("!01010101", "!0100000001")
    talk.sim.power_cycle()
    assert (talk("$0170"), talk("$0171"), talk("~01SO0")) == ("!01 +3.000", "!01 +8.000", "!01 +12.000")
    assert (talk("$01T"), talk("~01TE"), talk("$015")) == ("!01000000", "!0100", "!011")


def test_loop_faults_are_seen_only_in_a_current_above_4_ma():
    talk = Talk()
    talk.sim.set_input("ch1.open", 1)
    talk.sim.set_input("ch2.overload", 1)
    assert (talk("$0170"), talk("$0171")) == ("!01 -8888.000", "!01 +1111.000")
    assert (talk("~01ED"), talk("$01D"), talk.meter(1)) == ("!01 41", "!010A00", 0)
    assert talk("#010 4", "$019T102", "~01ED") == "!01 00"


def test_tuning_removes_the_gain_error():
    talk = Talk()
    talk("#010 20", "#011 20")
    assert abs(talk.meter(1) - 20) > 0.02 > abs(talk.meter(2) - 20)
    talk("~01TU0 19.938", "$0110")
    assert talk.meter(1) == pytest.approx(20.062), "it was not enabled"
    talk("~01TE01")
    assert talk.meter(1) == pytest.approx(20, abs=0.001)
    talk("$0110", "~01TE00")
    talk.sim.power_cycle()
    assert talk("#010 20", "$01S") == "!0100"
    assert talk.meter(1) == pytest.approx(20, abs=0.001)


def test_a_wild_tuning_is_flagged():
    assert Talk()("~01TU1 10", "~01TE02", "$0111", "$01S") == "!0120"


def test_a_module_whose_output_ignores_the_tuning_value():
    talk = Talk()
    talk.sim.follows_tuning = False
    talk("~01TU1 20", "~01TE02")
    assert talk.meter(2) == pytest.approx(8, abs=0.01)


@given(st.binary(max_size=20), st.integers(0, 300), st.sampled_from([3, 6, 16]))
def test_no_request_breaks_it(data, register, function):
    frames = {
        "modbus-rtu": crc(bytes([1, function]) + register.to_bytes(2) + data),
        "rnet": sealed(b"\1" + register.to_bytes(2) + b"\1" + data),
        "dcon": b"~01" + data + b"\r",
    }
    for protocol, frame in frames.items():
        talk = Talk(protocol)
        assert isinstance(talk.sim.answer(frame), bytes | None)
        assert talk.meter(1) >= 0
