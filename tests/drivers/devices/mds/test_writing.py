import pytest

from drivers.devices.catalogue import find_device
from drivers.errors import InputError, NoAnswer, NotAllowed
from drivers.operations.connecting import identify
from drivers.operations.outcome import State, WriteFailed
from drivers.operations.planning import plan_write
from drivers.operations.reading import snapshot
from drivers.simulator.line import Burst
from tests.support.rig import Rig

MODEL = "mds-ao-2ui"
CHANGED = {
    **{"ch1.TYPE": "4-20ma", "ch1.SLEWRATE": 5, "ch1.PUP": True, "ch1.OUTPUT_PUP": 4.5, "ch1.SAFE": True},
    **{"ch1.OUTPUT_SAFE": 19.7, "ch1.CH_INDICATION": False, "ch1.SP": True, "ch1.PC": True, "ch1.DP": 1},
    **{"ch2.TYPE": "0-5v", "ch2.SLEWRATE": 15, "ch2.PUP": True, "ch2.OUTPUT_PUP": 0.7, "ch2.SAFE": True},
    **{"ch2.OUTPUT_SAFE": 5.0, "ch2.CH_INDICATION": False, "ch2.SP": True, "ch2.PC": True, "ch2.DP": 3},
    **{"system.NAME": "Клапан ПК-12/3", "system.NETWDT": 25.6},
    **{"display.ICON1": "host", "display.ICON2": "uptime", "display.ICON3": "days", "display.T_INDICATION": 15},
}


def test_a_new_module_holds_the_defaults_of_the_descriptor(rig):
    file = snapshot(rig.module)
    assert file.identity == {"VERSION": "006.01"}
    differing = {key for key, value in rig.device.defaults().items() if file.settings.get(key) != value}
    assert differing - {"network.DCSFMT"} == {"system.NAME"} | ({"network.MDBFMT"} if rig.module.dcon else set())


def test_every_setting_is_written_and_outlives_the_power(rig):
    assert CHANGED.keys() == {p.key for p in find_device(MODEL).stored if p.section != "network"}
    outcome = rig.write(CHANGED)
    assert (outcome.changed, outcome.stored) == (len(CHANGED), False)
    rig.sim.power_cycle()
    assert rig.module.read(CHANGED) == CHANGED
    held = rig.sim.core.held
    assert (held["OUTPUT_CONTROL"], held["CH_INDICATION"], held["NETWDT"], held["ICON2"]) == (0x0F, 0, 256, 0x20)
    assert [channel.IF for channel in rig.sim.channels] == [0x15, 0x35]
    assert rig.write(CHANGED).changed == 0


def test_one_bit_leaves_its_neighbours(rig):
    rig.sim.core.held["OUTPUT_CONTROL"] = 0b0101
    rig.write({"ch2.SAFE": True})
    assert rig.sim.core.held["OUTPUT_CONTROL"] == 0b1101


def test_the_range_is_written_before_the_values_that_it_limits(rig):
    rig.write({"ch1.TYPE": "0-5v"})
    rig.write({"ch1.OUTPUT_SAFE": 18.0, "ch1.TYPE": "0-20ma"})
    assert rig.sim.channels[0].OUTPUT_SAFE == 18.0


@pytest.mark.parametrize(
    "values",
    [
        {"ch1.TYPE": "0-10v", "ch1.OUTPUT_SAFE": 10.5},
        {"ch2.TYPE": "4-20ma", "ch2.OUTPUT_PUP": 3.9},
        {"system.NAME": "two\rlines"},
        {"system.NETWDT": 0.25},
        {"network.NETADDR": 247},
    ],
)
def test_what_the_module_must_not_be_given(values):
    with pytest.raises(InputError, match="Nothing was written"):
        plan_write(Rig(MODEL).module, values)


def test_a_narrower_range_is_refused_while_a_preset_lies_outside_it():
    rig = Rig(MODEL)
    rig.write({"ch1.OUTPUT_SAFE": 12.0})
    with pytest.raises(InputError, match="OUTPUT_SAFE: 12 is outside the output range 0…10 V"):
        rig.write({"ch1.TYPE": "0-10v"})


