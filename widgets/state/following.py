"""How the editor follows what was read from a module or written to it.

One rule runs through it: the editor never holds one unit's calibration under another unit's identity.
"""

from drivers.files.settings_file import SettingsFile
from drivers.model.param import Role
from drivers.model.unit import other_unit
from drivers.model.values import Values, same
from translations import tr
from widgets.state.edits import Edits


def _calibration(edits: Edits, values: Values) -> Values:
    return {key: value for key, value in values.items() if edits.device.by_key[key].role is Role.CALIBRATION}


def take_some(edits: Edits, values: Values, unit: Values, text: str) -> None:
    """Some of that unit's values. Any of its calibration brings the rest of it, and the unit's identity."""
    if _calibration(edits, values) and other_unit(edits.device, edits.identity, unit):
        edits.load(_calibration(edits, edits.held or {}) | values, text, unit, drop=_calibration(edits, edits.own))
    else:
        edits.load(values, text)


def take_all(edits: Edits, read: SettingsFile) -> None:
    foreign = _calibration(edits, edits.own) if other_unit(edits.device, edits.identity, read.identity) else {}
    edits.load(read.settings, tr("reading the module"), read.identity, drop=foreign)


def take_unedited(edits: Edits, read: SettingsFile) -> None:
    """For an editor that shows a module, not a file: what the user has not changed goes with the module."""
    edited = edits.unkept()
    if any(edits.device.by_key[key].role is Role.SETTING for key in edited - edits.typed):
        return  # they were loaded as a set, and that includes those which the earlier module had already
    foreign = _calibration(edits, edits.own) if other_unit(edits.device, edits.identity, read.identity) else {}
    fresh = {key: value for key, value in read.settings.items() if key in foreign or key not in edited}
    # Loading also gives up the text that a field has refused, so it is not done for nothing.
    if edits.identity != read.identity or any(not same(edits.own.get(key), value) for key, value in fresh.items()):
        edits.load(fresh, tr("reading the module"), read.identity, drop=foreign)
    edits.mark_kept(fresh)
