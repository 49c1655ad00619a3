"""The relay test of appendix Д: a closed contact has at most 1 Ω, an open one more than 2 MΩ."""

import math
import re
from dataclasses import dataclass

from calibration.figure import Figure
from calibration.limits import Point, Range, Standard
from drivers.errors import InputError
from drivers.model.text import fold, format_number
from translations import Lazy, tr


class _Open(Point):
    def admits(self, reading: float) -> bool:
        return reading > self.low  # an ohmmeter's overload passes, too


CLOSED = Point(0, 1, 0, 1, False, "closed", Lazy("contact closed"))
OPEN = _Open(1, 2e6, 2e6, math.inf, True, "open", Lazy("contact open"))
_WORDS = {fold(word): point for point, ru in ((CLOSED, "замкнут"), (OPEN, "разомкнут")) for word in (point.word, ru)}
_OVERLOAD = ("ol", "0l", "o.l", "inf", "∞")
_PREFIXED = re.compile(r"(.*\d\s*)([kKкКMМ])(\s*\D*)")


@dataclass(frozen=True)
class Contact(Range):
    @property
    def points(self) -> list[Point]:
        return [CLOSED, OPEN]

    def allowed(self, point: Point) -> str:
        return f"{'≤' if point is CLOSED else '>'} {format_number(point.value)}"

    def error(self, point: Point, reading: float) -> None:
        return None

    def is_wild(self, point: Point, reading: float) -> bool:
        return not point.admits(reading)  # as likely a forgotten M, or a probe that has slipped

    def locate(self, text: str) -> Point:
        if fold(text) not in _WORDS:
            raise self.no_such_point(text)
        return _WORDS[fold(text)]

    def reading(self, text: str, point: Point) -> Figure:
        """Ohms, with k or M if need be, or OL for an overload."""
        if fold(text) in _OVERLOAD:
            return Figure(math.inf)
        if found := _PREFIXED.fullmatch(text.strip()):
            ohms = Figure(round(self.number(found[1] + found[3]) * (1e6 if found[2] in "MМ" else 1e3), 6))
        else:
            ohms = Figure.typed(self.number(text), text)
        if ohms < 0:
            raise InputError(tr("A resistance cannot be negative. Is the contact still live?"))
        return ohms


NORMALLY_OPEN = Contact(0, 1, "ohm", (), 0, name="no", label=Lazy("Normally open contact"))
NORMALLY_CLOSED = Contact(0, 1, "ohm", (), 0, name="nc", label=Lazy("Normally closed contact"), channels=(1, 3))

STANDARD = Standard(
    "mk110-4dn-4r",
    "МК110-4ДН.4Р",
    4,
    (NORMALLY_OPEN, NORMALLY_CLOSED),
    Lazy("Relay test, appendix Д of the manual"),
    contacts=True,
)
