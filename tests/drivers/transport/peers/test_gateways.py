"""Serial gateways on loopback, and a mixed line behind one port."""

import socket
import threading
from contextlib import closing, contextmanager
from types import SimpleNamespace

import pytest
import serial
from serial import rfc2217

from drivers.devices.catalogue import find_device
from drivers.errors import PortLost, PortMissing
from drivers.model.link import LineFormat
from drivers.operations.connecting import connect
from drivers.operations.planning import plan_write
from drivers.operations.writing import carry_out
from drivers.simulator.line import Line
from drivers.simulator.rack import simulate
from drivers.simulator.servers import TcpServer
from drivers.transport.bus import Bus
from tests.support.every_model import LINE_CASES, cases, change_something, serve, speaking
from tests.support.rig import FakeClock

SERIAL_CASES = [case for case in LINE_CASES if case[1] != "modbus-tcp"]

pytestmark = pytest.mark.filterwarnings("ignore:set(Daemon|Name):DeprecationWarning")  # inside pyserial


@contextmanager
def rfc2217_gateway(line):
    """pyserial's own server side, for one connection. The line hears the format that the client sets."""
    peers = []

    def run():
        peers.append(peer := listener.accept()[0])
        peer.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        port = serial.serial_for_url("loop://")
        manager = rfc2217.PortManager(port, SimpleNamespace(write=peer.sendall))
        with peer:
            while data := peer.recv(4096):
                if request := b"".join(manager.filter(data)):
                    for burst in line.carry(request, LineFormat(port.baudrate, stop_bits=port.stopbits)):
                        peer.sendall(b"".join(manager.escape(burst.data)))

    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=run, daemon=True).start()
        name = f"rfc2217://127.0.0.1:{listener.getsockname()[1]}"
        yield SimpleNamespace(name=name, stop=lambda: (peers[0].shutdown(socket.SHUT_RDWR), listener.close()))


def read_and_write(bus, model, **hints):
    module = connect(bus, {"port": bus.name, "baud": 115200, "timeout": 3.0, **hints}, find_device(model))
    change_something(module)
    assert module.read_live().values
    return module


@cases(SERIAL_CASES)
def test_through_a_transparent_gateway(model, protocol):
    with TcpServer(Line([simulate(model, protocol)])) as server, closing(Bus(server.name)) as bus:
        read_and_write(bus, model, protocol=protocol)


@speaking("modbus-ascii", "owen", "dcon", "rnet")
def test_through_rfc2217(model, protocol):
    with rfc2217_gateway(Line([simulate(model, protocol)])) as gateway, closing(Bus(gateway.name)) as bus:
        read_and_write(bus, model, protocol=protocol)


def test_rfc2217_follows_a_change_of_speed_and_notices_a_lost_gateway():
    with rfc2217_gateway(Line([simulate("mk10")], strict=True)) as gateway, closing(Bus(gateway.name)) as bus:
        module = connect(bus, {"port": gateway.name, "timeout": 3.0}, find_device("mk10"))
        changes = {"rs485.RSSpeed": 115200, "ch1.AdcInMax": 0x0EFF}  # FF is the protocol's escape
        carry_out(module, plan_write(module, changes))
        assert module.link.baud == 115200
        assert module.read(changes) == changes
        gateway.stop()
        with pytest.raises(PortLost, match=r"connection to rfc2217.* was closed"):
            module.probe()
        with pytest.raises(PortMissing):
            module.probe()


def test_behind_a_transparent_gateway_a_new_speed_waits_for_a_restart():
    with TcpServer(Line([sim := simulate("mk10")])) as server, closing(Bus(server.name)) as bus:
        module = connect(bus, {"port": server.name, "timeout": 3.0}, find_device("mk10"))
        assert "power cycle" in str(carry_out(module, plan_write(module, {"rs485.RSSpeed": 9600})))
        assert sim.line_format.baud == 4800
        assert not module.blocked()


def test_every_model_and_protocol_shares_one_port():
    places = {10 * n + 3: case for n, case in enumerate(SERIAL_CASES)}
    line = Line(
        [simulate(f"{model}@{address}", protocol, FakeClock()) for address, (model, protocol) in places.items()]
    )
    sims = {sim.address: sim for sim in line.modules}
    line.modules = list(sims.values())  # a model with a fixed address can be there only once
    with serve(line, "modbus-rtu") as server, closing(Bus(server.name)) as bus:
        modules = [
            read_and_write(bus, model, protocol=protocol, address=address)
            for address, (model, protocol) in places.items()
            if address in sims
        ]
        first = [module.read_live().values for module in modules]
        assert [module.read_live().values for module in reversed(modules)] == first[::-1]
        assert not bus.traffic.counters.damaged + bus.traffic.counters.foreign
