"""TOML as people edit it, flattened to dotted keys that remember their lines."""

import json
import re
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from drivers.files.storage import at_line as at_line
from drivers.model.text import fold
from translations import tr

_HEADER = re.compile(r"\s*\[([^\]]*)\]")
_ENTRY = re.compile(r"""((?:"[^"]*+"|'[^']*+'|[^=#"'])++=\s*+)(.*)""")
_NUMBER = re.compile(r"([+-]?)(\d*)(?:[.,](\d+))?(e[+-]?\d+)?", re.ASCII)
_THOUSANDS = re.compile(r"(?<=\d)(?<!\d{4})\s(?=\d{3}(?!\d))")
MOST_COLUMNS = 1000


@dataclass(frozen=True)
class TomlEntry:
    key: str
    value: Any
    line: int


def _dotted(key: str) -> str:
    return fold(re.sub(r"""["'\s=]""", "", key))


def _quoted(name: str) -> str:
    """TOML wants quotes around a name with Cyrillic letters, which may be only look-alikes."""
    if name.isascii() or "'" in name or '"' in name:
        return name
    return re.sub(r"[\w-]+", lambda word: f'"{word[0]}"', name)


def _mended(line: str) -> str:
    """Accept a decimal comma, TRUE, a typographic minus, and no-break spaces around the value."""
    found = _ENTRY.fullmatch(line)
    if not found:
        return _quoted(line.strip()) if _HEADER.match(line) else line.strip()
    key, value = _quoted(" ".join(found[1].split())), found[2].rstrip()
    word = _THOUSANDS.sub("", value.partition("#")[0].strip().lower().replace("−", "-").replace("–", "-"))
    if word in ("true", "false", "nan", "inf", "-inf"):
        value = word
    elif (number := _NUMBER.fullmatch(word)) and (number[2] or number[3]):
        sign, whole, fraction, exponent = number.groups("")
        value = f"{sign}{whole.lstrip('0') or 0}{'.' if fraction else ''}{fraction}{exponent}"
    return f"{key} {value}"


def _without_title(lines: list[str]) -> list[str]:
    """Words above the first entry are a title."""
    first = next((n for n, line in enumerate(lines) if _HEADER.match(line) or "=" in line.partition("#")[0]), 0)
    return [""] * first + lines[first:]


def _flattened(table: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in table.items():
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{name}.")
        else:
            yield prefix + name, value


def parse_entries(text: str, source: object) -> list[TomlEntry]:
    lines = _without_title(text.split("\n"))
    numbers: dict[str, int] = {}
    section = ""
    for number, line in enumerate(lines, 1):
        if len(line) > MOST_COLUMNS:
            raise at_line(source, number, tr("The line is too long. Is it the right file?"))
        if header := _HEADER.match(line):
            section = _dotted(header[1]) + "."
        elif entry := _ENTRY.fullmatch(line):
            key = section + _dotted(entry[1])
            if key in numbers:
                twice = tr(
                    "{key} is already given in line {line}. Keep one.",
                    key=entry[1].strip("= \t"),
                    line=numbers[key],
                )
                raise at_line(source, number, twice)
            numbers[key] = number
    try:
        entries = list(_flattened(tomllib.loads("\n".join(map(_mended, lines)))))
    except (ValueError, RecursionError) as error:
        place = re.search(r"line (\d+)", str(error))
        number = min(int(place[1]), len(lines)) if place else len(text.rstrip().split("\n"))
        message = tr(
            'Cannot understand “{text}”. Write [section] once, then name = value, with text in straight quotes (").',
            text=lines[number - 1].strip()[:80],
        )
        raise at_line(source, number, message) from error
    return [TomlEntry(key, value, numbers.get(_dotted(key), 1)) for key, value in entries]


def toml_line(name: str, value: Any, comment: str = "") -> str:
    import tomlkit

    # tomlkit writes ESC as \e, which only TOML 1.1 has; JSON's escapes are all valid TOML 1.0.
    if isinstance(value, str):
        text = json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
    else:
        text = tomlkit.item(value).as_string()
    line = f"{tomlkit.key(name).as_string()} = {text}"
    printable = "".join(character for character in comment if character.isprintable())
    return f"{line:<31} # {printable}" if printable else line
