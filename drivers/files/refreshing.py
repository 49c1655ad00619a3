"""Saving a module's settings over a file that the user chose, without losing what only that file knows."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from pathlib import Path

from drivers.errors import InputError
from drivers.files import settings_file
from drivers.files.settings_file import SettingsFile
from drivers.model.notes import Notes, merged
from drivers.model.unit import other_unit
from drivers.model.validation import validate
from drivers.model.values import Values


@dataclass(frozen=True)
class Saved:
    carried: Values
    """What was taken over from the earlier file."""
    copy: Path | None
    """Where the earlier file is kept, if it was not simply an earlier state of this unit."""
    notes: Notes = field(default_factory=dict)
    """The notes that were saved: the new file's, with any that were taken over."""


def _earlier(path: Path, file: SettingsFile) -> SettingsFile | None:
    """The file of this model that is there, if any."""
    try:
        if not path.is_file():  # a pipe must not be read
            return None
        earlier = settings_file.load(path)
    except (InputError, OSError):
        return None
    return earlier if earlier.device is file.device else None


def _is_of_another_unit(earlier: SettingsFile, file: SettingsFile) -> bool:
    """A model without serial numbers is told by its address: the port's name changes from laptop to laptop."""
    if file.device.serial_name:
        return other_unit(file.device, earlier.identity, file.identity)
    return _is_at_another_address(earlier, file)


def _is_at_another_address(earlier: SettingsFile, file: SettingsFile) -> bool:
    addresses = earlier.link.get("address"), file.link.get("address")
    return None not in addresses and addresses[0] != addresses[1]


def _doubted(file: SettingsFile, settings: Values) -> set[str]:
    return {key for problem in validate(file.device, settings) for key in problem.keys}


def save_over(
    path: Path, file: SettingsFile, removed: Collection[str] = (), removed_notes: Collection[str] = ()
) -> Saved:
    """Notes, and keys that no module holds, stay if the file is this unit's, apart from those that were removed."""
    earlier = _earlier(path, file)
    if earlier is None:
        return Saved({}, settings_file.save(path, file), file.notes)
    notes = {name: text for name, text in earlier.notes.items() if name not in removed_notes}
    if _is_of_another_unit(earlier, file):
        # Notes tell of a place in the plant, so they pass to a unit that has taken this one's address.
        if not file.notes and not _is_at_another_address(earlier, file):
            file = replace(file, notes=notes)
        return Saved({}, settings_file.save(path, file, keep_copy=True), file.notes)
    known = file.device.file_only(earlier.settings)
    known = {key: value for key, value in known.items() if key not in file.settings and key not in removed}
    # What went with the earlier settings and does not go with these was another unit's at the same address.
    outdated = _doubted(file, known | file.settings) - _doubted(file, earlier.settings)
    carried = {key: value for key, value in known.items() if key not in outdated}
    whole = replace(file, settings=carried | file.settings, notes=merged(notes, file.notes))
    return Saved(carried, settings_file.save(path, whole, keep_copy=len(carried) < len(known)), whole.notes)
