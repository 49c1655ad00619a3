"""The fields of one table of a description, each checked as it is taken."""

import difflib
import math
import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from drivers.errors import InputError
from drivers.model.bilingual import Bilingual
from drivers.model.text import fold
from translations import LANGUAGES, Label, tr

Place = tuple[str | int, ...]
"""The way to a field, such as ``("param", 3, "scale")``."""

_LARGEST = 1e38
_HEADER = re.compile(r"\s*(\[\[?)([^\]]+)\]")
_NAME = re.compile(r"""\s*(?:"([^"]*)"|'([^']*)'|([\w-]+))\s*[=.]""")
_LONG_TEXT = re.compile(r""""{3}(?:[^\\]|\\.)*?"{3}|'{3}.*?'{3}""", re.DOTALL)


class Mistake(Exception):
    def __init__(self, place: Place, message: str) -> None:
        super().__init__(message)
        self.place = place


class Lines:
    """Where each field stands, which tomllib does not tell."""

    def __init__(self, text: str) -> None:
        self._lines: dict[Place, int] = {}
        table: Place = ()
        params = 0
        without_long_texts = _LONG_TEXT.sub(lambda found: "\n" * found[0].count("\n"), text)
        for number, line in enumerate(without_long_texts.split("\n"), 1):
            if header := _HEADER.match(line):
                table = tuple(name.strip(" \"'") for name in header[2].split("."))
                self._lines.setdefault(table[:1], number)
                if table[0] == "param":
                    params += header[1] == "[["
                    table = ("param", params - 1, *table[1:])
                self._lines.setdefault(table, number)
            elif name := _NAME.match(line):
                self._lines.setdefault((*table, name[1] or name[2] or name[3] or ""), number)

    def of(self, place: Place) -> int:
        """The line of the field, or else of the nearest table around it."""
        while place and place not in self._lines:
            place = place[:-1]
        return self._lines.get(place, 1)


def nearest(word: str, known: Collection[str]) -> str:
    by_folded = {fold(name): name for name in known}
    return by_folded[difflib.get_close_matches(fold(word[:80]), by_folded, 1, 0)[0]]


class Fields:
    def __init__(self, given: object, place: Place, known: Collection[str] | None) -> None:
        """``known`` is None for a table whose names are the user's."""
        self.place = place
        if not isinstance(given, dict):
            raise Mistake(place, tr("{field} must be a table of fields.", field=self._own_name))
        self.given: Mapping[str, Any] = given
        for name in given:
            if known is not None and name not in known:
                text = tr("There is no field {field}. The nearest is {near}.", field=name, near=nearest(name, known))
                raise Mistake((*place, name), text)

    @property
    def _own_name(self) -> str:
        return next(part for part in reversed(self.place) if isinstance(part, str))

    def __contains__(self, name: str) -> bool:
        return name in self.given

    def mistake(self, name: str, message: object) -> Mistake:
        return Mistake((*self.place, name), f"{name}: {message}")

    @contextmanager
    def checking(self, name: str) -> Iterator[None]:
        """An InputError inside is a mistake in that field."""
        try:
            yield
        except InputError as error:
            raise self.mistake(name, error) from error

    def forbid(self, names: Collection[str], reason: str) -> None:
        for name in names:
            if name in self:
                raise self.mistake(name, reason)

    def get(self, name: str, default: object = None) -> Any:
        """A field with no default must be there."""
        if name not in self and default is None:
            raise Mistake(self.place, tr("The field {field} is missing. Add it.", field=name))
        return self.given.get(name, default)

    def table(self, name: str, known: Collection[str] | None) -> "Fields":
        return Fields(self.get(name, {}), (*self.place, name), known)

    def whole(self, name: str, low: int, high: int, default: int | None = None) -> int:
        value = self.get(name, default)
        if type(value) is not int or not low <= value <= high:
            text = tr("A whole number from {low} to {high} is expected, without quotes.", low=low, high=high)
            raise self.mistake(name, text)
        return value

    def number(self, name: str, default: float) -> float:
        if name not in self:
            return default
        value: float = self.get(name)
        if type(value) not in (int, float) or abs(value) > _LARGEST or math.isnan(value):
            raise self.mistake(name, tr("A finite number is expected, without quotes."))
        return value

    def flag(self, name: str) -> bool:
        value = self.get(name, False)
        if not isinstance(value, bool):
            raise self.mistake(name, tr("true or false is expected, not “{text}”.", text=value))
        return value

    def text(self, name: str, default: str | None = None, longest: int = 200) -> str:
        value = self.get(name, default)
        if not isinstance(value, str):
            raise self.mistake(name, tr("Text in quotes is expected, not {text}.", text=value))
        if len(value) > longest:
            raise self.mistake(
                name, tr("“{text}” is too long: {limit} characters at most.", text=f"{value[:20]}…", limit=longest)
            )
        return " ".join(value.split())

    def word(self, name: str, words: Collection[str], default: str | None = None) -> str:
        value = self.text(name, default).lower()
        if value not in words:
            raise self.mistake(name, tr("“{text}” is not one of: {choices}.", text=value, choices=", ".join(words)))
        return value

    def languages(self, longest: int = 200) -> Label:
        """This table's own ``en`` and ``ru``."""
        texts = {code: text for code in LANGUAGES if (text := self.text(code, "", longest))}
        return Bilingual(texts) if texts else ""

    def label(self, name: str, longest: int = 200) -> Label:
        """One text, or one for each language. Empty if it is left out."""
        if isinstance(self.given.get(name), dict):
            return self.table(name, LANGUAGES).languages(longest)
        return self.text(name, "", longest)


def numbered(label: Label, n: int) -> Label:
    """With the number in place of ``{n}``. Nothing else in a text has a meaning."""
    if isinstance(label, Bilingual):
        return Bilingual({code: text.replace("{n}", str(n)) for code, text in label.texts.items()})
    return label.replace("{n}", str(n)) if isinstance(label, str) else label
