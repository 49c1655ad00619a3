"""The models that the program knows. A descriptor is imported, or a description read, when it is first needed."""

import os
from pathlib import Path
from pkgutil import resolve_name

from drivers.devices.described import library
from drivers.devices.names import DESCRIBED, built_in_id
from drivers.devices.names import MODELS as MODELS
from drivers.devices.names import SISTERS as SISTERS
from drivers.errors import InputError
from drivers.model.device import Device
from drivers.model.text import fold
from translations import tr


def _load(model: str) -> Device:
    if model in DESCRIBED:
        return library.shipped(model)
    device: Device = resolve_name(MODELS[model])
    return device


def all_devices() -> list[Device]:
    """Those that ship with the program, then the user's own."""
    return [*map(_load, MODELS), *described_devices()]


def described_devices() -> list[Device]:
    return [*map(_load, DESCRIBED), *library.added().devices.values()]


def family_heads() -> list[Device]:
    """One model of each family. It is enough for identifying and scanning, and the sisters stay unbuilt."""
    return [_load(model) for model in MODELS if model not in SISTERS]


def add_description(path: Path) -> Device:
    """Check a description and keep a copy, so that its model is known by name. It replaces one of that name."""
    return library.add(path)


def find_model(name: str) -> Device:
    """A model by its id, or by its name as the label spells it, in Latin or Cyrillic letters."""
    if model := built_in_id(name):
        return _load(model)
    if device := library.named(name.strip().lower()):
        return device
    devices = all_devices()
    for device in devices:
        if fold(device.title).replace(".", "-") == fold(name).replace(".", "-"):
            return device
    models = ", ".join(device.id for device in devices)
    raise InputError(tr("Unknown model “{name}”. The models are: {models}.", name=name, models=models))


def find_device(name: str) -> Device:
    """What a user has typed: a model's name, or the path of a description."""
    if name.lower().endswith(".toml") or "/" in name or os.sep in name:
        return library.load(Path(name))
    try:
        return find_model(name)
    except InputError:
        if not os.path.isfile(name):  # noqa: PTH113 - Path.is_file raises for a name that is too long
            raise
    return library.load(Path(name))


def stored_model(name: str, description: str, source: object) -> Device:
    """The model of a stored file: the description inside it if there is one, whatever else has that name."""
    if not description:
        return find_model(name)
    device = library.parse(description, source)
    if device.id != name.strip().lower():
        raise InputError(
            tr("The file is for {name}, but the description inside it is of {other}.", name=name, other=device.id)
        )
    return device
