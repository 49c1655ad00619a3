"""An issued record as a file: data for listing and drift, and the finished document, which never changes."""

import datetime as dt
import hashlib
import json
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from calibration.record import Verdict
from drivers.errors import InputError
from drivers.model.values import Values
from drivers.storage import read_text
from reports.data import from_data, to_data
from reports.document import Document
from translations import tr

FORMAT = 1


@dataclass(frozen=True)
class StoredCheck:
    """One judged row of any kind. Those with an ``error`` make up the drift, by ``key``."""

    key: str
    what: str
    expected: float | str | None
    found: float | str | None
    low: float | None
    high: float | None
    passed: bool | None
    left: float | str | None = None
    """After an adjustment. ``passed`` then judges this value."""
    error: float | None = None
    """As found."""
    error_unit: str = ""
    limit: float | None = None


@dataclass(frozen=True)
class StoredRecord:
    number: str
    device: str
    kind: str
    """``check``, ``adjustment`` or ``proof``."""
    serial: str
    date: dt.date
    """Of the work or, if that is not known, of issue."""
    issued: dt.datetime
    verdict: Verdict
    whole: bool
    """Nothing of the module was left untested."""
    reservations: list[str]
    due: dt.date | None
    simulated: bool
    identity: Values
    link: Values
    details: dict[str, str]
    references: list[dict[str, object]]
    checks: list[StoredCheck]
    document: Document
    path: Path | None = field(default=None, compare=False)

    @property
    def verdict_text(self) -> str:
        """In a few words, for a list."""
        words = {Verdict.PASSED: tr("passed"), Verdict.FAILED: tr("FAILED"), Verdict.INCOMPLETE: tr("incomplete")}
        parts = [words[self.verdict]]
        if self.verdict is Verdict.PASSED and not self.whole:
            parts = [tr("passed in the part tested")]
        if self.reservations:
            parts.append(tr("with reservations"))
        if self.simulated:
            parts.append(tr("on the simulator"))
        return ", ".join(parts)


def _checksum(data: dict[str, Any]) -> str:
    """Of the content, whatever its spacing. It shows damage and careless edits; it is no signature."""
    return hashlib.sha256(json.dumps(data, sort_keys=True, separators=(",", ":")).encode()).hexdigest()


def dumps(record: StoredRecord) -> bytes:
    data = {"format": FORMAT, **asdict(record), "document": to_data(record.document)}
    del data["path"]
    data |= {name: data[name].isoformat() for name in ("date", "issued", "due") if data[name]}
    text = json.dumps(data | {"sha256": _checksum(data)}, ensure_ascii=False, indent=1)
    return text.encode("utf-8", "backslashreplace") + b"\n"


def _from_data(data: dict[str, Any], path: Path) -> StoredRecord:
    if data["format"] > FORMAT:
        raise InputError(tr("{path} was saved by a newer Naladka. Update the program to open it.", path=path))
    if data.pop("sha256") != _checksum(data):
        raise InputError(tr("{path} has been changed since it was issued. Restore it from a copy.", path=path))
    del data["format"]
    data |= {
        "date": dt.date.fromisoformat(data["date"]),
        "issued": dt.datetime.fromisoformat(data["issued"]),
        "due": data["due"] and dt.date.fromisoformat(data["due"]),
        "verdict": Verdict(data["verdict"]),
        "checks": [StoredCheck(**check) for check in data["checks"]],
        "document": from_data(data["document"]),
    }
    return StoredRecord(**data, path=path)


def load(path: Path) -> StoredRecord:
    try:
        return _from_data(json.loads(read_text(path)), path)
    except (ValueError, KeyError, TypeError, RecursionError) as error:
        raise InputError(tr("{path} is not a record, or is damaged. Restore it from a copy.", path=path)) from error
