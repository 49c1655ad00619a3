"""The requests and replies are the examples of the Modbus application protocol, 6.1 to 6.11."""

import pytest

from drivers.errors import Refused
from drivers.protocols.modbus.tables import Table, read_table, write_coils
from tests.support.rig import crc, scripted


def endpoint(request, reply):
    """After a first read, which shows that the line has no echo that could pass for the reply to function 05."""
    pairs = [("03 0000 0001", "03 02 0000"), (request, reply)]
    module, port = scripted("mv110-16d", [(crc(f"11 {ours}"), crc(f"11 {its}")) for ours, its in pairs], address=0x11)
    read_table(module.endpoint, Table.HOLDING, 0, 1)
    return module.endpoint, port


@pytest.mark.parametrize(
    ("table", "start", "request_", "reply", "values"),
    [
        ("coil", 19, "01 0013 0013", "01 03 CD 6B 05", [1, 0, 1, 1, 0, 0, 1, 1, 1, 1, 0, 1, 0, 1, 1, 0, 1, 0, 1]),
        ("discrete", 196, "02 00C4 000A", "02 02 AC 03", [0, 0, 1, 1, 0, 1, 0, 1, 1, 1]),
        ("holding", 107, "03 006B 0003", "03 06 022B 0000 0064", [555, 0, 100]),
        ("input", 8, "04 0008 0001", "04 02 000A", [10]),
    ],
)
def test_reads(table, start, request_, reply, values):
    assert read_table(endpoint(request_, reply)[0], Table(table), start, len(values)) == values


@pytest.mark.parametrize(
    ("start", "states", "request_", "reply"),
    [
        (172, [1], "05 00AC FF00", "05 00AC FF00"),
        (172, [0], "05 00AC 0000", "05 00AC 0000"),
        (19, [1, 0, 1, 1, 0, 0, 1, 1, 1, 0], "0F 0013 000A 02 CD 01", "0F 0013 000A"),
    ],
)
def test_writes_of_coils(start, states, request_, reply):
    own, port = endpoint(request_, reply)
    write_coils(own, start, states, "")
    assert not port.left


def test_a_refusal():
    with pytest.raises(Refused, match="exception 02"):
        read_table(endpoint("01 04A1 0001", "81 02")[0], Table.COIL, 1185, 1)
