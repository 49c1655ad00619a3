"""Following a module of the series through Aply."""

import pytest

from drivers.errors import InputError, NotAllowed
from drivers.model.link import LineFormat
from drivers.operations.connecting import connect
from drivers.operations.outcome import State, WriteFailed
from drivers.operations.planning import plan_write
from drivers.simulator.port import SimulatedPort
from drivers.simulator.rack import simulate
from tests.drivers.protocols.owen.wire import owen
from tests.support.every_model import virtual_time
from tests.support.rig import Rig, crc

MK110, MV110 = "mk110-4dn-4r", "mv110-8as"
WAYS = [(MK110, "modbus-rtu"), (MK110, "owen"), (MK110, "dcon"), (MV110, "modbus-rtu"), (MV110, "owen")]
APLY = (owen("10 00 8403"), crc("10 10 0078 0001 02 0000"))


@pytest.fixture(autouse=True)
def clock(monkeypatch):
    return virtual_time(monkeypatch)


def on_aply(rig, heard, times=99):
    """Aply gets no answer, that many times; the module may or may not have heard it."""
    left = [times]

    def interference(data, deliver):
        if data not in APLY or not left[0]:
            return deliver(data)
        left[0] -= 1
        if heard:
            deliver(data)
        return []

    rig.line.interference = interference


def aplies(rig):
    return sum(frame in APLY for frame in rig.sent())


@pytest.mark.parametrize("answered", [True, False])
@pytest.mark.parametrize(("model", "protocol"), WAYS)
def test_a_new_address_and_format_are_followed_with_one_aply(model, protocol, answered):
    rig = Rig(model, protocol)
    if not answered:
        on_aply(rig, heard=True)
    outcome = rig.write({"network.Addr": 40, "network.BPS": 19200, "network.PrtY": "even"})
    rig.sim.power_cycle()
    assert (rig.sim.address, rig.sim.line_format) == (40, LineFormat(19200, "even"))
    assert (rig.module.link.address, rig.module.link.format) == (40, LineFormat(19200, "even"))
    assert outcome.stored
    assert aplies(rig) == 1


@pytest.mark.parametrize("change", [{"network.Addr": 40}, {"network.rS.dL": 5}, {"network.Sbit": 2}])
@pytest.mark.parametrize("model", [MK110, MV110])
def test_an_aply_that_was_lost_is_repeated(model, change):
    rig = Rig(model)
    on_aply(rig, heard=False, times=1)
    assert rig.write(change).stored
    rig.sim.power_cycle()
    assert not rig.module.differing(change)


def test_an_aply_that_nothing_confirms_is_not_called_stored():
    rig = Rig(MK110)
    on_aply(rig, heard=False)
    outcome = rig.write({"in2.Tin.C": True})
    assert not outcome.stored
    assert "did not acknowledge" in str(outcome)


def test_a_move_that_never_happens_is_rolled_back():
    rig = Rig(MV110)
    on_aply(rig, heard=False)
    with pytest.raises(WriteFailed, match="still answers on its old link") as failure:
        rig.write({"network.Addr": 40})
    assert failure.value.state is State.RESTORED
    assert (rig.module.link.address, rig.sim.ram["Addr", 0]) == (16, 16)


@pytest.mark.parametrize("address", [14, 40])
@pytest.mark.parametrize("protocol", ["modbus-rtu", "owen"])
@pytest.mark.parametrize("aply", ["stores", "is refused", "is ignored"])
def test_network_values_that_wait_for_a_power_cycle_are_kept(aply, protocol, address):
    rig = Rig(MK110, protocol, address=17)
    rig.sim.moves_on_aply, rig.sim.knows_aply = False, aply == "stores"
    if aply == "is ignored":
        rig.line.interference = lambda data, deliver: [] if data == owen("11 00 8403") else deliver(data)
    outcome = rig.write({"network.Addr": address, "network.BPS": 19200})
    assert f"power off and on, then connect on rig, address {address}, 19200 8N1" in str(outcome)
    assert outcome.stored == (aply == "stores") and "Jumper" not in str(outcome)
    again = connect(rig.bus, rig.module.link.hints(), rig.device)
    assert (again.link.address, again.read_settings()["network.Addr"]) == (17, address)
    rig.sim.power_cycle()
    assert (rig.sim.address, rig.sim.line_format.baud) == (address, 19200)


