"""The stored note that a source is on. It outlives a killed run.

It is pointed out when that source is next opened, and before the block of the module that it feeds is released.
"""

import hashlib
import json
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import asdict, dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

from drivers.errors import InputError
from drivers.model.device import Device
from drivers.model.link import Link
from drivers.model.place import same_port
from drivers.model.unit import Identity, same_unit
from drivers.storage import data_folder, save_bytes
from translations import tr

FORMAT = 1


@dataclass(frozen=True)
class Feed:
    """Where a source is wired in."""

    name: str
    """The source's, as ``KIND@PORT``."""
    device: str
    identity: Identity
    port: str
    address: int
    channel: int

    def concerns(self, device: Device, identity: Identity, link: Link) -> bool:
        if self.device != device.id:
            return False
        if device.serial(self.identity):
            return same_unit(device, self.identity, identity)
        return same_port(self.port, link.port) and self.address == link.address


def _folder() -> Path:
    return data_folder() / "sources"


def _save(path: Path, content: dict[str, Any]) -> None:
    save_bytes(path, json.dumps(content, indent=1).encode(), make_folder=True)


class Reminder:
    def __init__(self, source: str) -> None:
        """``source`` tells this instrument from every other."""
        self._source = source
        self._path = _folder() / f"{hashlib.sha256(source.encode()).hexdigest()[:16]}.json"

    def save(self, feeds: Feed | None = None) -> None:
        content = {"format": FORMAT, "source": self._source, "since": datetime.now().isoformat(" ", "seconds")}
        if feeds:
            content["feeds"] = asdict(feeds)
        _save(self._path, content)

    def discard(self) -> None:
        with suppress(OSError):
            self._path.unlink()

    def notice(self) -> str:
        """Empty if there is no note. A damaged one still counts."""
        if not self._path.exists():
            return ""
        try:
            since = json.loads(self._path.read_bytes())["since"]
        except (OSError, ValueError, KeyError, TypeError):
            since = "?"
        return tr(
            "An earlier run switched this source on ({since}) and did not switch it off. It is off now. "
            "Check that the sensor which it replaced is connected again.",
            since=since,
        )


def _feeding(device: Device, identity: Identity, link: Link) -> Iterator[tuple[Path, dict[str, Any]]]:
    for path in sorted(_folder().glob("*.json")):
        # One that is damaged, or names no module, is still pointed out when its source is opened.
        with suppress(OSError, ValueError, KeyError, TypeError, AttributeError):
            content = json.loads(path.read_bytes())
            if Feed(**content["feeds"]).concerns(device, identity, link):
                yield path, content


def left_on(device: Device, identity: Identity, link: Link) -> list[str]:
    """A warning for each source that may still be feeding this module."""
    return [
        tr(
            "THE SOURCE {name} WAS LEFT ON, FEEDING CHANNEL {n}. While it is wired in, that channel measures the "
            "source and protects nothing. Switch it off by hand and connect the sensor again.",
            name=content["feeds"]["name"],
            n=content["feeds"]["channel"],
        )
        for _, content in _feeding(device, identity, link)
    ]


def acknowledge(device: Device, identity: Identity, link: Link) -> None:
    """The user has been warned, and has returned the module to service. The note stays for the source itself."""
    for path, content in list(_feeding(device, identity, link)):
        del content["feeds"]
        with suppress(InputError):
            _save(path, content)
