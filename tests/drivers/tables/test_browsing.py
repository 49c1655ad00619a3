import pytest

from drivers.errors import Refused
from drivers.operations.ports import bus_on
from drivers.protocols.modbus.tables import Table
from drivers.tables import browsing
from drivers.tables.browsing import pair_as, read_block
from tests.support.every_model import spy_on_writes, wired

MDS = ("registers", "--port", "sim://mds-ao-2ui")


def test_refused_registers_are_null_and_nothing_is_written(naladka):
    writes = spy_on_writes(bus_on(MDS[2]))
    done = naladka(*MDS, "--start", "0xFE", "--count", 3, "--json")
    assert done.json == [
        {"address": 254, "value": None},
        {"address": 255, "value": None},
        {"address": 256, "value": 204},
    ]
    assert (done.code, writes) == (0, [])
    assert "Refused: 2" in done.err
    assert "200" in naladka(*MDS).out


def test_a_table_that_the_device_lacks(naladka):
    done = naladka(*MDS, "--table", "coil", "--count", 2, "--json")
    assert [item["value"] for item in done.json] == [None, None]


@pytest.mark.parametrize(
    ("more", "code"),
    [
        (("--start", 65535, "--count", 2), 2),
        (("--count", 0), 2),
        (("--device", "mk10"), 2),
        (("--address", 0), 2),
        (("--protocol", "dcon"), 2),
        (("--address", 9, "--timeout", 0.02), 3),
    ],
)
def test_errors(naladka, more, code):
    done = naladka(*MDS, *more)
    assert (done.code, done.out) == (code, "")


def test_a_device_that_gives_pairs_only(monkeypatch):
    def read_table(endpoint, table, start, count):
        if (start, count) != (1, 2):
            raise Refused("no", 2)
        return [7, 8]

    monkeypatch.setattr(browsing, "read_table", read_table)
    with wired("mk210-302", "modbus-tcp") as rig:
        assert read_block(rig.module.endpoint, Table.HOLDING, 0, 4).values == {0: None, 1: 7, 2: 8, 3: None}


@pytest.mark.parametrize(
    ("order", "pair"),
    [("abcd", (0x4148, 0xF5C3)), ("cdab", (0xF5C3, 0x4148)), ("badc", (0x4841, 0xC3F5)), ("dcba", (0xC3F5, 0x4841))],
)
def test_a_pair_in_each_order(order, pair):
    assert pair_as(*pair, order) == {"f32": 12.56, "i32": 0x4148F5C3, "u32": 0x4148F5C3}
