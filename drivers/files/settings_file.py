"""The settings file: TOML with a module's settings, or some of them, and where it came from."""

import re
from dataclasses import dataclass, field
from datetime import datetime
from itertools import groupby
from pathlib import Path

from drivers.devices.catalogue import all_devices, find_device
from drivers.errors import InputError
from drivers.files.storage import MOST_BYTES, NotText, at_line, decode_text, read_text, save_bytes, unreadable
from drivers.files.toml_text import TomlEntry, parse_entries, toml_line
from drivers.model.device import Device
from drivers.model.kinds import Integer
from drivers.model.link import FIELDS, link_value
from drivers.model.param import STORED, Role
from drivers.model.text import fold
from drivers.model.values import Values
from translations import tr

FORMAT = 1
_NAMES_MODEL = re.compile(r"""^[ \t"']*device[ \t"']*=""", re.IGNORECASE | re.MULTILINE)


@dataclass
class SettingsFile:
    device: Device
    settings: Values
    identity: Values = field(default_factory=dict)
    link: Values = field(default_factory=dict)


def extensions() -> list[str]:
    return list(dict.fromkeys(device.extension for device in all_devices()))


def load(path: Path) -> SettingsFile:
    try:
        return parse(read_text(path), path)
    except NotText as error:
        hints = [str(d.foreign_file) for d in all_devices() if d.extension == path.suffix.lower()]
        raise NotText(f"{error} {''.join(hints)}".strip()) from error


def parse(text: str, source: object) -> SettingsFile:
    entries = parse_entries(text, source)
    heading = {fold(entry.key): entry for entry in entries if fold(entry.key) in ("format", "device")}
    file: SettingsFile | None = None
    for entry in sorted(entries, key=lambda entry: (fold(entry.key) != "format", fold(entry.key) != "device")):
        try:
            if entry is heading.get("format"):
                _check_format(entry)
            elif entry is heading.get("device"):
                file = SettingsFile(find_device(str(entry.value)), {})
            elif file:
                _take(file, entry)
        except InputError as error:
            raise at_line(source, entry.line, error) from error
    if file is None:
        raise InputError(tr('{source} does not name its model. Add a line device = "…" at the top.', source=source))
    file.settings = {key: file.settings[key] for key in file.device.ordered(file.settings)}
    return file


def _check_format(entry: TomlEntry) -> None:
    number = int(Integer().coerce(entry.value))
    if number > FORMAT:
        raise InputError(tr("The file has the newer format {number}. Update Naladka to open it.", number=number))
    if number < 1:
        raise InputError(tr("There is no format {number}. Write format = 1.", number=number))


def _take(file: SettingsFile, entry: TomlEntry) -> None:
    section, _, name = entry.key.partition(".")
    if fold(section) == "identity":
        if not isinstance(entry.value, str | int | float):
            raise InputError(tr("Text in quotes is expected, not {text}.", text=entry.value))
        names = {fold(param.name): param.name for param in file.device.having(Role.IDENTITY)}
        file.identity[names.get(fold(name), name)] = entry.value
        return
    if fold(section) == "link":
        name = fold(name).replace("-", "_")
        if name == "device" and find_device(str(entry.value)) is file.device:
            return
        if name not in FIELDS:
            raise InputError(tr("[link] has no key {key}. Its keys are: {keys}.", key=name, keys=", ".join(FIELDS)))
        file.link[name] = link_value(name, entry.value)
        return
    param = file.device.find(entry.key)
    if param.role not in STORED:
        raise InputError(tr("{key} is not a setting, so a file cannot hold it. Remove the line.", key=param.key))
    if param.key in file.settings:
        raise InputError(tr("{key} is given twice. Keep one.", key=param.key))
    try:
        file.settings[param.key] = param.kind.coerce(entry.value)
    except InputError as error:
        raise InputError(f"{param.key}: {error}") from error


def dumps(file: SettingsFile) -> str:
    device = file.device
    lines = [toml_line("format", FORMAT), toml_line("device", device.id)]
    for section, values in (("link", file.link), ("identity", file.identity)):
        if values:
            lines += ["", f"[{section}]", *(toml_line(name, value) for name, value in values.items())]
    order = [section.id for section in device.sections]
    params = sorted((device.by_key[key] for key in device.ordered(file.settings)), key=lambda p: order.index(p.section))
    for section, own in groupby(params, lambda param: param.section):
        lines += ["", f"[{section}]"]
        for param in own:
            comment = ", ".join(filter(None, (str(param.label), device.unit(param.key, file.settings))))
            lines.append(toml_line(param.name, file.settings[param.key], comment))
    return "\n".join(lines) + "\n"


def save(path: Path, file: SettingsFile, make_folder: bool = False) -> Path | None:
    """Returns where a copy was kept, if the file there was no settings file, such as another program's."""
    kept = None
    try:
        before = path.read_bytes() if path.is_file() else b""
    except OSError as error:
        raise unreadable(path, error) from error
    if before.strip() and (len(before) > MOST_BYTES or not _NAMES_MODEL.search(decode_text(before) or "")):
        kept = path.with_name(f"{path.name}.{datetime.now():%Y%m%d-%H%M%S}.bak")
        save_bytes(kept, before)
    save_bytes(path, dumps(file).encode("utf-8", "replace"), make_folder)
    return kept