@pytest.mark.parametrize(("model", "jumper"), [(MK110, "JP2"), (MV110, "JP1")])
def test_with_the_jumper_in_the_stored_link_is_read_and_set_and_the_jumper_named(model, jumper):
    rig = Rig(model)
    rig.sim.stored |= {("Addr", 0): 77, ("BPS", 0): 8}
    rig.sim.set_input("jumper.factory", 1)
    rig.sim.power_cycle()
    assert rig.module.read(["network.Addr", "network.BPS"]) == {"network.Addr": 77, "network.BPS": 115200}
    assert f"Jumper {jumper}" in str(rig.write({"network.Addr": 40}))
    assert rig.module.link.address == 16
    rig.sim.set_input("jumper.factory", 0)
    assert rig.sim.address == 40


@pytest.mark.parametrize(
    ("model", "protocol", "length"),
    [(MK110, "modbus-rtu", "A.LEn"), (MK110, "dcon", "A.LEn"), (MV110, "owen", "A.Len")],
)
def test_an_11_bit_address_is_followed_in_the_owen_protocol(model, protocol, length):
    rig = Rig(model, protocol)
    rig.write({"network.Addr": 1003, f"network.{length}": 11})
    link = rig.module.link
    assert (link.protocol, link.address, link.address_bits, rig.sim.address) == ("owen", 1003, 11, 1003)
    assert rig.module.read_live().values


def test_seven_data_bits_are_followed_in_modbus_ascii():
    rig = Rig(MK110)
    rig.write({"network.LEn": 7, "network.PrtY": "odd"})
    assert rig.module.link.protocol == "modbus-ascii"
    assert rig.module.read(["out1.Thpd"]) == {"out1.Thpd": 1}


@pytest.mark.parametrize(("model", "protocol"), [(MK110, "owen"), (MV110, "owen"), (MV110, "modbus-rtu")])
def test_an_address_that_would_silence_the_module_is_refused(model, protocol):
    rig = Rig(model, protocol)
    with pytest.raises(InputError, match=r"at most|1…247"):
        plan_write(rig.module, {"network.Addr": 300})


@pytest.mark.parametrize(("model", "protocol"), WAYS)
def test_a_taken_address_is_refused(model, protocol):
    rig = Rig(model, protocol)
    rig.line.modules.append(simulate(f"{MK110}@40"))
    with pytest.raises(NotAllowed, match="already answers"):
        plan_write(rig.module, {"network.Addr": 40})


def test_an_overlap_with_a_neighbours_addresses_is_found_and_one_with_its_own_is_not():
    rig = Rig(MK110)
    rig.line.modules.append(simulate(f"{MK110}@40"))
    assert "overlap another module's: 42, 43" in plan_write(rig.module, {"network.Addr": 42}).warnings[0]
    assert "overlap another module's: 40." in plan_write(rig.module, {"network.Addr": 37}).warnings[0]
    assert not plan_write(rig.module, {"network.Addr": 18}).warnings


def test_behind_a_gateway_a_new_speed_is_announced_and_not_taken_for_a_failure(monkeypatch):
    monkeypatch.setattr(SimulatedPort, "sets_format", False)
    monkeypatch.setattr(SimulatedPort, "configure", lambda self, line: None)
    rig = Rig(MV110)
    assert "gateway" in plan_write(rig.module, {"network.BPS": 38400}).warnings[0]
    assert "once set to 38400 8N1" in str(rig.write({"network.BPS": 38400}))
    assert rig.sim.line_format.baud == 38400


def test_a_long_reply_delay_raises_the_time_out():
    rig = Rig(MK110)
    rig.write({"network.rS.dL": 700})
    assert rig.module.link.timeout == 0.72
