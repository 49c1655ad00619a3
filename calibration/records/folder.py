"""Where records are kept: in ``records/`` of a site's folder, or of the data folder. A folder of None is the latter."""

import logging
import secrets
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path

from calibration.records import stored
from calibration.records.stored import StoredRecord
from drivers.errors import InputError
from drivers.model.text import fold
from drivers.storage import data_folder, read_text, save_bytes
from translations import tr

log = logging.getLogger(__name__)

RECORDS = "records"


@dataclass
class Listing:
    records: list[StoredRecord] = field(default_factory=list)
    """The newest first."""
    broken: list[InputError] = field(default_factory=list)


def new_number(issued: datetime) -> str:
    """The random part keeps apart the records of two laptops that meet in one site's folder."""
    return f"{issued:%y%m%d-%H%M%S}-{secrets.token_hex(2).upper()}"


def _paths(folder: Path | None) -> list[Path]:
    """The newest first. The ``records`` folder itself may be given."""
    home = (folder or data_folder()) / RECORDS
    if folder and folder.resolve().name == RECORDS and not home.is_dir():
        home = folder
    return sorted((path for path in home.glob("*.json") if not path.name.startswith(".")), reverse=True)


def _sites_path() -> Path:
    return data_folder() / RECORDS / "sites.txt"


def _known_sites() -> list[Path]:
    """The sites that records were saved with from here, so that a number alone finds its record."""
    with suppress(InputError):
        return [Path(line) for line in read_text(_sites_path()).splitlines() if line]
    return []


def _save(record: StoredRecord, folder: Path) -> StoredRecord:
    path = folder / RECORDS / f"{record.number}.json"
    save_bytes(path, stored.dumps(record), make_folder=True)
    log.info("Record %s saved in %s", record.number, path)
    return replace(record, path=path)


def keep(record: StoredRecord, site: Path | None) -> StoredRecord:
    """If the site's folder cannot take it, as when its stick is out, the data folder does. ``path`` tells which."""
    if site is None or not site.is_dir():
        return _save(record, data_folder())
    try:
        saved = _save(record, site)
    except InputError as error:
        log.warning("Record %s not saved with the site: %s", record.number, error)
        return _save(record, data_folder())
    if site.resolve() not in (sites := _known_sites()):
        with suppress(InputError):
            text = "".join(f"{path}\n" for path in [*sites, site.resolve()])
            save_bytes(_sites_path(), text.encode("utf-8", "replace"), make_folder=True)
    return saved


def list_records(*folders: Path | None) -> Listing:
    listing, by_number = Listing(), {}
    for path in (path for folder in folders for path in _paths(folder)):
        try:
            record = stored.load(path)
        except InputError as error:
            listing.broken.append(error)
        else:
            by_number[record.number] = record
    listing.records = sorted(by_number.values(), key=lambda record: (record.date, record.issued), reverse=True)
    return listing


def last_details(folder: Path | None) -> dict[str, str]:
    """Those of the record that was issued last."""
    for path in _paths(folder):
        with suppress(InputError):
            return stored.load(path).details
    return {}


def find(number: str, folder: Path | None = None) -> StoredRecord:
    """Without a folder: in the data folder, the current one, and the sites that have had records from here."""
    for place in [folder] if folder else [None, Path.cwd(), *_known_sites()]:
        for path in _paths(place):
            if fold(path.stem) == fold(number):
                return stored.load(path)
    raise InputError(
        tr("There is no record or folder “{text}”. For a site's record: naladka records FOLDER NUMBER.", text=number)
    )
