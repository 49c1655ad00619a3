"""Each model's own pages. A model that is not listed gets the generated ones alone."""

from pkgutil import resolve_name

from drivers.model.device import Device
from widgets.extras import Extras

EXTRAS = {
    "mk10": "widgets.devices.mk10.extras:EXTRAS",
    "mk110-4dn-4r": "widgets.devices.mk110.extras:EXTRAS",
    "mv110-8as": "widgets.devices.mv110.extras:EXTRAS",
    "mk210-302": "widgets.devices.mk210.extras:EXTRAS",
    "mk210-312": "widgets.devices.mk210.extras:EXTRAS",
    "mk210-301": "widgets.devices.mk210.extras:EXTRAS",
    "mv210-202": "widgets.devices.mk210.extras:EXTRAS",
    "mv210-212": "widgets.devices.mk210.extras:EXTRAS",
    "mu210-401": "widgets.devices.mk210.extras:EXTRAS",
    "mu210-402": "widgets.devices.mk210.extras:EXTRAS",
    "mu210-403": "widgets.devices.mk210.extras:EXTRAS",
    "mds-ao-2ui": "widgets.devices.mds.extras:EXTRAS",
}


def extras_of(device: Device) -> Extras:
    if device.id not in EXTRAS:
        return Extras()
    extras: Extras = resolve_name(EXTRAS[device.id])
    return extras
