"""The settings file: TOML with a module's settings, or some of them, and where it came from."""

import os
import re
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import partial
from itertools import groupby
from pathlib import Path
from typing import Any

from drivers.devices.catalogue import family_heads, find_model, stored_model
from drivers.errors import InputError
from drivers.files.comments import carry_comments
from drivers.files.source import FromFile, Source
from drivers.files.toml_text import (
    DESCRIPTION,
    NOTES,
    TomlEntry,
    description_lines,
    parse_entries,
    toml_header,
    toml_line,
)
from drivers.model.bilingual import Bilingual
from drivers.model.device import Device
from drivers.model.kinds import Integer
from drivers.model.link import FIELDS, link_value
from drivers.model.naming import Names
from drivers.model.notes import Notes
from drivers.model.param import STORED, Role
from drivers.model.text import fold
from drivers.model.values import Values
from drivers.storage import MOST_BYTES, NotText, at_line, read_text, save_bytes, unreadable
from translations import LANGUAGES, Lazy, catalogue, tr

FORMAT = 1
_MOST_WITH_DESCRIPTION = 32 * MOST_BYTES
"""The largest description, with a long line for each of its settings. A backup that is saved must open again."""
_DESCRIPTION_HEADER = re.compile(r"^[ \t]*\[description\]", re.MULTILINE)
_DEVICE_ENTRY = re.compile(r"^\s*device\s*=", re.MULTILINE | re.IGNORECASE)
_PARAM_HEADER = re.compile(r"^[ \t]*\[\[param\]\]", re.MULTILINE)


@dataclass
class SettingsFile:
    device: Device
    settings: Values
    identity: Values = field(default_factory=dict)
    link: Values = field(default_factory=dict)
    source: Source | None = field(default=None, compare=False)
    notes: Notes = field(default_factory=dict)

    @property
    def names(self) -> Names:
        return Names(self.device, self.notes)


def extensions() -> list[str]:
    return list(dict.fromkeys(device.extension for device in family_heads()))


def read_settings_text(path: Path) -> str:
    """Only a file that carries a description may be over the usual size."""
    try:
        return read_text(path)
    except InputError:
        with suppress(InputError):
            if _DESCRIPTION_HEADER.search(text := read_text(path, _MOST_WITH_DESCRIPTION)):
                return text
        raise


def load(path: Path) -> SettingsFile:
    try:
        file = parse(read_settings_text(path), path)
    except NotText as error:
        hints = [str(d.foreign_file) for d in family_heads() if d.extension == path.suffix.lower()]
        raise NotText(f"{error} {''.join(hints)}".strip()) from error
    file.source = FromFile(path)
    return file


def parse(text: str, source: object) -> SettingsFile:
    if _PARAM_HEADER.search(text) and not _DEVICE_ENTRY.search(text):
        raise InputError(
            tr(
                "{source} describes a model and holds no settings. Add it as a model, or name it with --device.",
                source=source,
            )
        )
    entries = parse_entries(text, source)
    description = "".join(str(entry.value) for entry in entries if entry.key == DESCRIPTION)
    entries = [entry for entry in entries if entry.key != DESCRIPTION]
    heading = {fold(entry.key): entry for entry in entries if fold(entry.key) in ("format", "device")}
    file: SettingsFile | None = None
    # The format and the model say how to read the rest, wherever they stand.
    turns = {"format": 0, "device": 1}
    for entry in sorted(entries, key=lambda entry: turns.get(fold(entry.key), len(turns))):
        try:
            if entry is heading.get("format"):
                _check_format(entry)
            elif entry is heading.get("device"):
                file = SettingsFile(stored_model(str(entry.value), description, tr("its description")), {})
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


def _note_text(value: object) -> str:
    """A bare number is refused: it may be a setting that has strayed here, and would never be written."""
    lines: list[Any] = value if isinstance(value, list) else [value]
    if not all(isinstance(line, str) for line in lines):
        raise InputError(tr("Text in quotes is expected, not {text}.", text=value))
    return "\n".join(lines)


