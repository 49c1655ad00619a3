"""Cells of text from a spreadsheet however it was saved, and rows out to one with no formula in them."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, time, timedelta
from pathlib import Path
from typing import TYPE_CHECKING

from drivers.errors import InputError
from drivers.files.csv_text import cleaned, delimiter_for, inert
from drivers.model.text import format_number
from drivers.storage import save_bytes, unreadable
from translations import language, tr

if TYPE_CHECKING:
    from openpyxl.worksheet.worksheet import Worksheet

Cell = str | int | float
Lines = list[tuple[int, list[str]]]
"""Rows of cells, each with the number by which the user finds it."""

_MOST_UNPACKED = 16 * 1024 * 1024
_MOST_COLUMNS = 64
_MOST_ROWS = 20_000
_WIDEST = 50


@dataclass(frozen=True)
class Sheet:
    name: str
    lines: Lines


def text_sheets(text: str) -> Iterator[Sheet]:
    """The text cut at each of the delimiters in turn. The right one is the one that shows a header."""
    for delimiter in "\t;,|":
        reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True)
        with suppress(csv.Error):
            yield Sheet("", [(reader.line_num, [cleaned(cell) for cell in cells]) for cells in reader])


def _cell_text(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, date | time | timedelta):
        return f"({value})"  # a spreadsheet has taken "1-2" for a date, and it must not pass for a number
    return cleaned(str(value))


def _lines(sheet: "Worksheet", formulas: "Worksheet") -> Lines:
    area = sheet.iter_rows(max_row=min(sheet.max_row, _MOST_ROWS), max_col=min(sheet.max_column, _MOST_COLUMNS))
    rows = [[_cell_text(cell.value) for cell in row] for row in area]
    for cells in formulas.iter_rows(max_row=len(rows), max_col=min(sheet.max_column, _MOST_COLUMNS)):
        for cell in cells:
            # A result that is empty text has the type "str"; one that was never worked out has none of its own.
            if cell.data_type == "f" and cell.row and cell.column:
                saved = sheet.cell(cell.row, cell.column)
                if saved.value is None and saved.data_type == "n":
                    rows[cell.row - 1][cell.column - 1] = cell.value if isinstance(cell.value, str) else "=…"
    # Cells that are merged down a column hold their text once, and it is meant for every row.
    for merged in sheet.merged_cells.ranges:
        if merged.min_col <= _MOST_COLUMNS:
            for row in rows[merged.min_row : merged.max_row]:
                row[merged.min_col - 1] = rows[merged.min_row - 1][merged.min_col - 1]
    return list(enumerate(rows, 1))


def workbook_sheets(path: Path) -> list[Sheet]:
    """A formula gives the value that it last showed or, with none, its own text.

    openpyxl parses through defusedxml, so no entity expands.
    """
    import openpyxl

    try:
        data = io.BytesIO(path.read_bytes())
    except OSError as error:
        raise unreadable(path, error) from error
    try:
        with zipfile.ZipFile(data) as archive:
            unpacked = sum(member.file_size for member in archive.infolist())
        if unpacked <= _MOST_UNPACKED:
            with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which play no part
                book = openpyxl.load_workbook(data, data_only=True)
                formulas = openpyxl.load_workbook(data)
            return [Sheet(sheet.title, _lines(sheet, formulas[sheet.title])) for sheet in book.worksheets]
    except Exception as error:  # a damaged workbook raises errors of every kind
        raise InputError(tr("{path} is no sound .xlsx workbook. Save it anew as .xlsx or .csv.", path=path)) from error
    raise InputError(tr("{path} is too large. Copy the register table into a workbook of its own.", path=path))


def plain(text: object) -> str:
    """One line with nothing that XML forbids."""
    return "".join(character if character.isprintable() else " " for character in str(text))


def _csv_cell(cell: Cell) -> str:
    if isinstance(cell, str):
        # A spreadsheet of another language cuts the line at the other delimiter, so each piece must be inert.
        return "".join(map(inert, re.split("(?<=[;,])", plain(cell))))
    return format_number(cell)


def save_csv(path: Path, rows: Sequence[Sequence[Cell]]) -> None:
    """For the spreadsheet of the user's language."""
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter_for(language())).writerows(map(_csv_cell, row) for row in rows)
    save_bytes(path, text.getvalue().encode("utf-8-sig"))


def save_workbook(path: Path, rows: Sequence[Sequence[Cell]]) -> None:
    """The first row is the header."""
    import openpyxl
    from openpyxl.utils import get_column_letter

    book = openpyxl.Workbook()
    sheet = book.worksheets[0]
    sheet.title = "Modbus"
    for number, row in enumerate(rows, 1):
        for column, value in enumerate(row, 1):
            if not isinstance(value, str):
                sheet.cell(number, column, value)
            elif value:
                cell = sheet.cell(number, column, plain(value))
                cell.data_type = "s"  # or "=…" would be saved as a formula
                cell.number_format = "@"  # and so it stays text when the user edits it
    for column, cells in enumerate(zip(*rows, strict=True), 1):
        longest = max(len(str(cell)) for cell in cells)
        sheet.column_dimensions[get_column_letter(column)].width = min(longest + 4, _WIDEST)
    sheet.freeze_panes = "A2"
    sheet.auto_filter.ref = sheet.dimensions
    data = io.BytesIO()
    book.save(data)
    save_bytes(path, data.getvalue())
