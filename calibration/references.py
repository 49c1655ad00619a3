"""The saved list of reference instruments, and whether one will do for a piece of work."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import astuple, dataclass
from datetime import date, datetime
from pathlib import Path

from drivers.errors import InputError
from drivers.model.kinds import Number
from drivers.model.text import fold, format_number
from drivers.storage import data_folder, read_text, save_bytes
from translations import language, tr

FORMAT = 1
KEYS = ("name", "serial", "accuracy", "certificate", "due")


def parse_date(text: str) -> date:
    for form in ("%Y-%m-%d", "%d.%m.%Y"):
        try:
            return datetime.strptime(text.strip(), form).date()
        except ValueError:
            continue
    raise InputError(tr("“{text}” is not a date. Write it like 31.12.2027 or 2027-12-31.", text=text))


def format_date(day: date) -> str:
    return f"{day:%d.%m.%Y}" if language() == "ru" else f"{day:%Y-%m-%d}"


@dataclass(frozen=True)
class Reference:
    name: str
    serial: str
    accuracy: float | None
    """Per cent. None for an instrument whose error is not given so, such as a thermometer."""
    certificate: str
    due: date

    @classmethod
    def parse(cls, cells: Sequence[str]) -> "Reference":
        """From text in the order of ``KEYS``."""
        name, serial, accuracy, certificate, due = (cell.strip() for cell in cells)
        if not name or not serial or not due:
            raise InputError(tr("A reference instrument needs a name, a serial number and a due date."))
        percent = float(Number(0, 100).accept(accuracy.rstrip("% "))) if accuracy else None
        return cls(name, serial, percent, certificate, parse_date(due))

    def cells(self) -> list[str]:
        accuracy = "" if self.accuracy is None else format_number(self.accuracy)
        return [self.name, self.serial, accuracy, self.certificate, format_date(self.due)]

    def data(self) -> dict[str, object]:
        return dict(zip(KEYS, astuple(self), strict=True)) | {"due": self.due.isoformat()}

    @property
    def title(self) -> str:
        return self.name + tr(" no. {serial}", serial=self.serial)

    def faults(self, day: date, coarsest: float | None) -> Iterator[str]:
        if self.due < day:
            yield tr("{name}: its certificate ran out on {date}.", name=self.title, date=format_date(self.due))
        if coarsest is not None and self.accuracy is not None and self.accuracy > coarsest:
            yield tr(
                "{name}: its error of {accuracy} % is above the {limit} % that the method allows.",
                name=self.title,
                accuracy=format_number(self.accuracy),
                limit=format_number(coarsest),
            )


def headings() -> list[str]:
    return [tr("Reference instrument"), tr("Serial number"), f"{tr('Error')}, %", tr("Certificate"), tr("Valid until")]


def _path() -> Path:
    return data_folder() / "references.json"


def load() -> list[Reference]:
    path = _path()
    if not path.exists():
        return []
    try:
        stored = json.loads(read_text(path))
        if stored["format"] != FORMAT:
            raise InputError(tr("{path} was saved by a newer Naladka. Update the program to open it.", path=path))
        rows = [["" if item[key] is None else str(item[key]) for key in KEYS] for item in stored["references"]]
    except (ValueError, KeyError, TypeError, RecursionError) as error:
        raise InputError(tr("{path} is damaged. Mend it, or delete it to start a new list.", path=path)) from error
    try:
        return [Reference.parse(row) for row in rows]
    except InputError as error:
        raise InputError(f"{path}: {error}") from error


def save(references: Sequence[Reference]) -> None:
    stored = {"format": FORMAT, "references": [reference.data() for reference in references]}
    save_bytes(_path(), json.dumps(stored, ensure_ascii=False, indent=1).encode(), make_folder=True)


def find(text: str) -> Reference:
    """By its serial number or its name."""
    saved = load()
    found = [one for one in saved if fold(text) in (fold(one.serial), fold(one.name))]
    if len(found) != 1:
        raise InputError(
            tr(
                "“{text}” does not name one saved reference instrument. The list is in the window's Calibration "
                "menu, and holds: {names}.",
                text=text,
                names=", ".join(one.title for one in saved) or "—",
            )
        )
    return found[0]
