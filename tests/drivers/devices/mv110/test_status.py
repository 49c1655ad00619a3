"""A status field never costs the measurements."""

import pytest

from drivers.errors import NoAnswer
from drivers.simulator import faults
from drivers.simulator.line import Burst
from tests.drivers.protocols.owen.wire import owen
from tests.support.every_model import virtual_time
from tests.support.rig import Rig, crc

MODEL = "mv110-8as"


def test_a_three_byte_last_error_is_read_with_the_rest():
    rig = Rig(MODEL, "owen", address=1)
    rig.sim.error_with_hash, rig.sim.last_error, rig.sim.last_failed_hash = True, 0x47, 0xB465
    assert rig.sim.answer(owen("01 10 0233")) == b"#GHGJGIJJKNRKMLLNJK\r"
    rig.clock.advance(5)
    readings = rig.module.read_live()
    assert readings.values["status.n.Err"] == 0x47 and not readings.faults


@pytest.mark.parametrize(
    ("protocol", "request_", "reply"),
    [
        ("owen", owen("10 10 0233"), b""),
        ("owen", owen("10 10 0233"), owen("10 04 0233 01020304")),
        ("modbus-rtu", crc("10 03 0090 0001"), crc("10 83 02")),
        ("modbus-rtu", crc("10 03 0090 0001"), b""),
    ],
)
def test_a_status_that_cannot_be_read_is_its_own_fault_and_is_rested(protocol, request_, reply, monkeypatch):
    clock = virtual_time(monkeypatch)
    rig = Rig(MODEL, protocol)
    rig.clock.advance(5)
    instead = [Burst(0, reply)] if reply else []
    rig.line.interference = lambda data, deliver: instead if data == request_ else deliver(data)
    readings = rig.module.read_live()
    assert readings.values["ch1.Read"] == pytest.approx(10, abs=0.1) and readings.values["status.exit"] == "power-on"
    assert {key: fault.word for key, fault in readings.faults.items()} == {"status.n.Err": "unavailable"}
    asked = rig.sent().count(request_)
    rig.line.interference = None
    assert rig.module.read_live().faults and rig.sent().count(request_) == asked
    clock.advance(31)
    assert not rig.module.read_live().faults
    rig.line.interference = faults.drop_request
    with pytest.raises(NoAnswer):
        rig.module.read_live()
