"""A module's archive as CSV. The columns and their words are never translated."""

from collections.abc import Iterable
from datetime import UTC, datetime
from pathlib import Path

from drivers.model.archive import Record
from drivers.storage import save_bytes

COLUMNS = ("time", "uid", "name", "value", "valid")


def cells(record: Record) -> tuple[str, ...]:
    """All are digits or keys of ours, so none needs quoting."""
    time = f"{datetime.fromtimestamp(record.time, UTC):%Y-%m-%dT%H:%M:%SZ}"
    return time, f"{record.uid:08X}", record.name, str(record.value), str(int(record.valid))


def save(path: Path, records: Iterable[Record], separator: str = ",") -> None:
    rows = (COLUMNS, *map(cells, records))
    save_bytes(path, "".join(separator.join(row) + "\r\n" for row in rows).encode())
