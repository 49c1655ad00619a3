"""A file or pasted text as a draft of a description, whichever kind of table it is."""

from pathlib import Path

from drivers.errors import InputError
from drivers.storage import MOST_BYTES, NotText, read_text
from drivers.tables.addresses import Numbering
from drivers.tables.draft import Draft
from drivers.tables.rapid_scada import read_template
from drivers.tables.register_table import Header, read_sheets
from drivers.tables.sheets import Sheet, text_sheets, workbook_sheets
from translations import tr


def _with_values(draft: Draft, source: object) -> Draft:
    if not draft.entries:
        raise InputError("\n".join([tr("{path} has no value that can be imported.", path=source), *draft.remarks()]))
    return draft


def _known_columns(sheet: Sheet) -> int:
    headers = filter(None, (Header.of(cells) for _, cells in sheet.lines))
    return max((len(set(header.names) - {""}) for header in headers), default=0)


def import_text(text: str, source: object, numbering: Numbering | None = None, order: str = "") -> Draft:
    """``order`` is for the 32-bit values whose rows give none."""
    if len(text) > MOST_BYTES:
        raise InputError(tr("{path} is too large (over 1 MB). Is it the right file?", path=source))
    if text.lstrip().startswith("<"):
        return _with_values(read_template(text, source), source)
    # A heading may hold a comma of its own, so the delimiter is the one that shows the most columns.
    best = sorted(text_sheets(text), key=_known_columns, reverse=True)[:1]
    return _with_values(read_sheets(best, source, numbering, order), source)


def import_file(path: Path, numbering: Numbering | None = None, order: str = "") -> Draft:
    if path.suffix.lower() in (".xlsx", ".xlsm"):
        return _with_values(read_sheets(workbook_sheets(path), path, numbering, order), path)
    try:
        text = read_text(path)
    except NotText as error:
        raise InputError(f"{error} {tr('Save the table as .xlsx or .csv.')}") from error
    return import_text(text, path, numbering, order)
