"""The names of the models that ship with the program."""

from drivers.model.text import fold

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

DESCRIBED = ("mk110-8d-4r", "mv110-16d", "mv110-8a", "mu110-8i")
"""Each has a description in resources/models."""

_SOUNDS = str.maketrans("вднрсаикму", "vdnrsaikmu")
"""An id spells a Cyrillic name by sound (МВ110 is mv110), whereas ``fold`` goes by looks."""


def built_in_id(name: str) -> str | None:
    """By the id, or by the name as the label spells it, in Latin or Cyrillic letters."""
    spelt = name.strip().lower().replace(".", "-")
    candidates = fold(spelt), fold(spelt.translate(_SOUNDS))
    return next((model for model in candidates if model in MODELS or model in DESCRIBED), None)
