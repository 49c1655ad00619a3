"""Numbers and names as people type and read them."""

import math
import re
import struct

from drivers.errors import InputError
from translations import language, tr

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?|[+-]?(nan|inf)", re.ASCII)
_GROUPED = re.compile(r"[+-]?\d{1,3}(\s\d{3})+(\.\d*)?")
_LOOK_ALIKES = str.maketrans("авекмнорстух–—−‑", "abekmhopctyx----")


def parse_number(text: str) -> float:
    """A number with a decimal comma or point, in any locale. NaN and infinity are left to the caller."""
    cleaned = text.strip().lower().replace("−", "-").replace("–", "-").replace(",", ".")
    if _GROUPED.fullmatch(cleaned):
        cleaned = "".join(cleaned.split())
    if not _NUMBER.fullmatch(cleaned):
        raise InputError(tr("“{text}” is not a number. Write it like 1.5 or 1,5.", text=text.strip()))
    return float(cleaned)


def format_number(value: float, decimals: int | None = None) -> str:
    """A number with the decimal sign of the user's language; by default as short as it can be."""
    text = repr(value).removesuffix(".0") if decimals is None else f"{value:z.{decimals}f}"
    return text.replace(".", ",") if language() == "ru" else text


def shortest_float32(value: float) -> float:
    """The shortest decimal that is the same float32: 0.7, not 0.699999988."""
    if not math.isfinite(value):
        return value
    packed = struct.pack("<f", value)
    exact: float = struct.unpack("<f", packed)[0]
    for digits in range(1, 10):
        candidate = float(f"{exact:.{digits}g}")
        try:
            if struct.pack("<f", candidate) == packed:
                return candidate
        except OverflowError:  # rounded up past the largest float32
            continue
    return exact


def fold(name: str) -> str:
    """A name without its letter case and with Cyrillic look-alikes made Latin, for matching."""
    return name.strip().casefold().translate(_LOOK_ALIKES)


def decode_cp1251(data: bytes) -> str:
    """Windows-1251 up to the first zero. Its one undefined byte survives a round trip."""
    return data.partition(b"\0")[0].decode("cp1251", "surrogateescape").replace("\udc98", "\x98")


def encode_cp1251(text: str) -> bytes:
    return text.replace("\x98", "\udc98").encode("cp1251", "surrogateescape")


def natural(name: str) -> list[str]:
    """A sort key that puts COM2 before COM10."""
    return [part.zfill(9) if part.isdigit() else part for part in re.split(r"(\d+)", name)]
