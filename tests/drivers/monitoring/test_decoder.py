import csv

import pytest
from hypothesis import given
from hypothesis import strategies as st

from drivers.devices.catalogue import all_devices, find_device
from drivers.monitoring import traffic_text
from drivers.monitoring.listening.names import Names
from drivers.monitoring.listening.stream import MOST_RAW, PROTOCOLS, Decoder
from drivers.operations.reading import snapshot
from tests.support.rig import SHARED_FRAMES, Rig, crc

RTU, ASCII, OWEN, DCON, RNET = "modbus-rtu", "modbus-ascii", "owen", "dcon", "rnet"
DIALECT = " (Vibrobit dialect)"
TALKS = {
    "standard read": [
        (RTU, crc("11 03 00 6B 00 02"), "read registers 0x006B…0x006C (107 + 2)"),
        (RTU, crc("11 03 04 02 2B 00 64"), "reply: registers 0x006B…0x006C (107 + 2) = 555 100"),
    ],
    "coils": [
        (RTU, crc("12 01 00 13 00 0A"), "read bits 0x0013…0x001C (19 + 10)"),
        (RTU, crc("12 01 02 CD 01"), "reply: bits 0x0013…0x001C (19 + 10) = CD 01"),
    ],
    "standard writes": [
        (RTU, crc("13 10 00 01 00 02 04 00 0A 01 02"), "write registers 0x0001…0x0002 (1 + 2) = 10 258"),
        (RTU, crc("13 10 00 01 00 02"), "reply: write registers 0x0001…0x0002 (1 + 2)"),
        (RTU, crc("13 06 00 01 00 03"), "write registers 0x0001 (1) = 3"),
        (RTU, crc("13 06 00 01 00 03"), "reply: write registers 0x0001 (1) = 3"),
    ],
    "identifier": [
        (RTU, crc("10 11"), "read the identifier"),
        (RTU, crc(b"\x10\x11\x0fMB110-8AC V1.05"), "reply: MB110-8AC V1.05"),
    ],
    "dialect": [
        (RTU, crc("0E 10 0D 2C 00 04 04 00 00 C0 BF"), "write ch4.TestPointData_4=-1.5" + DIALECT),
        (RTU, crc("0E 90 07"), "exception 07: writing not allowed"),
        (RTU, crc("0E 06 FF 02 00 33"), "block the outputs: command 0xFF02 ← 0x33" + DIALECT),
        (RTU, crc("0E 06 FF 02 00 33"), "reply: block the outputs: command 0xFF02 ← 0x33" + DIALECT),
        (RTU, crc("0E 03 0E 00 00 01"), "read system.LogicOffStartUp" + DIALECT),
        (RTU, crc("0E 03 02 0F 00"), "reply: system.LogicOffStartUp=8.0" + DIALECT),
    ],
    "a maker's own function": [
        (RTU, crc("10 41 DE AD 07"), "function 0x41, data DE AD 07"),
        (RTU, crc("10 41 55"), "reply: function 0x41, data 55"),
    ],
    "ascii": [
        (ASCII, b":1403006B00017D\r\n", "read registers 0x006B (107)"),
        (ASCII, b":140302022BBA\r\n", "reply: registers 0x006B (107) = 555"),
    ],
    "owen": [
        (OWEN, b"#GHHGHUTIKGJI\r", "read A.LEn"),
        (OWEN, b"#GHGHHUTIGGJKGK\r", "reply: A.LEn = 0 (00)"),
    ],
    "owen error": [(OWEN, b"#GHGJGIJJKNNNRQPUSV\r", "hash 77BA: OWEN error 47: these values cannot be combined")],
    "dcon": [
        (DCON, b"$10MD2\r", "read the name: command $10M"),
        (DCON, b"!10AO2UI\r", "reply: !10AO2UI"),
        (DCON, b"~01RP0\r", "command ~01RP0"),
        (DCON, b"?01\r", "the command was rejected"),
    ],
    "rnet": [
        (RNET, bytes.fromhex("01 00 01 00 A0"), "read channel 0, register 1"),
        (RNET, bytes.fromhex("01 00 01 00 44 D2 04 F1"), "reply: channel 0, register 1 = 1234"),
        (RNET, bytes.fromhex("0F 00 02 01 04 D2 04 7E"), "write channel 0, register 2 = 1234"),
        (RNET, bytes.fromhex("0F 00 02 01 BE"), "reply: write channel 0, register 2"),
    ],
}
OF_KNOWN_LENGTH = [name for name in TALKS if name != "a maker's own function"]
FRAMES = [frame for talk in TALKS.values() for _, frame, _ in talk]
CUTS = st.lists(st.integers(1, 12), min_size=1, max_size=8)


def decoded(stream, cuts=(10**6,), **options):
    decoder, heard, position, step = Decoder(**options), [], 0, 0
    while position < len(stream):
        size = cuts[step % len(cuts)]
        heard += decoder.feed(stream[position : position + size], 0.0)
        position, step = position + size, step + 1
    return heard + decoder.flush()


def told(heard):
    return [(frame.protocol, frame.data, str(frame.meaning)) for frame in heard]


@pytest.mark.parametrize("name", OF_KNOWN_LENGTH)
def test_each_frame_has_its_meaning_as_soon_as_it_is_whole(name):
    decoder = Decoder()
    heard = [found for _, frame, _ in TALKS[name] for byte in frame for found in decoder.feed(bytes([byte]), 0.0)]
    assert told(heard) == TALKS[name]


