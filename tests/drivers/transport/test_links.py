"""Each kind of link and its settings, as a user gives them, and what the error says when one is wrong."""

import socket
from contextlib import closing

import pytest

from drivers.devices.catalogue import find_device
from drivers.errors import NoAnswer
from drivers.operations.connecting import connect
from drivers.protocols.modbus.client import Modbus
from drivers.simulator import faults
from drivers.simulator.line import Line
from drivers.simulator.rack import simulate
from drivers.simulator.servers import TcpServer, UdpServer
from drivers.transport.bus import Bus
from tests.support.answers import endpoint
from tests.support.every_model import change_something, speaking, virtual_time
from tests.support.rig import Rig

SERIAL_ADVICE = ("A and B", "umper", "terminators", "--rts", "INIT")


def spoiled(model, fault):
    line = Line([simulate(model)])
    line.interference = faults.named(fault, line)
    return line


@speaking()
def test_through_a_gateway_in_udp_mode(model, protocol):
    with UdpServer(Line([simulate(model, protocol)])) as server, closing(Bus(server.name)) as bus:
        module = connect(bus, {"port": server.name, "protocol": protocol, "timeout": 3.0}, find_device(model))
        change_something(module, 1)
        assert module.read_live().values


def test_a_udp_port_that_nobody_listens_on_is_named(naladka):
    with UdpServer(Line([])) as server:
        pass
    result = naladka("read", "--port", server.name, "--device", "mk10")
    assert result.code == 3
    assert f"Nothing listens at {server.name}" in result.err


@pytest.mark.parametrize(
    ("fault", "address"), [("reply-unit-0", 1), ("reply-unit-255", 1), ("any-unit-only", 0), ("any-unit-only", 255)]
)
def test_unit_0_or_255_works(naladka, tmp_path, fault, address):
    file = tmp_path / "a.mk210"
    with TcpServer(spoiled("mk210-302", fault), scheme="tcp") as server:
        link = ("--port", server.name, "--address", address, "--timeout", 3)
        assert naladka("set", *link, "out1.on=true", "--yes").code == 0
        assert server.line.modules[0].meters()["out1"].value
        assert naladka("read", *link, "-o", file).code == 0
        assert f"address = {address}\n" in file.read_text(encoding="utf-8")
        assert naladka("compare", file).code == 0


@pytest.mark.parametrize("unit", ["00", "FF"])
def test_a_literal_reply_with_such_a_unit_is_taken_by_its_number(unit):
    modbus = Modbus(
        endpoint(lambda sent: sent[:2] + bytes.fromhex(f"0000 0005 {unit} 03 02 1234"), protocol="modbus-tcp")
    )
    assert modbus.read(0, 1) == b"\x12\x34"


def test_unit_0_is_never_sent_to_a_module_behind_a_gateway(naladka):
    with TcpServer(Line([simulate("mk10")]), scheme="tcp") as server:
        result = naladka("read", "--port", server.name, "--address", 0, "--device", "mk10")
    assert result.code == 2
    assert "broadcast" in result.err


@pytest.mark.parametrize(
    ("port", "model", "fault", "cause"),
    [
        ("tcp://h", "mk210-302", "transaction-0", "transaction number is always 0"),
        ("tcp://h", "mk210-302", "wrong-address", "unit number 2"),
        ("tcp://h", "mk210-302", "any-unit-only", "255 or 0"),
        ("tcp://h", "mk210-302", "corrupt", "damaged"),
        ("tcp://h:4001", "mv110-8as", "transparent-only", "write socket://h:4001."),
        ("tcp://h", "mds-ao-2ui", "transparent-only", "write socket://h:502."),
        ("socket://h:502", "mv110-8as", "modbus-tcp-only", "write tcp://h:502."),
        ("socket://h:502", "mk110-4dn-4r", "corrupt", "gateway's speed"),
        ("socket://h:502", "mds-ao-2ui", "wrong-address", "another client"),
        ("udp://h:502", "mk10", "modbus-tcp-only", "--protocol modbus-tcp"),
        ("rfc2217://h:1", "mk110-4dn-4r", "drop-reply", "gateway's serial port"),
    ],
)
@pytest.mark.parametrize("named", [True, False])
def test_on_a_network_the_error_names_its_cause_and_no_wire_or_jumper(monkeypatch, port, model, fault, cause, named):
    virtual_time(monkeypatch)
    rig = Rig(model, port=port, timeout=0.5)
    rig.line.interference = faults.named(fault, rig.line)
    with pytest.raises(NoAnswer) as caught:
        connect(rig.bus, {"port": port}, rig.device if named else None)
    assert cause in str(caught.value)
    assert not [advice for advice in SERIAL_ADVICE if advice in str(caught.value)]


def test_an_empty_scan_of_a_socket_gives_no_advice_on_wires(naladka):
    with TcpServer(Line([])) as server:
        result = naladka("scan", "--port", server.name, "--addresses", "1")
    assert server.name.replace("socket", "tcp") in result.err
    assert not [advice for advice in SERIAL_ADVICE if advice in result.err]


@pytest.mark.parametrize(
    ("typed", "form"),
    [
        ("127.0.0.1:4001", "tcp://127.0.0.1:4001 for Modbus TCP, or socket://127.0.0.1:4001"),
        ("127.0.0.1", "tcp://127.0.0.1 for"),
        ("ttyUSB0", "Write /dev/ttyUSB0."),
        ("dev/ttyACM1", "Write /dev/ttyACM1."),
        ("СОМ3", "Write COM3 in Latin"),
        ("cоm12", "Write COM12 in Latin"),
    ],
)
def test_a_slip_in_the_ports_name_is_shown_the_right_form(naladka, typed, form):
    for command in ("read", "scan", "listen"):
        result = naladka(command, "--port", typed)
        assert (result.code, form in result.err) == (3, True), result.err


def test_a_module_at_its_limit_of_connections_is_said_to_be(naladka):
    with TcpServer(Line([simulate("mk210-302")]), scheme="tcp") as server:
        place = ("127.0.0.1", int(server.name.rpartition(":")[2]))
        others = [socket.create_connection(place) for _ in range(4)]
        closed = naladka("read", "--port", server.name, "--timeout", 3)
        for other in others:
            other.close()
    refused = naladka("read", "--port", server.name)
    for result in (closed, refused):
        assert result.code == 3
        assert "four on the МК210" in result.err


def test_the_pause_and_rts_go_from_the_command_line_to_the_file_and_back(naladka, tmp_path):
    file = tmp_path / "a.mk10"
    assert naladka("read", "--port", "sim://mk10", "--pause", "0,001", "--rts", "low", "-o", file).code == 0
    assert 'pause = 0.001\nrts = "low"\n' in file.read_text(encoding="utf-8")
    assert naladka("compare", file).code == 0
    assert naladka("read", "--port", "sim://mk10", "-o", plain := tmp_path / "b.mk10").code == 0
    assert not {"pause", "rts"} & set(plain.read_text(encoding="utf-8").split())


def test_a_gateways_fault_is_not_simulated_on_a_pseudo_terminal(naladka):
    result = naladka("simulate", "mk10", "--fault", "caching")
    assert (result.code, "Add --tcp" in result.err) == (2, True)