def test_factory_zeros_do_not_bar_4_20_ma_and_the_user_hears_what_became_of_them(rig):
    assert any("outside the output range" in text for text in plan_write(rig.module, {"ch1.TYPE": "4-20ma"}).warnings)
    assert "into the new range: ch1.OUTPUT_PUP, ch1.OUTPUT_SAFE" in str(rig.write({"ch1.TYPE": "4-20ma"}))


def test_a_value_that_the_module_clamps_is_no_success_and_is_taken_back(rig):
    rig.write({"ch1.OUTPUT_PUP": 2.0})
    with pytest.raises(WriteFailed) as failed:
        rig.write({"ch1.TYPE": "4-20ma", "ch1.OUTPUT_PUP": 0.0})
    assert failed.value.state is State.RESTORED
    channel = rig.sim.channels[0]
    assert (channel.TYPE, channel.OUTPUT_PUP, channel.OUTPUT_SAFE) == (0, 2.0, 0.0)


def test_more_decimals_than_dcon_reads_back():
    rig = Rig(MODEL, "dcon")
    rig.write({"ch1.OUTPUT_PUP": 4.12345})
    assert rig.sim.channels[0].OUTPUT_PUP == 4.12345
    assert rig.write({"ch1.OUTPUT_PUP": 4.12345}).changed == 0


@pytest.mark.parametrize("protocol", ["modbus-rtu", "rnet"])
def test_no_float_is_written_while_those_read_look_reordered(protocol):
    rig = Rig(MODEL, protocol)
    rig.sim.channels[0].OUTPUT_PUP = 2.3418e-41  # 12.5 with its words exchanged
    with pytest.raises(WriteFailed, match="another order"):
        rig.write({"ch1.TYPE": "0-10v", "ch1.OUTPUT_PUP": 5.0})
    with pytest.raises(NotAllowed, match="another order"):
        rig.module.control({"ch2.SET_POINT": 5.0})
    assert (rig.sim.channels[0].TYPE, rig.sim.channels[1].SET_POINT) == (0, 8.0)


def test_a_preset_that_is_rubbish_in_any_order_can_be_repaired():
    rig = Rig(MODEL)
    rig.sim.channels[0].OUTPUT_PUP = float("inf")
    rig.write({"ch1.OUTPUT_PUP": 5.0})
    assert rig.sim.channels[0].OUTPUT_PUP == 5.0


@pytest.mark.parametrize("order", "<>")
def test_text_in_either_order(order):
    rig = Rig(MODEL)
    rig.sim.text_order = order
    rig.write({"system.NAME": "Насос"})
    assert (rig.sim.core.held["NAME"], rig.module.read_identity()) == ("Насос", {"VERSION": "006.01"})


def test_the_address_changes_at_once_and_is_followed(rig):
    assert "now answers on rig, address 33" in str(rig.write({"network.NETADDR": 33}))
    assert rig.sim.address == rig.module.link.address == 33


def test_the_speed_waits_for_a_power_cycle(rig):
    told = str(rig.write({"network.NETBDRT": 19200, "network.NETADDR": 7}))
    assert "After the next power cycle the module will answer on rig, address 7, 19200" in told
    assert rig.module.link.baud == rig.sim.line_format.baud == 9600
    rig.sim.power_cycle()
    assert identify(rig.bus, rig.module.link.hints() | {"baud": 19200}).device is rig.device


def test_the_modbus_format_waits_for_a_power_cycle():
    rig = Rig(MODEL)
    assert "9600 8E1" in str(rig.write({"network.MDBFMT": "8e1"}))
    assert rig.sim.line_format.parity == "none"
    rig.sim.power_cycle()
    assert rig.sim.line_format.parity == "even"


def test_old_firmware_has_no_parity():
    rig = Rig(MODEL)
    rig.sim.core.held["VERSION"] = "004.00"
    assert "older than 006.01" in plan_write(rig.module, {"network.MDBFMT": "8o1"}).warnings[0]


