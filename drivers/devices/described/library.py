"""Where descriptions are kept: with the program, and in the user's data folder.

The loader is imported on first use, so that a start with no described module does not pay for it.
"""

import logging
from dataclasses import dataclass, field
from datetime import datetime
from functools import cache
from pathlib import Path

import resources
from drivers.devices.names import DESCRIBED
from drivers.errors import InputError
from drivers.model.device import Device
from drivers.storage import data_folder, read_text, save_bytes, unreadable
from translations import tr

log = logging.getLogger(__name__)

_latest: dict[str, Device] = {}


@dataclass
class Added:
    devices: dict[Path, Device] = field(default_factory=dict)
    errors: list[InputError] = field(default_factory=list)
    """Of the files that cannot be used. They are in the way of no other."""


def folder() -> Path:
    return data_folder() / "models"


def parse(text: str, source: object) -> Device:
    from drivers.devices.described.loading import parse_description

    device = parse_description(text, source)
    _latest[device.id] = device
    return device


def load(path: Path) -> Device:
    return parse(read_text(path), path)


def last_used(model: str) -> Device | None:
    """The description of that name that this run has last read from a path, or from inside a file."""
    return _latest.get(model)


@cache
def shipped(model: str) -> Device:
    return load(resources.FOLDER / "models" / f"{model}.toml")


def _path(model: str) -> Path:
    return folder() / f"{model}.toml"


def _kept(path: Path) -> Device:
    """A file is named after its model, so there cannot be two of one name."""
    from drivers.devices.described.loading import load_description

    device = load_description(path)
    if path.name != _path(device.id).name:
        raise InputError(tr("{path} describes {model}. Add it with “naladka model add”.", path=path, model=device.id))
    return device


def added() -> Added:
    found = Added()
    for path in sorted(folder().glob("*.toml")):
        try:
            found.devices[path] = _kept(path)
        except InputError as error:
            log.warning("The description %s cannot be used: %s", path.name, error)
            found.errors.append(error)
    return found


def _file_of(model: str) -> Path | None:
    return next((path for path in folder().glob("*.toml") if path.stem == model), None)


def named(model: str) -> Device | None:
    """The added model of that name. Raises InputError if its file has been spoilt."""
    path = _file_of(model)
    return _kept(path) if path else None


def would_replace(device: Device) -> bool:
    """Whether another description has been added under this one's name."""
    try:
        return named(device.id) not in (None, device)
    except InputError:
        return True


def add(path: Path) -> Device:
    text = read_text(path)
    device = parse(text, path)
    if device.id in DESCRIBED:
        raise InputError(tr("{model} is built in, so there is no need to add it.", model=device.id))
    target = _path(device.id)
    if would_replace(device):
        try:
            earlier = target.read_bytes()
        except OSError as error:
            raise unreadable(target, error) from error
        save_bytes(target.with_name(f"{target.name}.{datetime.now():%Y%m%d-%H%M%S-%f}.bak"), earlier)
    save_bytes(target, text.encode(), make_folder=True)
    log.info("Added the model %s from %s", device.id, path)
    return device
