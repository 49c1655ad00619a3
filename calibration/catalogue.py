"""Which procedures each model has, and the standards that a table of readings can be judged by."""

from calibration.limits import Standard
from calibration.mds import tables as mds
from calibration.mk10 import tables as mk10
from calibration.mk110 import tables as mk110
from calibration.mv110 import tables as mv110
from drivers.devices.catalogue import find_device
from drivers.errors import InputError
from drivers.model.text import fold
from translations import tr

STANDARDS = {standard.id: standard for standard in (mk10.STANDARD, mv110.STANDARD, mk110.STANDARD, *mds.STANDARDS)}


def find_standard(name: str) -> Standard:
    """By its id, or by the name on the module's label; a variant with a display (/D) is the same model."""
    spelt = "-".join(fold(name).removesuffix("/d").split())
    try:
        return STANDARDS.get(spelt) or STANDARDS[find_device(name).id]
    except (InputError, KeyError):
        message = tr("There is no verification for “{name}”. Use {models}.", name=name, models=", ".join(STANDARDS))
        raise InputError(message) from None
