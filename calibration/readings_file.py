"""A table of readings as CSV. A saved verification is the same table, with its details above the header."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import datetime
from pathlib import Path

from calibration.conclusion import MONTHS
from calibration.limits import Standard
from calibration.record import DETAILS, OPERATIONS, OUTCOMES, Record, Row
from calibration.references import KEYS, Reference
from drivers.errors import InputError, WrongModel
from drivers.files.csv_text import cleaned, delimiter_for, inert
from drivers.files.toml_text import at_line
from drivers.model.text import fold
from drivers.storage import read_text, save_bytes
from translations import language, tr

FORMAT = 1
COLUMNS = {"channel": "канал", "range": "диапазон", "point": "точка", "reading": "показание"}
"""Each with the Russian name that it may have instead."""
ACTUAL = "source_actual"
"""An optional column: what the source really gave."""
_NAMES = {fold(spelling): name for name, russian in COLUMNS.items() for spelling in (name, russian)} | {ACTUAL: ACTUAL}
_CHANNEL = re.compile(r"(?:ch|channel|out|канал|№)?\s*(\d{1,3})(?:[.,]0+)?", re.IGNORECASE)
_BLANKS = ("", "-", "—", "–")

Lines = list[tuple[int, list[str]]]


def _column(cell: str) -> str:
    """A heading may go on with a unit: "Reading, mA"."""
    return _NAMES.get(fold(re.split(r"[,(\[]", cell)[0].strip("#: ")), "")


def _split(text: str, source: object) -> tuple[Lines, Lines]:
    """The lines above the header, and those from it on. The delimiter is the one that shows the header."""
    for delimiter in ";\t,|":
        reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
        with suppress(csv.Error):
            lines = [(reader.line_num, [cleaned(cell) for cell in cells]) for cells in reader]
            for index, (_, cells) in enumerate(lines):
                if COLUMNS.keys() <= set(map(_column, cells)):
                    return lines[:index], lines[index:]
    raise InputError(tr("{path} has no header with the columns {columns}.", path=source, columns=", ".join(COLUMNS)))


def _entries(lines: Lines, source: object) -> Iterator[tuple[int, list[str]]]:
    (first, header), *body = lines
    names = [_column(cell) for cell in header]
    if twice := next((name for name in COLUMNS if names.count(name) > 1), None):
        raise at_line(source, first, tr("There are two columns “{name}”. Keep one.", name=twice))
    width = max(index for index, cell in enumerate(header) if cell) + 1
    for number, cells in body:
        units = number == first + 1 and not re.search(r"\d", "".join(cells))
        if units or not any(cells) or cells[0].startswith("#") or cells == header:
            continue
        if any(cells[width:]):
            crowded = tr("There are more cells than columns. With decimal commas, separate the cells by semicolons.")
            raise at_line(source, number, crowded)
        given = dict(zip(names, cells, strict=False))
        yield number, [given.get(name, "") for name in (*COLUMNS, ACTUAL)]


def _row(standard: Standard, cells: Sequence[str]) -> Row:
    channel, name, signal, shown, actual = cells
    chosen = standard.find_range(name)
    found, channels = _CHANNEL.fullmatch(channel), standard.channels_of(chosen)
    if not found or int(found[1]) not in channels:
        raise InputError(
            tr("There is no channel “{text}”. Use {channels}.", text=channel, channels=", ".join(map(str, channels)))
        )
    point = chosen.locate(signal)
    row = Row(int(found[1]), chosen, point)
    if shown not in _BLANKS:
        row.reading = chosen.reading(shown, point)
    if actual not in _BLANKS and not standard.contacts:
        row.actual = chosen.actual(actual, point)
    return row


def _read_details(record: Record, lines: Lines, source: object) -> None:
    """Only under a ``format`` line; anything else above the header is somebody's title."""
    given = {cells[0].casefold(): cells[1] for _, cells in lines if len(cells) > 1}
    if not given.get("format", "").isdecimal():
        return
    if given["format"] != str(FORMAT):
        raise InputError(tr("{path} was saved by a newer Naladka. Update the program to open it.", path=source))
    if fold(given.get("device", record.standard.id)) != record.standard.id:
        raise WrongModel.of_file(given["device"], record.standard.id)
    record.details = {name: given[name] for name in DETAILS if given.get(name)}
    record.instruments = [name for name in given.get("instruments", "").split("; ") if name]
    record.details |= {name: given[name] for name in OPERATIONS if given.get(name) in OUTCOMES}
    for number, cells in lines:
        try:
            if cells[:1] == ["reference"]:
                record.references.append(Reference.parse((cells[1:] + [""] * len(KEYS))[: len(KEYS)]))
            elif cells[:1] == ["interval"] and any(cells[1:2]):
                MONTHS.accept(cells[1])
        except InputError as error:
            raise at_line(source, number, error) from error
    record.simulated = fold(given.get("simulated", "no")) not in ("no", "false", "")
    with suppress(ValueError):
        record.time = datetime.fromisoformat(given.get("date", ""))


def parse(text: str, standard: Standard, source: object) -> Record:
    above, table = _split(text, source)
    record = Record(standard, time=None)
    _read_details(record, above, source)
    seen: dict[object, int] = {}
    last = ["", ""]
    for number, cells in _entries(table, source):
        # Merged cells are saved once, in their first row.
        last = cells[:2] = [cell or earlier for cell, earlier in zip(cells, last, strict=False)]
        try:
            row = _row(standard, cells)
        except InputError as error:
            raise at_line(source, number, error) from error
        record.plan(row.channel, row.range)
        if row.key in seen and row != record.rows[row.key]:
            raise at_line(
                source, number, tr("This point is already given in line {line}. Keep one.", line=seen[row.key])
            )
        seen[row.key], record.rows[row.key] = number, row
    if not record.rows:
        raise InputError(tr("{path} has no readings under its header.", path=source))
    return record


def load(path: Path, standard: Standard) -> Record:
    return parse(read_text(path), standard, path)


def save(path: Path, record: Record) -> None:
    """For the spreadsheet of the user's language. A point that is still to be measured has no reading."""
    text = io.StringIO()
    writer = csv.writer(text, delimiter=delimiter_for(language()))
    writer.writerows([("format", FORMAT), ("device", record.standard.id)])
    if record.time:
        writer.writerow(("date", f"{record.time:%Y-%m-%dT%H:%M}"))
    writer.writerows((name, inert(value)) for name, value in record.details.items() if value)
    if record.instruments:
        writer.writerow(("instruments", inert("; ".join(record.instruments))))
    writer.writerows(("reference", *map(inert, reference.cells())) for reference in record.references)
    if record.simulated:
        writer.writerow(("simulated", "yes"))
    header = list(COLUMNS)
    if any(row.actual is not None for row in record.rows.values()):
        header.append(ACTUAL)
    writer.writerows([(), header])
    for row in record.rows.values():
        figures = ["" if figure is None else figure.shown for figure in (row.reading, row.actual)]
        writer.writerow([row.channel, row.range.id, row.point.word or row.point, *figures][: len(header)])
    save_bytes(path, text.getvalue().encode("utf-8-sig"))
