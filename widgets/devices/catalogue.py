"""Each model's own pages. A model that is not listed gets the generated ones alone."""

from importlib import import_module

from drivers.model.device import Device
from widgets.extras import Extras

_EXTRAS = {
    "mk10": "widgets.devices.mk10.extras",
    "mk110-4dn-4r": "widgets.devices.mk110.extras",
    "mv110-8as": "widgets.devices.mv110.extras",
    "mk210-302": "widgets.devices.mk210.extras",
    "mk210-312": "widgets.devices.mk210.extras",
    "mds-ao-2ui": "widgets.devices.mds.extras",
}


def extras_of(device: Device) -> Extras:
    extras: Extras = import_module(_EXTRAS[device.id]).EXTRAS if device.id in _EXTRAS else Extras()
    return extras
