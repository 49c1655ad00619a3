"""The frame codec against the protocol's check values, the МВ110 manual's hashes, and published frames."""

import csv

import pytest
from hypothesis import given
from hypothesis import strategies as st

from drivers.protocols.owen.frames import Frame, crc, decode, encode, name_hash
from tests.support.rig import SHARED_FRAMES

TABLE_G1 = (
    "dEv D681 vEr 2D5B exit 92ED BPS B760 PrtY E8C4 Sbit B72E Addr 9F62 A.Len 1ED2 rS.dL CBF5 Aply 8403 n.Err 0233 "
    "ComF 0864 In-t 932D Ain.L 34E0 Ain.H E2FD dP B3EB Peak 6EB5 OutF 7FC6 in.Fd 1659 INIT 00E9 iRD 3BC3 iRDt 7F65 "
    "Read 8784 SRD 69BE"
)


def test_the_checksum_has_its_check_value():
    assert crc(b"123456789") == 0xB581


def test_every_hash_of_the_manual_is_reproduced_in_any_letter_case():
    words = TABLE_G1.split()
    for name, expected in zip(words[::2], words[1::2], strict=True):
        assert name_hash(name) == name_hash(name.swapcase()) == int(expected, 16), name


@pytest.mark.parametrize("name", ["", "Addr1", ".A", "A..B", "Имя"])
def test_what_is_no_name_has_no_hash(name):
    with pytest.raises(ValueError):
        name_hash(name)


def test_published_frames_decode_and_encode():
    path = SHARED_FRAMES / "owen.tsv"
    if not path.exists():
        pytest.skip("the published frames are not here")
    lines = [line for line in path.read_text("utf-8").splitlines() if not line.startswith("# ")]
    rows = list(csv.DictReader(lines, delimiter="\t"))
    assert rows
    for row in rows:
        wire, bits = row["wire"].encode() + b"\r", int(row["address_bits"])
        frame = Frame(int(row["address"]), name_hash(row["name"]), bytes.fromhex(row["data"]), row["read"] == "1", bits)
        assert (decode(wire, bits), encode(frame)) == (frame, wire)


def test_an_11_bit_address_is_told_from_an_8_bit_one_only_by_its_low_bits():
    assert decode(encode(Frame(401, 1, address_bits=11))) == Frame(401, 1, address_bits=11)
    ambiguous = decode(encode(Frame(400, 1, address_bits=11)))
    assert (ambiguous.address, ambiguous.address_in(8), ambiguous.address_in(11)) == (50, 50, 400)
    assert Frame(401, 1, address_bits=11).address_in(8) is None


FRAMES = st.builds(
    Frame, st.integers(0, 2047), st.integers(0, 0xFFFF), st.binary(max_size=15), st.booleans(), st.just(11)
)


@given(FRAMES, st.data())
def test_a_frame_survives_the_wire_and_no_changed_character_goes_unnoticed(frame, data):
    wire = bytearray(encode(frame))
    assert decode(bytes(wire), 11) == frame
    wire[data.draw(st.integers(0, len(wire) - 1))] ^= data.draw(st.integers(1, 255))
    assert decode(bytes(wire), 11) is None


@given(st.binary(max_size=50) | st.from_regex(rb"#[G-V]{0,50}\r", fullmatch=True))
def test_any_bytes_give_a_frame_or_nothing(wire):
    frame = decode(wire)
    assert frame is None or encode(frame) == wire
