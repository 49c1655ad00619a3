"""Reading a site's folder, and changing a file in it without losing what it held."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path

from drivers.errors import InputError
from drivers.files import settings_file
from drivers.files.backups import STAMP, Backup, dated
from drivers.files.settings_file import SettingsFile
from drivers.model.device import Device
from drivers.model.link import Link, is_ethernet
from drivers.model.place import port_key
from drivers.model.text import natural
from drivers.model.unit import surely_same_unit
from drivers.model.values import Value, Values
from drivers.operations.connecting import resolve_link
from drivers.storage import save_bytes, unreadable
from translations import tr

HISTORY = "history"
"""The subfolder with the earlier versions of the site's files."""


def module_name(device: Device, tag: str, link: Mapping[str, Value]) -> str:
    """What a user calls a module: its tag, else its model and address."""
    if tag:
        return " ".join(tag.split())
    return f"{device.title} @{link['address']}" if "address" in link else device.title


@dataclass(frozen=True)
class Member:
    """One module of a site. ``link`` is the file's own, unless the user has redirected it for now."""

    path: Path
    file: SettingsFile
    link: Link

    @property
    def device(self) -> Device:
        return self.file.device

    @property
    def name(self) -> str:
        return module_name(self.device, self.file.names.tag, self.link.hints())

    @property
    def title(self) -> str:
        """Its name with the model and address, where the name does not give them."""
        plain = module_name(self.device, "", self.link.hints())
        return plain if plain == self.name else f"{self.name} ({plain})"

    @property
    def serial(self) -> str:
        return self.device.serial(self.file.identity)

    def is_of(self, device: Device, identity: Mapping[str, Value]) -> bool:
        """Whether the file is known to have been read from that unit."""
        return device is self.device and surely_same_unit(device, self.file.identity, identity)


@dataclass
class Site:
    folder: Path
    members: list[Member] = field(default_factory=list)
    broken: dict[Path, InputError] = field(default_factory=dict)
    """The files that cannot be used. They do not stop the others."""

    @property
    def name(self) -> str:
        return self.folder.resolve().name

    def others(self, member: Member) -> list[Member]:
        return [other for other in self.members if other.path != member.path]

    def owner_of(self, device: Device, identity: Mapping[str, Value], apart_from: Member) -> Member | None:
        """The other file that was read from that unit."""
        return next((other for other in self.others(apart_from) if other.is_of(device, identity)), None)


def site_files(folder: Path) -> list[Path]:
    extensions = settings_file.extensions()
    try:
        # Names with a leading dot are what macOS and editors leave beside real files.
        paths = [p for p in folder.iterdir() if p.suffix.lower() in extensions and not p.name.startswith(".")]
    except NotADirectoryError as error:
        raise InputError(tr("{path} is a file. A site is a folder of settings files.", path=folder)) from error
    except OSError as error:
        raise unreadable(folder, error) from error
    return sorted(paths, key=lambda path: natural(path.name.casefold()))


def load_member(path: Path, ports: Mapping[str, str] | None = None, timeout: float | None = None) -> Member:
    """``ports`` gives other names for the files' ports; the name under the empty key replaces any serial port."""
    file = settings_file.load(path)
    hints: Values = dict(file.link)
    port = str(hints.get("port", ""))
    names = {port_key(old) if old else "": new for old, new in (ports or {}).items()}
    hints["port"] = names.get(port_key(port)) or (not is_ethernet(port) and names.get("")) or port
    if not hints["port"]:
        raise InputError(tr("{path} does not say where its module is. Add a [link] with its port.", path=path))
    try:
        return Member(path, file, resolve_link(file.device, hints | ({"timeout": timeout} if timeout else {})))
    except InputError as error:
        raise InputError(f"{path}: {error}") from error


def load_site(folder: Path, ports: Mapping[str, str] | None = None, timeout: float | None = None) -> Site:
    site = Site(folder)
    for path in site_files(folder):
        try:
            site.members.append(load_member(path, ports, timeout))
        except InputError as error:
            site.broken[path] = error
    if not site.members and not site.broken:
        raise InputError(tr("{path} has no settings files. Scan the line and save it as a site.", path=folder))
    return site


def chosen(site: Site, names: Sequence[str]) -> Site:
    """The part of a site whose files have these names, with or without the extension; no names: all of it."""
    paths = [*(member.path for member in site.members), *site.broken]
    wanted: set[Path] = set()
    for name in names:
        own = {path for path in paths if Path(name).name.casefold() in (path.name.casefold(), path.stem.casefold())}
        if not own:
            raise InputError(tr("“{text}” is not one of: {choices}.", text=name, choices=_names(paths)))
        wanted |= own
    members = [member for member in site.members if member.path in wanted]
    return Site(site.folder, members, {p: e for p, e in site.broken.items() if p in wanted}) if names else site


def _names(paths: Iterable[Path]) -> str:
    return ", ".join(path.name for path in paths)


def revise(member: Member, file: SettingsFile) -> Path | None:
    """Save new content in a member's file. Returns where its earlier bytes are kept; without that copy it fails."""
    path, kept = member.path, None
    if path.exists():
        if settings_file.dumps(file) == settings_file.dumps(member.file):
            return None
        kept = path.parent / HISTORY / path.name / f"{datetime.now():{STAMP}}{path.suffix}"
        try:
            save_bytes(kept, path.read_bytes(), make_folder=True)
        except OSError as error:
            raise unreadable(path, error) from error
    settings_file.save(path, file, make_folder=True)
    return kept


def relinked(file: SettingsFile, settings: Mapping[str, Value]) -> SettingsFile:
    """The file with its ``[link]`` as these network settings make it."""
    params = file.device.by_key
    moved = {params[key].link_field: value for key, value in settings.items() if params[key].link_field}
    return replace(file, link=file.link | moved)


def earlier_versions(path: Path) -> list[Backup]:
    """Of a site's file, each with the time at which it was replaced."""
    return dated((path.parent / HISTORY / path.name).glob("*"))
