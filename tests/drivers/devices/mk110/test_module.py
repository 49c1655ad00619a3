"""The МК110's driver and rules against its simulator."""

import itertools

import pytest

from drivers.devices.catalogue import find_device
from drivers.errors import NoAnswer, NotAllowed
from drivers.files import settings_file
from drivers.model.validation import validate
from drivers.operations.connecting import confirm_model
from drivers.operations.outcome import WriteFailed
from drivers.operations.planning import plan_write
from drivers.operations.reading import snapshot
from drivers.operations.selftest import selftest
from drivers.protocols.modbus import framing
from drivers.simulator.rack import simulate
from tests.drivers.protocols.owen.wire import dcon, owen
from tests.support.rig import ROOT, Rig, crc

MODEL = "mk110-4dn-4r"
DEVICE = find_device(MODEL)
EXAMPLE = ROOT / "resources" / "examples" / f"{MODEL}.naladka"
ONLY_IN_OWEN = {key for key in DEVICE.defaults() if key.startswith(("network.", "in"))}
every_protocol = pytest.mark.parametrize("protocol", DEVICE.protocols)


def passing(rig, wanted):
    rig.line.interference = lambda data, deliver: deliver(data) if wanted(data) else []


def is_owen(data):
    return data[:1] == b"#" and data[1:2] >= b"G"


@every_protocol
def test_a_full_read_mixes_the_protocols_in_the_fewest_requests(protocol):
    rig = Rig(MODEL, protocol)
    snapshot(rig.module)
    before = len(rig.sent())
    file = snapshot(rig.module)
    assert (file.identity, file.settings) == ({"dEv": "МК110-44", "vEr": "V1.03"}, DEVICE.defaults())
    assert len(rig.sent()) - before == 19
    assert not rig.bus.traffic.counters.refusals


@every_protocol
def test_the_example_survives_a_power_cycle(protocol):
    rig, settings = Rig(MODEL, protocol), settings_file.load(EXAMPLE).settings
    assert not validate(DEVICE, DEVICE.defaults() | settings)
    assert rig.write(settings).stored
    rig.sim.power_cycle()
    assert not rig.module.differing(settings)


def test_a_function_is_written_last_for_its_whole_pair_and_needs_no_aply():
    rig = Rig(MODEL)
    assert not rig.write({"out1.Log": 3, "out2.Log": 3, "out1.Tim": 1.0, "out2.Tim": 1.0}).stored
    writes = [frame for frame in rig.sent() if frame[1] == 0x10 or frame == owen("10 00 8403")]
    assert writes == [crc("10 10 0070 0002 04 000A 000A"), crc("10 10 0050 0002 04 0003 0003")]


def test_behind_a_modbus_gateway_owen_costs_three_time_outs_in_all_and_the_user_is_told():
    rig = Rig(MODEL)
    passing(rig, lambda data: not is_owen(data))
    confirm_model(rig.module)
    settings = snapshot(rig.module).settings
    assert DEVICE.defaults().keys() - settings.keys() == ONLY_IN_OWEN
    assert "gateway" in rig.module.absence_notice(settings)
    assert "in1.Tin.C" in plan_write(rig.module, {"out1.Thpd": 5, "in1.Tin.C": True}).warnings[0]
    assert rig.write({"out1.Thpd": 5, "in1.Tin.C": True}).changed == 1
    assert rig.bus.traffic.counters.silences == 3 + 1, "one rules out a module that is deaf after its reply"


def test_a_later_full_read_tries_owen_again(monkeypatch):
    rig = Rig(MODEL)
    passing(rig, lambda data: not is_owen(data))
    assert not snapshot(rig.module).identity
    rig.line.interference = None
    monkeypatch.setattr("drivers.devices.mk110.mixing._ASK_AGAIN", -1)
    assert snapshot(rig.module).settings == DEVICE.defaults()


def test_one_lost_frame_does_not_hide_the_owen_settings():
    rig, numbers = Rig(MODEL), itertools.count()
    passing(rig, lambda data: next(numbers) > 0)
    assert snapshot(rig.module).settings == DEVICE.defaults()


def test_a_dead_link_is_an_error_not_an_empty_identity():
    rig = Rig(MODEL)
    passing(rig, lambda data: False)
    with pytest.raises(NoAnswer):
        rig.module.read_identity()


def test_beyond_modbus_addresses_owen_alone_reads_and_drives():
    rig = Rig(MODEL, "owen", address=400)
    settings = rig.module.read_settings()
    assert settings.keys() == {"system.t.out", *ONLY_IN_OWEN}
    assert "1…247" in rig.module.absence_notice(settings)
    rig.module.control({"out3.r.OE": 1.0})
    assert rig.module.read_live().values["out3.state"] is True
    assert all(map(is_owen, rig.sent()))


@every_protocol
def test_one_relay_is_driven_and_one_counter_reset_leaving_the_others(protocol):
    rig = Rig(MODEL, protocol)
    rig.sim.core.counts = [5, 6, 7, 8]
    rig.module.control({"out1.r.OE": 1.0})
    rig.module.control({"out4.r.OE": 0.333, "in3.reset": True, "in4.reset": False})
    assert (rig.sim.core.duties, rig.sim.core.counts) == ([1000, 0, 0, 333], [5, 6, 0, 8])


