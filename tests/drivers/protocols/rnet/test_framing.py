import pytest
from hypothesis import given
from hypothesis import strategies as st

from drivers.errors import InputError
from drivers.protocols.rnet.framing import READ, WRITE, Frame, crc8, decode, encode, frames
from tests.drivers.protocols.rnet.wire import sealed
from tests.support.rig import SHARED_FRAMES


def test_the_check_value_of_the_crc():
    assert crc8(b"123456789") == 0x0B


@pytest.mark.parametrize(
    ("body", "frame", "is_request"),
    [
        ("07 01 05 00", Frame(7, 1, 5, READ), True),
        ("07 01 05 01", Frame(7, 1, 5, WRITE), False),
        ("07 00 04 00 C0 FF", Frame(7, 0, 4, READ, 0xC0, True), False),
        ("07 00 00 00 41 C8", Frame(7, 0, 0, READ, 0x41, 200), False),
        ("07 00 06 01 C2 FE", Frame(7, 0, 6, WRITE, 0xC2, -2), True),
        ("07 00 1A 00 C3 00 01", Frame(7, 0, 26, READ, 0xC3, 256), False),
        ("07 00 01 00 46 FE FF FF FF", Frame(7, 0, 1, READ, 0x46, -2), False),
        ("07 01 07 01 C7 00 00 78 41", Frame(7, 1, 7, WRITE, 0xC7, 15.5), True),
        ("07 00 1D 00 C9 CF 35 00", Frame(7, 0, 29, READ, 0xC9, "П5"), False),
    ],
)
def test_each_kind_of_frame(body, frame, is_request):
    assert decode(sealed(body)) == frame
    assert encode(frame) == sealed(body)
    assert frame.is_request == is_request


def test_text_may_be_padded_with_zeros():
    assert decode(sealed("01 00 1C 00 49 30 30 36 2E 30 31 00 00")).value == "006.01"


@pytest.mark.parametrize(
    "body",
    ["01 00 01 02", "01 00 01 00 44 D2", "01 00 01 00 4A 00", "01 00 01 00 49 41", "01 00 01 00 49" + "41" * 32 + "00"],
)
def test_a_good_crc_does_not_make_a_frame(body):
    assert decode(sealed(body)) is None


def test_a_value_that_its_type_cannot_hold():
    with pytest.raises(InputError):
        encode(Frame(1, 0, 25, WRITE, 0xC1, 300))


def test_published_frames():
    path = SHARED_FRAMES / "rnet.tsv"
    if not path.exists():
        pytest.skip("the published frames are not here")
    rows = [line.split("\t") for line in path.read_text("utf-8").splitlines()[2:]]
    assert rows
    for text, meaning in rows:
        frame = decode(bytes.fromhex(text))
        assert encode(frame) == bytes.fromhex(text)
        assert frame.is_request == meaning.startswith(("read,", "write,"))
        assert frame.typ is None or meaning.endswith(f" {frame.value}")


@given(st.binary(max_size=50), st.sampled_from([b"", b"\1\0\1\0", b"\1\0\1\1\xc9"]))
def test_any_bytes_give_frames_or_nothing(tail, head):
    for data in (head + tail, sealed(head + tail)):
        for length, frame in frames(data):
            assert data[:4] == encode(frame)[:4]
            assert crc8(data[:length]) == 0
