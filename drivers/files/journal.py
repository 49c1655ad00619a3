"""The journal of unfinished work: an entry is saved before a module is touched and discarded when it is sound."""

import json
import uuid
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path

from drivers.devices.module import Module
from drivers.files.storage import data_folder, save_bytes
from drivers.model.device import Device
from drivers.model.link import Link
from drivers.model.values import Value

FORMAT = 1


def _folder() -> Path:
    return data_folder() / "journal"


@dataclass
class Entry:
    device: Device
    identity: Mapping[str, Value]
    link: Link
    backup: Path | None = None
    """The settings to go back to, if any were to change."""
    must_unblock: bool = False
    overrides: bool = False
    """Outputs may have been driven directly; ``Module.release_overrides`` ends that."""
    controls: Mapping[str, Value] = field(default_factory=dict)
    """Control values to put back."""
    next_address: int | None = None
    """Where the work was to move the module."""
    started: str = field(default_factory=lambda: datetime.now().isoformat(" ", "seconds"))
    path: Path = field(default_factory=lambda: _folder() / f"{uuid.uuid4().hex}.json")

    def save(self) -> None:
        content = {
            "format": FORMAT,
            "device": self.device.id,
            "identity": dict(self.identity),
            "link": self.link.hints(),
            "backup": str(self.backup or ""),
            "must_unblock": self.must_unblock,
            "overrides": self.overrides,
            "controls": dict(self.controls),
            "next_address": self.next_address,
            "started": self.started,
        }
        save_bytes(self.path, json.dumps(content, indent=1).encode(), make_folder=True)

    def discard(self) -> None:
        with suppress(OSError):
            self.path.unlink()

    def concerns(self, identity: Mapping[str, Value], link: Link) -> bool:
        if serial := self.device.serial(self.identity):
            return serial == self.device.serial(identity)
        return link.port == self.link.port and link.address in (self.link.address, self.next_address)


def unfinished_on(module: Module) -> list[Entry]:
    """This unit's entries, the oldest first. Its identity is read only if its model has any."""
    device = module.device
    entries = []
    for path in _folder().glob("*.json"):
        with suppress(OSError, ValueError, KeyError, TypeError):
            content = json.loads(path.read_bytes())
            if content["device"] == device.id:
                entry = Entry(
                    device,
                    dict(content["identity"]),
                    Link().updated(content["link"]),
                    Path(content["backup"]) if content["backup"] else None,
                    content["must_unblock"],
                    content["overrides"],
                    dict(content["controls"]),
                    content["next_address"],
                    str(content["started"]),
                    path,
                )
                entries.append(entry)
    identity = module.read_identity() if entries else {}
    own = (entry for entry in entries if entry.concerns(identity, module.link))
    return sorted(own, key=lambda entry: (entry.started, str(entry.backup)))