def test_dcon_alone_switches_all_outputs_or_none():
    rig = Rig(MODEL, "dcon")
    passing(rig, lambda data: data[1:3] == b"10")
    with pytest.raises(NotAllowed, match="all four"):
        rig.module.control({"out1.r.OE": 1.0})
    rig.module.control({f"out{n}.r.OE": float(n % 2 == 0) for n in (1, 2, 3, 4)})
    assert (rig.sent()[-1], rig.sim.core.duties) == (dcon("@100A"), [0, 1000, 0, 1000])


def test_an_output_under_a_function_refuses_commands_and_says_why():
    rig = Rig(MODEL)
    rig.write({"out2.Log": 1})
    with pytest.raises(NotAllowed, match=r"out2\.Log is “direct”"):
        rig.module.control({"out1.r.OE": 1.0, "out2.r.OE": 1.0})
    assert rig.sim.core.duties == [0] * 4


def test_jumper_jp1_is_named_when_it_may_be_the_cause():
    rig = Rig(MODEL)
    rig.sim.set_input("jumper.protect", 1)
    assert "JP1" in str(rig.write({"out1.Thpd": 5}))
    with pytest.raises(WriteFailed, match="JP1"):
        rig.write({"network.Addr": 40})
    assert rig.module.read(["network.Addr"]) == {"network.Addr": 16}
    rig.sim.power_cycle()
    assert rig.module.read_settings() == DEVICE.defaults()


def test_leaving_is_warned_of_only_while_an_output_would_change():
    module, armed = Rig(MODEL).module, DEVICE.defaults() | {"system.t.out": 5, "out2.O.ALr": 100.0}
    assert "in 5 s" in module.leaving_notice(armed)
    assert "Output 2: 100 %" in module.leaving_notice(armed)
    assert not module.leaving_notice(DEVICE.defaults())
    assert not module.leaving_notice(armed | {f"out{n}.Log": 1 for n in (1, 2, 3, 4)})


def test_exactly_the_three_formats_of_the_manual_are_impossible():
    keys = ("network.PrtY", "network.Sbit", "network.LEn")
    formats = itertools.product(("none", "even", "odd"), (1, 2), (7, 8))
    refused = [f for f in formats if any(p.error for p in validate(DEVICE, dict(zip(keys, f, strict=True))))]
    assert refused == [("none", 1, 7), ("even", 2, 8), ("odd", 2, 8)]


@pytest.mark.parametrize(
    ("change", "key", "error"),
    [
        ({"out4.Log": 7}, "out3.Log", True),
        ({"out1.Log": 3, "out2.Log": 4}, "out1.Log", True),
        ({"out1.Log": 4, "out2.Log": 4, "out2.Tim": 1.0}, "out1.Tim", False),
        ({"out1.Log": 5}, "out1.Tim", False),
        ({"out1.Log": 6, "out1.Tim": 1.0}, "out1.Tim", False),
        ({"out1.Log": 1, "out1.O.dl": 2}, "out1.Tim", False),
        ({"out1.O.ALr": 50.0}, "out1.O.ALr", False),
        ({"out1.O.ALr": 4.9, "system.t.out": 1}, "out1.O.ALr", False),
        ({"network.Addr": 252}, "network.Addr", True),
        ({"network.Addr": 0}, "network.Addr", False),
    ],
)
def test_rules(change, key, error):
    assert [(p.keys[0], p.error) for p in validate(DEVICE, DEVICE.defaults() | change)] == [(key, error)]


@every_protocol
def test_the_selftest_passes(protocol):
    assert all(check.passed for check in selftest(Rig(MODEL, protocol).module))


def test_from_the_command_line_on_a_pseudo_terminal(naladka, pty):
    sim = simulate(MODEL)
    link = ("--port", pty(sim, strict=True).name, "--device", MODEL, "--timeout", 0.2)
    assert naladka("set", *link, "out1.Log=and", "--yes").code == 2
    assert naladka("set", *link, "out4.r.OE=1", "in1.Tin.C=on", "network.BPS=38400", "--yes").code == 0
    assert naladka("read", *link, "--baud", 38400, "--json").json["settings"]["in1.Tin.C"] is True
    assert sim.meters()["out4"].value


def test_through_a_modbus_tcp_gateway_owen_is_not_even_tried():
    rig = Rig(MODEL, "modbus-tcp")

    def gateway(data, deliver):
        request = framing.decode("modbus-tcp", data)
        [burst] = deliver(crc(bytes([request.address]) + request.pdu))
        return [burst._replace(data=framing.encode("modbus-tcp", request._replace(pdu=burst.data[1:-2])))]

    rig.line.interference = gateway
    confirm_model(rig.module)
    assert DEVICE.defaults().keys() - snapshot(rig.module).settings.keys() == ONLY_IN_OWEN
    assert not rig.bus.traffic.counters.errors
