"""Which procedures each model has, and the standards that a table of readings can be judged by."""

from functools import partial
from pkgutil import resolve_name

from calibration.limits import Standard
from calibration.mds import tables as mds
from calibration.mds.typed import TypedVerification
from calibration.mk10 import tables as mk10
from calibration.mk110 import tables as mk110
from calibration.mv110 import tables as mv110
from calibration.procedure import OnModule
from drivers.devices.catalogue import find_device
from drivers.errors import InputError
from drivers.model.text import fold
from translations import tr

STANDARDS = {standard.id: standard for standard in (mk10.STANDARD, mv110.STANDARD, mk110.STANDARD, *mds.STANDARDS)}

PROCEDURES = {
    "mk10": (
        "calibration.mk10.inputs:InputCalibration",
        "calibration.mk10.outputs:OutputCalibration",
        "calibration.mk10.accuracy:AccuracyCheck",
        "calibration.proof.procedure:ProofTest",
    ),
    "mk110-4dn-4r": ("calibration.mk110.relays:RelayTest",),
    "mv110-8as": (
        "calibration.mv110.correction:RangeCorrection",
        "calibration.mv110.correction:CorrectionRemoval",
        "calibration.mv110.coefficients:CoefficientAdjustment",
        "calibration.mv110.accuracy:AccuracyCheck",
    ),
    "mds-ao-2ui": ("calibration.mds.tuning:Tuning", "calibration.mds.accuracy:OutputVerification"),
}
"""Imported when a model is first shown."""

TYPED = {standard.id: partial(TypedVerification, standard) for standard in mds.STANDARDS}
"""The verifications that need no link to the module, by model."""


def procedures_of(model: str) -> list[type[OnModule]]:
    return [resolve_name(name) for name in PROCEDURES.get(model, ())]


def find_standard(name: str) -> Standard:
    """By its id, or by the name on the module's label; a variant with a display (/D) is the same model."""
    spelt = "-".join(fold(name).removesuffix("/d").split())
    try:
        return STANDARDS.get(spelt) or STANDARDS[find_device(name).id]
    except (InputError, KeyError):
        message = tr("There is no verification for “{name}”. Use {models}.", name=name, models=", ".join(STANDARDS))
        raise InputError(message) from None