@given(st.lists(st.sampled_from(list(TALKS)), max_size=8), CUTS, st.sampled_from([b"", b"\0", b"\xff"]))
def test_mixed_protocols_with_no_pause_between_frames_and_with_idle_bytes(names, cuts, idle):
    expected = [item for name in names for item in TALKS[name]]
    heard = decoded(idle.join(frame for _, frame, _ in expected), cuts)
    assert [item for item in told(heard) if item[0]] == expected
    assert not [frame for frame in heard if frame.problem and not frame.protocol]


PIECES = st.one_of(
    st.binary(max_size=40),
    st.sampled_from(FRAMES),
    st.tuples(st.sampled_from(FRAMES), st.integers(1, 12)).map(lambda pair: pair[0][: pair[1]]),
    st.tuples(
        st.sampled_from([1, 14]), st.sampled_from([1, 3, 5, 6, 8, 15, 16, 17, 20, 0x83]), st.binary(max_size=9)
    ).map(lambda parts: crc(bytes(parts[:2]) + parts[2])),
)


@given(st.lists(PIECES, max_size=12).map(b"".join), CUTS, st.sampled_from([None, "mk10", "mds-ao-2ui", "mv110-8as"]))
def test_any_bytes_all_come_out_in_order_however_they_are_cut(stream, cuts, model):
    models = {None: find_device(model)} if model else {}
    heard = decoded(stream, cuts, models=models)
    assert b"".join(frame.data for frame in heard) == stream
    assert told(heard) == told(decoded(stream, models=models))
    assert all("\n" not in traffic_text.log_line(frame) for frame in heard)


@pytest.mark.parametrize("name", OF_KNOWN_LENGTH)
@pytest.mark.parametrize("garbage", [b"\xde\xad\xbe\xef", b"!", crc("01 03 04 12 34 56 78")[:-1] + b"\x55", b"#GHHG"])
def test_frames_are_found_again_after_garbage(name, garbage):
    heard = decoded(garbage + b"".join(frame for _, frame, _ in TALKS[name]))
    assert told(heard) == [("", garbage, "not decoded"), *TALKS[name]]


def test_a_pause_parts_raw_bytes_but_not_a_frame():
    decoder, request = Decoder(), crc("11 03 00 6B 00 02")
    pieces = [(b"\xfa\xfb", 1.0), (b"\xfc", 2.0), (request[:3], 3.0), (request[3:], 3.3)]
    heard = [frame for data, time in pieces for frame in decoder.feed(data, time)]
    assert [(frame.data, frame.time) for frame in heard] == [(b"\xfa\xfb", 1.0), (b"\xfc", 2.0), (request, 3.0)]


def test_endless_garbage_is_not_hoarded():
    assert [len(frame.data) for frame in Decoder().feed(b"\xfa" * 1000, 0.0)] == [MOST_RAW] * 3


def test_a_repeated_request_is_no_reply_and_counts_as_unanswered():
    decoder = Decoder()
    heard = decoder.feed((crc("01 03 04 00 00 02") + b"\0") * 3 + crc("01 83 02"), 0.0)
    assert [frame.sent for frame in heard if frame.protocol] == [True, True, True, False]
    counters = decoder.counters
    assert (counters.requests, counters.silences, counters.refusals, counters.noise) == (3, 2, 1, 3)


def test_a_named_model_gives_its_keys_to_its_address_alone():
    stream = crc("01 03 06 14 00 04") + crc("02 03 06 14 00 04")
    assert [str(frame.meaning) for frame in decoded(stream, models={1: find_device("mk10")})] == [
        "read ch1.CurrOutMin" + DIALECT,
        "read registers 0x0614…0x0617 (1556 + 4)",
    ]


@pytest.mark.parametrize("protocol", [OWEN, RNET])
def test_the_published_frames(protocol):
    path = SHARED_FRAMES / f"{protocol}.tsv"
    if not path.exists():
        pytest.skip("the published frames are not here")
    rows = list(csv.reader((line for line in path.read_text("utf-8").splitlines() if line[:2] != "# "), delimiter="\t"))
    frames = [row[0].encode() + b"\r" if protocol == OWEN else bytes.fromhex(row[0]) for row in rows[1:]]
    assert [item[:2] for item in told(decoded(b"".join(frames), (3,)))] == [(protocol, frame) for frame in frames]


@pytest.mark.parametrize(
    ("model", "protocol"), [(d.id, name) for d in all_devices() for name in d.protocols if name in PROTOCOLS]
)
def test_a_whole_reading_of_each_model_is_cut_where_it_was_sent(model, protocol):
    rig = Rig(model, protocol)
    snapshot(rig.module)
    rig.module.read_live()
    frames = [(frame.sent, frame.data) for frame in rig.bus.traffic.since() if frame.data]
    heard = decoded(b"".join(data for _, data in frames), (7, 1, 16), models={None: rig.device})
    assert [(frame.sent, frame.data) for frame in heard if frame.protocol] == frames
    assert not [text for *_, text in told(heard) if "hash" in text]


def test_a_described_models_two_tables_of_registers_are_told_apart(tmp_path):
    params = [
        f'[[param]]\nkey = "main.{table}"\ntable = "{table}"\naddress = 7' for table in ("input", "holding", "coil")
    ]
    (tmp_path / "two.toml").write_text("\n".join(['model = "two"', *params]))
    names = Names({1: find_device(str(tmp_path / "two.toml"))})
    found = [[param.key for param, _ in names.in_registers(1, function, 7, 1)] for function in (3, 4)]
    assert found == [["main.holding"], ["main.input"]]
