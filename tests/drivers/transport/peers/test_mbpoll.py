"""mbpoll, which is built on libmodbus, against our simulators."""

import re
import shutil
import subprocess

import pytest

from tests.support.every_model import wired

pytestmark = pytest.mark.skipif(not shutil.which("mbpoll"), reason="mbpoll is not installed")


def mbpoll(rig, options, *values):
    if rig.server.name.startswith("tcp:"):
        way, where = ["-m", "tcp", "-p", rig.server.name.rpartition(":")[2]], "127.0.0.1"
    else:
        way, where = ["-m", "rtu", "-b", "9600", "-P", "none"], rig.server.name
    command = ["mbpoll", *way, "-a", str(rig.sim.address), "-0", "-1", "-o", "5", *options.split(), where, *values]
    done = subprocess.run(command, capture_output=True, text=True, errors="replace", timeout=60, check=False)
    return re.findall(r"^\[\d+\]:\s+(\S+)", done.stdout, re.MULTILINE) or done.stdout + done.stderr


@pytest.mark.parametrize(
    ("model", "protocol", "options", "expected"),
    [
        ("mds-ao-2ui", "modbus-rtu", "-r 0", ["200"]),
        ("mds-ao-2ui", "modbus-rtu", "-r 256", ["204"]),
        ("mv110-8as", "modbus-rtu", "-r 0x68 -c 2 -t 4:float -B", ["100", "100"]),
        ("mk210-302", "modbus-tcp", "-r 700", ["30"]),
        ("mk210-312", "modbus-rtu", "-r 700", ["30"]),
    ],
)
def test_factory_values(model, protocol, options, expected):
    with wired(model, protocol) as rig:
        assert mbpoll(rig, options) == expected


@pytest.mark.parametrize(
    ("model", "protocol", "options", "values", "expected"),
    [
        ("mk110-4dn-4r", "modbus-rtu", "-r 0x20", ["7", "9"], {"out1.Thpd": 7, "out2.Thpd": 9}),
        ("mv110-8as", "modbus-rtu", "-r 0x6A -t 4:float -B", ["18.75"], {"ch2.Ain.H": 18.75}),
        ("mk210-302", "modbus-tcp", "-r 700", ["12"], {"system.safe_timeout": 12}),
        ("mds-ao-2ui", "modbus-rtu", "-r 263 -t 4:float", ["7.5"], {"ch1.SET_POINT": 7.5}),
    ],
)
def test_what_mbpoll_writes_our_driver_reads(model, protocol, options, values, expected):
    with wired(model, protocol) as rig:
        assert "Written" in mbpoll(rig, options, *values)
        assert rig.module.read(expected) == expected


@pytest.mark.parametrize("model", ["mk10", "mk110-4dn-4r", "mv110-8as", "mk210-302", "mds-ao-2ui"])
def test_a_missing_register_is_a_sound_exception(model):
    with wired(model, "modbus-rtu") as rig:
        assert "Illegal data address" in mbpoll(rig, "-r 0x7000")


def test_the_mk10_reports_its_identifier():
    with wired("mk10", "modbus-rtu") as rig:
        assert re.search(r"Id\s*: 0x0B", mbpoll(rig, "-u"))
