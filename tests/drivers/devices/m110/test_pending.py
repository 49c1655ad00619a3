"""A module whose reads give the stored value while a new one waits for the commit."""

import pytest

from drivers.operations.outcome import State, WriteFailed
from drivers.protocols.owen import frames
from drivers.simulator.line import Burst
from tests.drivers.protocols.owen.wire import owen
from tests.support.rig import Rig, crc

MK110, MV110 = "mk110-4dn-4r", "mv110-8as"
CHANGES = {MK110: {"in1.Tin.C": True, "in3.Tin.C": True}, MV110: {"ch1.dP": 1, "ch3.Ain.H": 25.0}}
WAYS = [(MK110, "modbus-rtu"), (MV110, "modbus-rtu"), (MV110, "owen")]


def is_read(data):
    return frame.read if (frame := frames.decode(data)) else data[1] in (3, 17)


def reading_the_stored(rig, on_write=lambda data, deliver: deliver(data)):
    def interference(data, deliver):
        if not is_read(data):
            return on_write(data, deliver)
        waiting, rig.sim.ram = rig.sim.ram, dict(rig.sim.stored)
        replies = deliver(data)
        rig.sim.ram = waiting
        return replies

    rig.line.interference = interference


@pytest.mark.parametrize(("model", "protocol"), WAYS)
def test_settings_and_the_address_are_proved_after_the_commit(model, protocol):
    rig, changes = Rig(model, protocol), CHANGES[model] | {"network.Addr": 40}
    reading_the_stored(rig)
    assert rig.write(changes).stored
    rig.sim.power_cycle()
    assert rig.module.read(changes) == changes


def test_a_refusal_midway_leaves_nothing_for_a_later_commit_to_store():
    rig = Rig(MV110)
    before = dict(rig.sim.stored)
    decimals = crc("10 10 0020 0001 02 0001")
    reading_the_stored(rig, lambda data, deliver: [Burst(0, crc("10 90 03"))] if data == decimals else deliver(data))
    with pytest.raises(WriteFailed) as failure:
        rig.write({"ch1.Ain.H": 25.0, "ch1.dP": 1})
    assert failure.value.state is State.RESTORED
    assert [data for data in rig.sent() if not is_read(data)] == [
        crc("10 10 0068 0002 04 41C8 0000"),
        decimals,
        crc("10 10 0068 0002 04 42C8 0000"),
        crc("10 10 0020 0001 02 0002"),
    ]
    assert rig.sim.ram == rig.sim.stored == before


@pytest.mark.parametrize("heard", [True, False])
@pytest.mark.parametrize("lost", range(3))
@pytest.mark.parametrize(("model", "protocol"), WAYS)
def test_after_a_lost_write_the_module_holds_what_the_user_is_told(model, protocol, lost, heard):
    rig, changes, writes = Rig(model, protocol), CHANGES[model], []
    expected = rig.module.read(changes)

    def on_write(data, deliver):
        writes.append(data)
        replies = deliver(data) if heard or len(writes) != lost + 1 else []
        return [] if len(writes) == lost + 1 else replies

    reading_the_stored(rig, on_write)
    try:
        rig.write(changes)
        expected = changes
    except WriteFailed as failure:
        assert (failure.state, lost, heard) == (State.RESTORED, 2, False)
    assert rig.sim.ram == rig.sim.stored
    assert rig.module.read(changes) == expected


def test_a_write_that_is_acknowledged_and_ignored_is_no_success():
    rig = Rig(MV110, "owen")
    reading_the_stored(rig, lambda data, deliver: [Burst(0, data)])
    with pytest.raises(WriteFailed, match="read back differs") as failure:
        rig.write({"ch1.dP": 1})
    assert failure.value.state is State.RESTORED


def test_a_module_that_has_no_aply_keeps_the_value_and_is_not_called_stored():
    rig = Rig(MK110)
    unknown = [Burst(0, owen("10 03 0233 28 8403"))]
    rig.line.interference = lambda data, deliver: unknown if data == owen("10 00 8403") else deliver(data)
    outcome = rig.write({"in1.Tin.C": True})
    assert not outcome.stored
    assert "did not acknowledge" in str(outcome)
    assert rig.module.read(["in1.Tin.C"]) == {"in1.Tin.C": True}