@pytest.mark.parametrize("hints", [{}, {"checksum": False}])
def test_the_dcon_checksum_changes_at_once_and_is_followed(hints):
    rig = Rig(MODEL, "dcon", **hints)
    rig.write({"network.DCSFMT": True, "network.NETADDR": 9})
    assert rig.module.read(["network.DCSFMT", "network.NETADDR"]) == {"network.DCSFMT": True, "network.NETADDR": 9}
    rig.write({"network.DCSFMT": False})
    assert rig.sim.core.held["DCSFMT"] == 0


def test_under_init_the_stored_address_is_seen_and_the_module_does_not_move(rig):
    rig.sim.core.held["NETADDR"] = 5
    rig.sim.set_input("init", 1)
    rig.write({"network.NETBDRT": 4800})
    assert rig.module.read_settings()["network.NETADDR"] == 5
    assert "INIT switch is on" in str(rig.write({"network.NETADDR": 6}))
    assert (rig.module.link.address, rig.sim.core.held["NETADDR"], rig.sim.core.held["NETBDRT"]) == (1, 6, 5)


def test_under_init_a_dcon_module_may_tell_only_the_address_in_use():
    rig = Rig(MODEL, "dcon")
    rig.sim.core.held["NETADDR"] = 9
    rig.sim.set_input("init", 1)
    rig.line.interference = lambda data, deliver: [Burst(0, b"!01000600\r")] if data == b"$012\r" else deliver(data)
    assert "also stores address 1" in plan_write(rig.module, {"network.NETBDRT": 4800}).warnings[0]
    assert "cannot be read back" in str(rig.write({"network.NETADDR": 5}))
    assert [data for data in rig.sent() if data[:1] == b"%"] == [b"%0105000600\r"]
    assert rig.sim.core.held["NETADDR"] == 5


def test_finding_the_dcon_checksum_does_not_make_every_read_go_twice():
    rig = Rig(MODEL, "dcon", timeout=0.3)
    rig.sim.core.held["DCSFMT"] = 0x40
    rig.module.read(["system.NAME", "system.NETWDT"])
    assert rig.sent() == [b"$01ID\r", b"$01ID12\r", b"$01MD2\r", b"~01211\r"]


def test_a_command_that_the_table_lacks_is_asked_only_once():
    rig = Rig(MODEL, "dcon")
    rig.line.interference = lambda data, deliver: [] if data == b"~01RI\r" else deliver(data)
    assert rig.module.read(["ch1.DP", "ch2.DP"]) == {"ch1.DP": 2, "ch2.DP": 2}
    assert rig.sent().count(b"~01RI\r") == 2, "once more, to rule out a module that is deaf after its reply"


def test_a_register_that_rnet_leaves_unanswered_costs_only_its_own_reading():
    rig = Rig(MODEL, "rnet")
    rig.line.interference = lambda data, deliver: []
    with pytest.raises(NoAnswer):
        rig.module.read_live()
    back_value = bytes.fromhex("01 01 1C 00")
    rig.line.interference = lambda data, deliver: [] if data.startswith(back_value) else deliver(data)
    values = rig.module.read_live().values
    assert "ch1.BACK_VALUE" not in values
    assert {"ch1.OUTPUT", "ch1.SAVED_OUTPUT"} <= values.keys()


def test_the_watchdog_is_announced_before_it_is_set_and_before_leaving():
    rig = Rig(MODEL)
    assert rig.module.leaving_notice(rig.module.read_settings()) == ""
    plan = plan_write(rig.module, {"system.NETWDT": 2.5, "ch1.SAFE": True, "ch1.OUTPUT_SAFE": 4.0})
    notice = rig.module.leaving_notice(plan.after)
    assert plan.warnings == [notice]
    assert "2.5 s" in notice
    assert "Output 1 will go to its safe value, 4 mA. Output 2 will stay where it is." in notice
