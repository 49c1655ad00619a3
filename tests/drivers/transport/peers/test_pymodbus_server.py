"""Our master against a server that shares none of our transaction code."""

import asyncio
import os
import select
import socket
import threading
from contextlib import ExitStack, closing, contextmanager

import pytest
from pymodbus import FramerType
from pymodbus.server import ModbusSerialServer, ModbusTcpServer
from pymodbus.simulator import DataType, SimData, SimDevice

from drivers.errors import Refused
from drivers.model.link import Link
from drivers.protocols.modbus.client import Modbus
from drivers.transport.bus import Bus
from drivers.transport.endpoint import Endpoint

FRAMERS = {"modbus-rtu": FramerType.RTU, "modbus-ascii": FramerType.ASCII, "modbus-tcp": FramerType.SOCKET}


@contextmanager
def null_modem():
    """Two pseudo-terminals joined back to back."""
    tty = pytest.importorskip("tty")
    (left, left_end), (right, right_end) = os.openpty(), os.openpty()
    tty.setraw(left_end)
    tty.setraw(right_end)
    stop = threading.Event()

    def pump():
        while not stop.is_set():
            for source in select.select([left, right], [], [], 0.02)[0]:
                os.write(left + right - source, os.read(source, 4096))

    (thread := threading.Thread(target=pump, daemon=True)).start()
    yield os.ttyname(left_end), os.ttyname(right_end)
    stop.set()
    thread.join()
    for descriptor in (left, left_end, right, right_end):
        os.close(descriptor)


@contextmanager
def serving(make):
    loop = asyncio.new_event_loop()
    (thread := threading.Thread(target=loop.run_forever, daemon=True)).start()

    async def start():
        server = make(SimDevice(17, [SimData(0, values=list(range(0x0100, 0x01C8)), datatype=DataType.REGISTERS)]))
        await server.serve_forever(background=True)
        return server

    server = asyncio.run_coroutine_threadsafe(start(), loop).result(30)
    yield server
    asyncio.run_coroutine_threadsafe(server.shutdown(), loop).result(30)
    loop.call_soon_threadsafe(loop.stop)
    thread.join()
    loop.close()


@pytest.fixture(params=["pty", "tcp"])
def medium(request):
    return request.param


@pytest.fixture(params=FRAMERS)
def modbus(request, medium):
    framer = FRAMERS[request.param]
    with ExitStack() as stack:
        if medium == "pty":
            theirs, name = stack.enter_context(null_modem())
            stack.enter_context(serving(lambda device: ModbusSerialServer(device, framer=framer, port=theirs)))
        else:
            make = lambda device: ModbusTcpServer(device, framer=framer, address=("127.0.0.1", 0))  # noqa: E731
            listener = stack.enter_context(serving(make)).transport.sockets[0]
            assert listener.family == socket.AF_INET
            name = f"{'tcp' if framer is FramerType.SOCKET else 'socket'}://127.0.0.1:{listener.getsockname()[1]}"
        bus = stack.enter_context(closing(Bus(name)))
        yield Modbus(Endpoint(bus, Link(name, 17, 115200, protocol=request.param, timeout=5.0)))


def test_reads_writes_and_exceptions(modbus):
    assert modbus.read(2, 2) == bytes.fromhex("0102 0103")
    assert modbus.read(0, 120)[-2:] == bytes.fromhex("0177")
    modbus.write(10, bytes.fromhex("0D0A 3A00 FF00"))
    modbus.write_single(13, 0xBEEF, "")
    assert modbus.read(9, 6) == bytes.fromhex("0109 0D0A 3A00 FF00 BEEF 010E")
    assert b"Pymodbus" in modbus.report_id()
    with pytest.raises(Refused, match="exception 02"):
        modbus.read(1000, 1)
    assert not modbus.endpoint.bus.traffic.counters.errors
