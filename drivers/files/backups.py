"""Dated backups: ordinary settings files in the user's data folder, one folder per unit."""

import hashlib
import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path

from drivers.errors import InputError
from drivers.files import settings_file
from drivers.files.settings_file import SettingsFile
from drivers.model.device import Device
from drivers.model.link import is_simulated
from drivers.model.place import port_key, same_port
from drivers.model.unit import other_unit
from drivers.model.values import Value
from drivers.storage import data_folder, safe_name

STAMP = "%Y-%m-%d_%H-%M-%S.%f"


@dataclass(frozen=True)
class Backup:
    path: Path
    time: datetime


def _root() -> Path:
    return data_folder() / "backups"


def _number_name(device: Device, identity: Mapping[str, Value], link: Mapping[str, Value]) -> str:
    # A real unit may have the demo's number, and must never be offered the demo's backups.
    demo = "_simulated" if is_simulated(link.get("port", "")) else ""
    return f"{device.id}{demo}_{safe_name(device.serial(identity))}"


def _address_name(device: Device, link: Mapping[str, Value]) -> str:
    return f"{device.id}_address-{safe_name(str(link.get('address', '')))}"


def _place_name(device: Device, link: Mapping[str, Value], port: str) -> str:
    return f"{_address_name(device, link)}_{hashlib.sha256(port.encode('utf-8', 'replace')).hexdigest()[:8]}"


def _folder_name(device: Device, identity: Mapping[str, Value], link: Mapping[str, Value]) -> str:
    """By the unit's number and year or, for a model that has no number, by its place."""
    if not device.serial(identity):
        return _place_name(device, link, port_key(str(link.get("port", ""))))
    if year := device.year(identity):
        return f"{_number_name(device, identity, link)}_{safe_name(year)}"
    return _number_name(device, identity, link)


def save_backup(file: SettingsFile) -> Path:
    folder, time = _root() / _folder_name(file.device, file.identity, file.link), datetime.now()
    # A coarse clock, or one that was put back, can give the same time twice.
    while os.path.lexists(path := folder / f"{time:{STAMP}}{file.device.extension}"):
        time += timedelta(microseconds=1)
    settings_file.save(path, file, make_folder=True)
    return path


def dated(paths: Iterable[Path]) -> list[Backup]:
    """Those of the files that are named by a time stamp."""
    found = []
    for path in paths:
        with suppress(ValueError):
            found.append(Backup(path, datetime.strptime(path.stem, STAMP)))
    return found


def _backups_in(folder: Path, device: Device) -> list[Backup]:
    return dated(folder.glob(f"*{device.extension}"))


def _content(backup: Backup) -> SettingsFile | None:
    try:
        return settings_file.load(backup.path)
    except InputError:
        return None


def _of_number(device: Device, identity: Mapping[str, Value], link: Mapping[str, Value]) -> list[Backup]:
    """A folder named by the number alone may hold units of several years, so its files are asked whose they are."""
    name, own = _number_name(device, identity, link), _folder_name(device, identity, link)
    found = []
    if own != name:
        found += _backups_in(_root() / own, device)
    else:  # with no year to go by, the unit may be any of that number
        for folder in _root().glob(f"{name}_[0-9]*"):
            found += _backups_in(folder, device)
    for backup in _backups_in(_root() / name, device):
        file = _content(backup)
        if file is None or not other_unit(device, file.identity, identity):
            found.append(backup)
    return found


def _of_place(device: Device, link: Mapping[str, Value]) -> list[Backup]:
    """A folder may be named after another name of the port, which its files then give."""
    port = str(link.get("port", ""))
    own = {_place_name(device, link, port), _place_name(device, link, port_key(port))}
    found = []
    for folder in _root().glob(f"{_address_name(device, link)}_*"):
        for backup in _backups_in(folder, device):
            if folder.name in own or _was_on(backup, port):
                found.append(backup)
    return found


def _was_on(backup: Backup, port: str) -> bool:
    file = _content(backup)
    return file is not None and same_port(str(file.link.get("port", "")), port)


def list_backups(device: Device, identity: Mapping[str, Value], link: Mapping[str, Value]) -> list[Backup]:
    """The newest first."""
    found = _of_number(device, identity, link) if device.serial(identity) else _of_place(device, link)
    return sorted(found, key=lambda backup: backup.time, reverse=True)
