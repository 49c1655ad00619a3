"""The models that the program knows. A descriptor is imported when it is first needed."""

from pkgutil import resolve_name

from drivers.errors import InputError
from drivers.model.device import Device
from drivers.model.text import fold
from translations import tr

MODELS = {
    "mk10": "drivers.devices.mk10.descriptor:DEVICE",
    "mk110-4dn-4r": "drivers.devices.mk110.descriptor:DEVICE",
    "mv110-8as": "drivers.devices.mv110.descriptor:DEVICE",
    "mk210-302": "drivers.devices.mk210.descriptor:MK210_302",
    "mk210-312": "drivers.devices.mk210.descriptor:MK210_312",
    "mk210-301": "drivers.devices.mk210.descriptor:MK210_301",
    "mv210-202": "drivers.devices.mk210.descriptor:MV210_202",
    "mv210-212": "drivers.devices.mk210.descriptor:MV210_212",
    "mu210-401": "drivers.devices.mk210.descriptor:MU210_401",
    "mu210-402": "drivers.devices.mk210.descriptor:MU210_402",
    "mu210-403": "drivers.devices.mk210.descriptor:MU210_403",
    "mds-ao-2ui": "drivers.devices.mds.descriptor:DEVICE",
}
"""Every registry is like this one: by model, with values "module:name" that are imported when first needed."""

SISTERS = dict.fromkeys(
    ("mk210-312", "mk210-301", "mv210-202", "mv210-212", "mu210-401", "mu210-402", "mu210-403"), "mk210-302"
)
"""For a model, the head of its family: the one whose probe names it too, and whose link and file extension it has."""

_SOUNDS = str.maketrans("вднрсаикму", "vdnrsaikmu")
"""An id spells a Cyrillic name by sound (МВ110 is mv110), whereas ``fold`` goes by looks."""


def _load(model: str) -> Device:
    device: Device = resolve_name(MODELS[model])
    return device


def all_devices() -> list[Device]:
    return [_load(model) for model in MODELS]


def family_heads() -> list[Device]:
    """One model of each family. It is enough for identifying and scanning, and the sisters stay unbuilt."""
    return [_load(model) for model in MODELS if model not in SISTERS]


def find_device(name: str) -> Device:
    """A model by its id, or by its name as the label spells it, in Latin or Cyrillic letters."""
    spelt = name.strip().lower().replace(".", "-")
    for candidate in (fold(spelt), fold(spelt.translate(_SOUNDS))):
        if candidate in MODELS:
            return _load(candidate)
    for device in all_devices():
        if fold(device.title).replace(".", "-") == fold(spelt):
            return device
    raise InputError(tr("Unknown model “{name}”. The models are: {models}.", name=name, models=", ".join(MODELS)))
