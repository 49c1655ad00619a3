"""Samples as the rows of a CSV file that a Russian or an English spreadsheet opens as it is."""

import csv
import io
import re
from collections.abc import Mapping, Sequence
from datetime import datetime

from drivers.files.csv_text import delimiter_for, inert
from drivers.model.values import Readings, Value


def _text(text: str) -> str:
    """Inert also in a spreadsheet that splits the line at the other separator."""
    return "".join(map(inert, re.split(r"(?<=[,;\t])", re.sub(r"[\r\n]", " ", text))))


class Table:
    """Makes the text of a recording. ``columns`` gives each key its heading; ``style`` is a language's code."""

    def __init__(self, columns: Mapping[str, str], style: str) -> None:
        self._columns = dict(columns)
        self._delimiter = delimiter_for(style)
        self._point = "," if style == "ru" else "."
        self._start: datetime | None = None

    def header(self) -> str:
        return self._line(["time", "elapsed", *map(_text, self._columns.values()), "faults"])

    def row(self, readings: Readings) -> str:
        """A fault leaves its cell empty, since a chart would draw a word as zero, and is named in the last cell."""
        self._start = self._start or readings.time
        elapsed = f"{(readings.time - self._start).total_seconds():.3f}".replace(".", self._point)
        words = {heading: readings.faults[key].word for key, heading in self._columns.items() if key in readings.faults}
        if len(words) == len(self._columns) and len(set(words.values())) == 1:
            faults = next(iter(words.values()))
        else:
            faults = " | ".join(f"{heading}: {word}" for heading, word in words.items())
        cells = [self._cell(readings.values.get(key)) for key in self._columns]
        # A spreadsheet shows a time that has a fraction without its date and hour, so the fraction is in `elapsed`.
        return self._line([f"{readings.time:%Y-%m-%d %H:%M:%S}", elapsed, *cells, _text(faults)])

    def _cell(self, value: Value | None) -> str:
        if value is None or isinstance(value, str):
            return _text(value or "")
        return str(int(value)) if isinstance(value, bool) else repr(value).replace(".", self._point)

    def _line(self, cells: Sequence[str]) -> str:
        text = io.StringIO()
        csv.writer(text, delimiter=self._delimiter).writerow(cells)
        return text.getvalue()