def _take(file: SettingsFile, entry: TomlEntry) -> None:
    section, _, name = entry.key.partition(".")
    if fold(section) == NOTES:
        file.notes[name or NOTES] = _note_text(entry.value)
        return
    if fold(section) == "identity":
        if not isinstance(entry.value, str | int | float):
            raise InputError(tr("Text in quotes is expected, not {text}.", text=entry.value))
        names = {fold(param.name): param.name for param in file.device.having(Role.IDENTITY)}
        file.identity[names.get(fold(name), name)] = entry.value
        return
    if fold(section) == "link":
        name = fold(name).replace("-", "_")
        if name == "device" and (entry.value == file.device.id or find_model(str(entry.value)) is file.device):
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
    return _own_text(file) + _carried_text(file.device)


def _carried_text(device: Device) -> str:
    return description_lines(device.description) if device.description else ""


def _own_text(file: SettingsFile) -> str:
    device = file.device
    lines = [toml_line("format", FORMAT), toml_line("device", device.id)]
    for section, values in (("link", file.link), ("identity", file.identity), (NOTES, file.notes)):
        if values:
            lines += ["", f"[{section}]", *(toml_line(name, value) for name, value in values.items())]
    order = {section.id: place for place, section in enumerate(device.sections)}
    params = sorted((device.by_key[key] for key in device.ordered(file.settings)), key=lambda p: order[p.section])
    for section, own in groupby(params, lambda param: param.section):
        lines += ["", toml_header(section)]
        for param in own:
            comment = ", ".join(filter(None, (str(param.label), device.unit(param.key, file.settings))))
            lines.append(toml_line(param.name, file.settings[param.key], comment))
    return "\n".join(lines) + "\n"


def _wordings(label: object) -> set[str]:
    """A label in each language, since a file may have been saved in any of them."""
    if isinstance(label, Bilingual):
        return set(label.texts.values())
    if not isinstance(label, Lazy):
        return {str(label)}
    return {catalogue(code).get(label.message, label.message).format(**label.fields) for code in LANGUAGES}


def _is_label(device: Device, key: str, comment: str) -> bool:
    """Whether the comment beside a key is the one that ``dumps`` writes."""
    try:
        param = device.find(key)
    except InputError:
        return False
    labels = _wordings(param.label)
    if comment in labels:
        return True
    label, _, unit = comment.rpartition(", ")
    if param.unit_key:  # the user names this unit, and may have renamed it since
        return label in labels and " " not in unit
    return label in labels and unit in _wordings(param.unit)


def _keep_copy(path: Path) -> Path | None:
    try:
        content = path.read_bytes()
    except OSError as error:
        raise unreadable(path, error) from error
    if not content.strip():
        return None
    time = datetime.now()
    while os.path.lexists(copy := path.with_name(f"{path.name}.{time:%Y%m%d-%H%M%S}.bak")):
        time += timedelta(seconds=1)
    save_bytes(copy, content)
    return copy


def _earlier_text(path: Path, device: Device) -> str | None:
    """None unless it is a sound settings file of that model."""
    try:
        text = read_settings_text(path)
        return text if parse(text, path).device is device else None
    except InputError:
        return None


def save(path: Path, file: SettingsFile, make_folder: bool = False, keep_copy: bool = False) -> Path | None:
    """Save exactly these settings, with the user's comments from the file that is there.

    Another model's file, another program's or a damaged one is first copied. Returns where the copy is.
    """
    text, copy = _own_text(file), None
    if os.path.isfile(path):  # noqa: PTH113 - Path.is_file raises in a folder that may not be entered
        earlier = _earlier_text(path, file.device)
        if earlier is None or keep_copy:
            copy = _keep_copy(path)
        if earlier is not None:
            text = carry_comments(earlier, text, partial(_is_label, file.device))
    save_bytes(path, (text + _carried_text(file.device)).encode("utf-8", "replace"), make_folder)
    return copy
