"""Identification by reads alone, against every other model."""

import pytest

from drivers.devices.catalogue import MODELS, find_device
from drivers.errors import NoAnswer
from drivers.operations.connecting import attach, connect, identify, is_model, resolve_link
from drivers.protocols.modbus import framing
from drivers.simulator.line import Burst, Line
from drivers.simulator.port import SimulatedPort
from drivers.simulator.rack import simulate
from drivers.transport.bus import Bus
from tests.drivers.protocols.owen.wire import owen
from tests.support.rig import FakeClock

SERIES = ("mk110-4dn-4r", "mv110-8as")
PROTOCOLS = ("modbus-rtu", "modbus-ascii", "owen", "dcon")


def bus_with(*specs, protocol=None):
    line = Line([simulate(spec, protocol, FakeClock()) for spec in specs])
    return Bus("rig", lambda line_format: SimulatedPort("rig", line_format, line)), line


def hints(**more):
    return {"port": "rig", "timeout": 0.01, "address": 16, **more}


def taken_for(model, bus, **more):
    device = find_device(model)
    try:
        return is_model(attach(bus, device, resolve_link(device, hints(**more))))
    except NoAnswer:
        return False


@pytest.mark.parametrize("protocol", PROTOCOLS)
@pytest.mark.parametrize("present", MODELS)
def test_each_probe_accepts_only_its_own_model(present, protocol):
    bus, _ = bus_with(f"{present}@16", protocol=protocol)
    assert [model for model in SERIES if taken_for(model, bus, protocol=protocol)] == [present] * (present in SERIES)


@pytest.mark.parametrize("protocol", PROTOCOLS)
@pytest.mark.parametrize("model", SERIES)
def test_a_module_is_identified_among_all_models_and_left_as_it_was(model, protocol):
    bus, line = bus_with(f"{model}@16")
    before = dict(line.modules[0].ram)
    assert identify(bus, hints(protocol=protocol)).device.id == model
    assert line.modules[0].ram == before


@pytest.mark.parametrize("word", [0, 1, 0xFFFF])
def test_a_device_that_answers_every_register_is_neither(word):
    bus, line = bus_with()

    def stranger(data, deliver):
        if not (request := framing.decode("modbus-rtu", data)):
            return []
        count = request.pdu[-1]
        pdu = bytes([3, 2 * count]) + word.to_bytes(2) * count if request.pdu[0] == 3 else b"\x91\x01"
        return [Burst(0, framing.encode("modbus-rtu", request._replace(pdu=pdu)))]

    line.interference = stranger
    assert not any(taken_for(model, bus) for model in SERIES)


def test_a_sister_model_with_the_same_registers_is_told_by_its_name():
    bus, line = bus_with("mk110-4dn-4r@16")
    line.modules[0].name = "МК110-8Д"
    assert not taken_for("mk110-4dn-4r", bus)
    line.modules[0].name = "MK110-44"  # Latin letters
    assert taken_for("mk110-4dn-4r", bus)


def with_long_address(sim):
    sim.stored["A.Len", 0] = 1
    sim.power_cycle()


@pytest.mark.parametrize(("model", "protocol"), [(SERIES[0], "modbus-rtu"), (SERIES[0], "owen"), (SERIES[1], "owen")])
def test_the_address_length_is_found_out(model, protocol):
    bus, line = bus_with(f"{model}@16")
    with_long_address(line.modules[0])
    module = connect(bus, hints(protocol=protocol), find_device(model))
    assert (module.link.address_bits, module.read(["network.Addr"])) == (11, {"network.Addr": 16})


@pytest.mark.parametrize("model", SERIES)
def test_the_address_length_is_found_out_without_the_model(model):
    bus, line = bus_with(f"{model}@16")
    with_long_address(line.modules[0])
    module = identify(bus, hints(protocol="owen"))
    assert (module.device.id, module.link.address_bits) == (model, 11)


NEIGHBOUR_AT_14 = {
    "tells": {owen("10 10 D681"): owen("10 08 D681 43382D303131424D"), owen("10 10 9F62"): owen("10 02 9F62 000E")},
    "refuses": {owen("10 10 D681"): owen("10 03 0233 28 D681")},
}


@pytest.mark.parametrize("manner", NEIGHBOUR_AT_14)
def test_a_neighbour_that_takes_our_owen_address_leaves_us_modbus(manner):
    bus, line = bus_with("mk110-4dn-4r@16")
    replies = NEIGHBOUR_AT_14[manner]
    line.interference = lambda data, deliver: [Burst(0, replies[data])] if data in replies else deliver(data)
    module = connect(bus, hints(), find_device("mk110-4dn-4r"))
    settings = module.read_settings()
    assert settings["out1.Thpd"] == 1
    assert "overlap" in module.absence_notice(settings)


def test_a_further_owen_address_is_named_as_such():
    bus, line = bus_with()
    replies = NEIGHBOUR_AT_14["tells"]
    line.interference = lambda data, deliver: [Burst(0, replies[data])] if data in replies else []
    with pytest.raises(NoAnswer, match="base address is 14"):
        identify(bus, hints(protocol="owen"))


def test_a_neighbour_whose_11_bit_address_looks_like_ours_is_not_taken_for_us():
    bus, line = bus_with("mk110-4dn-4r@2", "mk110-4dn-4r@16")
    for sim in line.modules:
        with_long_address(sim)
    module = connect(bus, hints(address=2), find_device("mk110-4dn-4r"))
    assert module.read(["network.Addr"]) == {"network.Addr": 2}


def test_dcon_sends_nothing_that_a_module_without_a_checksum_would_take_for_a_write():
    bus, _ = bus_with()
    assert not taken_for("mk110-4dn-4r", bus, protocol="dcon")
    assert {frame.data for frame in bus.traffic.since() if frame.sent} == {b"$106BB\r", b"$106\r"}
