"""The journal of unfinished work: an entry is saved before a module is touched and discarded when it is sound."""

import json
import logging
import uuid
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any

from drivers.devices.catalogue import stored_model
from drivers.devices.module import Module
from drivers.errors import InputError
from drivers.model.device import Device
from drivers.model.link import Link, link_value
from drivers.model.param import STORED
from drivers.model.place import same_port
from drivers.model.unit import same_unit
from drivers.model.values import Value
from drivers.storage import data_folder, patiently, save_bytes

log = logging.getLogger(__name__)

FORMAT = 1
_DAMAGE = (OSError, ValueError, KeyError, TypeError, AttributeError, RecursionError, InputError)
"""What reading a file that is not one of our entries can raise."""


def _folder() -> Path:
    return data_folder() / "journal"


def _portable(path: Path) -> str:
    """Relative where it can be, since a data folder on a USB stick comes back under another name."""
    return path.relative_to(data_folder()).as_posix() if path.is_relative_to(data_folder()) else str(path)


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
    """Values to put back: of controls, and of settings that were changed for a moment in working memory."""
    next_link: Link | None = None
    """Where the work was to move the module."""
    keys: Sequence[str] = ()
    """The settings that were to be written. A block's entry also has the inputs and outputs that were rewired."""
    active: Sequence[str] | None = None
    """The outputs that were active before the block, if that is known."""
    started: str = field(default_factory=lambda: datetime.now().isoformat(" ", "seconds"))
    path: Path = field(default_factory=lambda: _folder() / f"{uuid.uuid4().hex}.json")

    def save(self) -> None:
        content = {
            "format": FORMAT,
            "device": self.device.id,
            "identity": dict(self.identity),
            "link": self.link.hints(),
            "backup": _portable(self.backup) if self.backup else "",
            "must_unblock": self.must_unblock,
            "overrides": self.overrides,
            "controls": dict(self.controls),
            "next_link": self.next_link.hints() if self.next_link else None,
            "keys": list(self.keys),
            "active": self.active,
            "started": self.started,
        }
        if self.device.description:
            content["description"] = self.device.description
        save_bytes(self.path, json.dumps(content, indent=1).encode(), make_folder=True)

    def discard(self) -> None:
        with suppress(OSError):
            patiently(self.path.unlink)

    def released(self) -> None:
        """The block has ended."""
        self.must_unblock = False
        self._keep_what_is_left()

    def settings_are_sound(self) -> None:
        """They are all old or all new, in effect and stored."""
        self.backup = None
        self.controls = {key: value for key, value in self.controls.items() if key not in self.interim}
        self._keep_what_is_left()

    def _keep_what_is_left(self) -> None:
        if self.must_unblock or self.backup or self.overrides or self.controls:
            with suppress(InputError):  # the earlier version of the entry asks for more, never for less
                self.save()
        else:
            self.discard()

    @property
    def rewired(self) -> list[str]:
        """The keys of the inputs and outputs that an instrument may be wired to."""
        return [key for key in self.keys if self.device.by_key[key].role not in STORED]

    @property
    def interim(self) -> dict[str, Value]:
        """The settings among ``controls``."""
        return {key: value for key, value in self.controls.items() if self.device.by_key[key].role in STORED}

    @property
    def places(self) -> list[Link]:
        """Where the module may be: before the move, after it, or half-way."""
        after = self.next_link or self.link
        halves = self.link.updated({"address": after.address}), after.updated({"address": self.link.address})
        return list(dict.fromkeys([self.link, after, *halves]))

    def was_at(self, link: Link) -> bool:
        return same_port(link.port, self.link.port) and any(p.address == link.address for p in self.places)

    def concerns(self, identity: Mapping[str, Value], link: Link) -> bool:
        if self.device.serial(self.identity):
            return same_unit(self.device, self.identity, identity)
        return self.was_at(link)


def _link(hints: Mapping[str, Any]) -> Link:
    return Link().updated({name: link_value(name, value) for name, value in hints.items()})


def _entry(device: Device, content: Mapping[str, Any], path: Path) -> Entry:
    params = device.by_key
    return Entry(
        device,
        dict(content["identity"]),
        _link(content["link"]),
        data_folder() / content["backup"] if content["backup"] else None,
        bool(content["must_unblock"]),
        bool(content["overrides"]),
        {key: params[key].kind.coerce(value) for key, value in content["controls"].items()},
        _link(content["next_link"]) if content["next_link"] else None,
        [params[key].key for key in content["keys"]],
        None if content["active"] is None else [str(key) for key in content["active"]],
        str(content["started"]),
        path,
    )


def _read_all() -> Iterator[tuple[Path, Entry | None]]:
    """Each file with its entry; None for one that is damaged, or of a newer format."""
    for path in _folder().glob("*.json"):
        try:
            content = json.loads(path.read_bytes())
            if content["format"] != FORMAT:
                raise ValueError("another format")
            entry = _entry(stored_model(content["device"], content.get("description", ""), path), content, path)
        except FileNotFoundError:  # its work has just been finished
            continue
        except _DAMAGE as error:
            log.warning("The journal entry %s cannot be read: %r", path.name, error)
            yield path, None
        else:
            yield path, entry


def entries_of(device: Device) -> list[Entry]:
    """The entries of every unit of a model, the oldest first."""
    entries = [entry for _, entry in _read_all() if entry and entry.device is device]
    return sorted(entries, key=lambda entry: (entry.started, str(entry.backup)))


def of_described() -> list[Entry]:
    """The entries of users' own models. Each has its description, which may be nowhere else by now."""
    return [entry for _, entry in _read_all() if entry and entry.device.description]


def damaged() -> list[Path]:
    """The entries that cannot be read. Each may stand for a module that was left blocked or half-written."""
    return sorted(path for path, entry in _read_all() if entry is None)


def set_aside(path: Path) -> None:
    """Stop reminding of a damaged entry, but keep it."""
    with suppress(OSError):
        path.replace(path.with_suffix(".damaged"))


def other_places(device: Device, link: Link) -> list[Link]:
    """Where unfinished work may have left a module that does not answer on this link."""
    places = (place for entry in entries_of(device) if entry.was_at(link) for place in entry.places)
    here = (place.updated({"port": link.port}) for place in places)
    return [place for place in dict.fromkeys(here) if (place.address, place.format) != (link.address, link.format)]


def unfinished_on(module: Module) -> list[Entry]:
    """This unit's entries, the oldest first. Its identity is read only if its model has any."""
    entries = entries_of(module.device)
    identity = module.read_identity() if entries else {}
    return [entry for entry in entries if entry.concerns(identity, module.link)]


def on_other_ports(device: Device, link: Link) -> list[Entry]:
    """Entries that may be this module's: it has no number, and an adapter changes its name in another socket."""
    return [
        entry
        for entry in entries_of(device)
        if not device.serial(entry.identity)
        and not entry.was_at(link)
        and any(place.address == link.address for place in entry.places)
    ]
