"""A described module against a pymodbus server, and its simulator against mbpoll."""

import shutil
from contextlib import closing

import pytest
from pymodbus.server import ModbusTcpServer
from pymodbus.simulator import DataType, SimData, SimDevice

from drivers.operations.connecting import connect
from drivers.transport.bus import Bus
from tests.drivers.transport.peers.test_mbpoll import mbpoll
from tests.drivers.transport.peers.test_pymodbus_server import serving
from tests.support.describing import BOILER, device_of, saved
from tests.support.every_model import wired

needs_mbpoll = pytest.mark.skipif(not shutil.which("mbpoll"), reason="mbpoll is not installed")


@pytest.mark.parametrize("function", [6, 16])
def test_all_four_tables_of_a_pymodbus_server(function):
    device = device_of(
        "key = 'c.K{n}'; table = 'coil'; address = 3; repeat = 10; stride = 1",
        "key = 'd.K{n}'; table = 'discrete'; address = 0; repeat = 3; stride = 1",
        "key = 'h.V'; address = 0; type = 'f32'",
        "key = 'i.V'; table = 'input'; address = 0; type = 'i32'",
        head=f"write_function = {function}",
    )
    tables = (
        [SimData(0, values=[n == 4 for n in range(16)], datatype=DataType.BITS)],
        [SimData(0, values=[n == 2 for n in range(16)], datatype=DataType.BITS)],
        [SimData(0, values=1.5, datatype=DataType.FLOAT32)],
        [SimData(0, values=-70000, datatype=DataType.INT32)],
    )
    with serving(lambda _: ModbusTcpServer(SimDevice(1, tables), address=("127.0.0.1", 0))) as server:
        port = f"tcp://127.0.0.1:{server.transport.sockets[0].getsockname()[1]}"
        with closing(Bus(port)) as bus:
            module = connect(bus, {"port": port, "timeout": 5.0}, device)
            assert module.read_live().values == {"d.K1": False, "d.K2": False, "d.K3": True, "i.V": -70000}
            assert {key: value for key, value in module.read_settings().items() if value} == {"c.K2": True, "h.V": 1.5}
            wanted = {f"c.K{n}": n in (1, 9, 10) for n in range(1, 11)} | {"h.V": -0.7}
            module.send(wanted)
            module.send({"c.K5": True})
            assert module.read_settings() == wanted | {"c.K5": True}


@needs_mbpoll
def test_mbpoll_reads_and_writes_the_simulator():
    with wired(str(BOILER), "modbus-rtu") as rig:
        rig.sim.set_input("system.Door", 1)
        assert mbpoll(rig, "-t 1 -r 9") == ["1"]
        assert mbpoll(rig, "-t 3 -r 0 -c 2") == ["215", "0"]
        assert mbpoll(rig, "-t 4:float -r 0x11") == ["900"]
        assert "Written" in mbpoll(rig, "-t 0 -r 0x13", "0", "1")
        assert "Written" in mbpoll(rig, "-t 0 -r 0xAC", "1")
        assert mbpoll(rig, "-t 0 -r 0x13 -c 2") == ["0", "1"]
        keys = "zone1.Invert", "zone2.Invert", "system.Pump"
        assert list(rig.module.read(keys).values()) == [False, True, True]
        assert "Illegal data address" in mbpoll(rig, "-t 3 -r 0x10")


@needs_mbpoll
def test_mbpoll_writes_by_function_06(tmp_path):
    with wired(saved(tmp_path, "key = 'a.B'; address = 5; max = 9", head="write_function = 6"), "modbus-rtu") as rig:
        assert "Written" in mbpoll(rig, "-r 5", "7")
        assert "Illegal data value" in mbpoll(rig, "-r 5", "10")
        assert rig.module.read_settings() == {"a.B": 7}
