"""Dated backups: ordinary settings files in the user's data folder, one folder per unit."""

import hashlib
import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path

from drivers.files import settings_file
from drivers.files.settings_file import SettingsFile
from drivers.files.storage import data_folder, safe_name
from drivers.model.device import Device
from drivers.model.link import is_simulated
from drivers.model.values import Value

STAMP = "%Y-%m-%d_%H-%M-%S.%f"


@dataclass(frozen=True)
class Backup:
    path: Path
    time: datetime


def unit_name(device: Device, identity: Mapping[str, Value], link: Mapping[str, Value]) -> str:
    """Names a unit in a path: by its serial number or, for a model that has none, by its place."""
    if serial := device.serial(identity):
        # A real unit may have the demo's number, and must never be offered the demo's backups.
        demo = "_simulated" if is_simulated(link.get("port", "")) else ""
        return f"{device.id}{demo}_{safe_name(serial)}"
    port = hashlib.sha256(str(link.get("port", "")).encode("utf-8", "replace")).hexdigest()[:8]
    return f"{device.id}_address-{safe_name(str(link.get('address', '')))}_{port}"


def _folder(device: Device, identity: Mapping[str, Value], link: Mapping[str, Value]) -> Path:
    return data_folder() / "backups" / unit_name(device, identity, link)


def save_backup(file: SettingsFile) -> Path:
    folder, time = _folder(file.device, file.identity, file.link), datetime.now()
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


def list_backups(device: Device, identity: Mapping[str, Value], link: Mapping[str, Value]) -> list[Backup]:
    """The newest first."""
    found = dated(_folder(device, identity, link).glob(f"*{device.extension}"))
    return sorted(found, key=lambda backup: backup.time, reverse=True)
