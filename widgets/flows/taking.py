"""One side of a comparison, and taking the other side's values into its editor. No module is written."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from drivers.errors import InputError
from drivers.files.settings_file import SettingsFile
from drivers.files.source import FromModule
from drivers.model.param import Role
from drivers.model.unit import surely_same_unit
from translations import tr
from widgets.devices.catalogue import extras_of
from widgets.state.session import Session
from widgets.state.workspace import Workspace


@dataclass
class Side:
    name: str
    file: SettingsFile
    session: Session | None = None
    """The editor that these settings are in."""
    path: Path | None = None
    """The file to open in an editor once a value is taken into it."""

    @classmethod
    def of(cls, name: str, file: SettingsFile, editor: Session | Path | None) -> "Side":
        if isinstance(editor, Path):
            return cls(name, file, path=editor)
        return cls(name, file, session=editor)

    @property
    def can_take(self) -> bool:
        """A module and a backup cannot."""
        return self.session is not None or self.path is not None

    def editor(self, workspace: Workspace) -> Session:
        if self.session is None:
            assert self.path
            path = self.path.resolve()
            opened = [s for s in workspace.sessions if s.path and s.path.resolve() == path]
            if opened and opened[0].device is not self.file.device:
                raise InputError(tr("{name} has changed since it was opened. Open it again first.", name=self.name))
            self.session = opened[0] if opened else workspace.add(self.file, path, select=False)
        return self.session

    def follow(self) -> None:
        """Show what the editor holds now."""
        if self.session:
            self.file = self.session.as_file()


def _one_unit(source: Side, target: Side) -> bool:
    """Where there is no serial number, only the editor's own connected module is known to be its unit."""
    device, identities = source.file.device, (source.file.identity, target.file.identity)
    if surely_same_unit(device, *identities):
        return True
    own_module = not source.can_take and isinstance(source.file.source, FromModule)
    return own_module and not any(device.serial(identity) for identity in identities)


def take(source: Side, target: Side, keys: Sequence[str]) -> list[str]:
    """Into the target's open editor, as one step. Returns the keys that were left out as another unit's."""
    device, settings = source.file.device, source.file.settings
    assert target.session
    target.follow()  # a file that was open already may have edits, and another unit's identity
    foreign: set[str] = set()
    if not _one_unit(source, target):
        foreign = {param.key for param in device.having(Role.CALIBRATION)}
        if of_one_unit := extras_of(device).of_one_unit:
            foreign.update(of_one_unit(settings))
    target.session.edits.take({key: settings[key] for key in keys if key not in foreign})
    target.follow()
    return [key for key in keys if key in foreign]
