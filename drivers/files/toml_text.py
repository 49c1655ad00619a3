"""TOML as people edit it, flattened to dotted keys that remember their lines."""

import json
import re
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from drivers.model.text import fold
from drivers.storage import at_line as at_line
from translations import tr

_HEADER = re.compile(r"\s*\[([^\]]*)\]")
_ENTRY = re.compile(r"""((?:"(?:[^"\\]|\\.)*+"|'[^']*+'|[^=#"'])++=\s*+)(.*)""")
_NUMBER = re.compile(r"([+-]?)(\d*)(?:[.,](\d+))?(e[+-]?\d+)?", re.ASCII)
_THOUSANDS = re.compile(r"(?<=\d)(?<!\d{4})\s(?=\d{3}(?!\d))")
_BARE_NAME = re.compile(r"[A-Za-z0-9_-]+")
_LONG_TEXT = re.compile(
    r"""^([^\n=#]++=[ \t]*+)("{3}(?:[^"\\]|\\.|"(?!""))*+"{3,5}|'{3}(?:[^']|'(?!''))*+'{3,5})(.*?)$""",
    re.MULTILINE | re.DOTALL,
)
"""An entry whose text is in triple quotes: what stands before it, the text, and the rest of its last line."""
MOST_COLUMNS = 1000
NOTES = "notes"
"""The section of free text, whose names and lengths are the user's to choose."""
DESCRIPTION = "description.text"
"""The entry in which a file of a user's own model carries that model's description."""


@dataclass(frozen=True)
class TomlEntry:
    key: str
    value: Any
    line: int


def _dotted(key: str) -> str:
    """A key without quotes, spaces or letter case."""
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
        value = sign + (whole.lstrip("0") or "0")  # TOML allows neither 007 nor .5
        if fraction:
            value += f".{fraction}"
        value += exponent
    return f"{key} {value}"


def _mended_note(line: str) -> str:
    """Its name is taken whole, so that it may have spaces, and ``ch1`` may stand beside ``ch1.sensor``."""
    name, _, value = line.partition("=")
    if '"' in name or "'" in name:
        return _mended(line)
    return _mended(f"{_toml_value(name.strip())} ={value}")


def entry_lines(text: str) -> list[str]:
    """The lines, with a text that runs over several put on the first of them, so that the rest keep their numbers."""

    def joined(found: re.Match[str]) -> str:
        try:
            value = tomllib.loads(f"text = {found[2]}")["text"]
        except ValueError:
            return found[0]
        return found[1] + _toml_value(value) + found[3] + "\n" * found[2].count("\n")

    return _LONG_TEXT.sub(joined, text).split("\n")


def without_title(lines: list[str]) -> list[str]:
    """Words above the first entry are a title."""
    first = next((n for n, line in enumerate(lines) if _HEADER.match(line) or "=" in line.partition("#")[0]), 0)
    return [""] * first + lines[first:]


def _flattened(table: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in table.items():
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{name}.")
        else:
            yield prefix + name, value


def line_names(lines: list[str]) -> Iterator[str]:
    """For each line its entry's whole key in the form for matching, or "[section]", or nothing."""
    prefix = ""
    for line in lines:
        if header := _HEADER.match(line):
            prefix = _dotted(header[1]) + "."
            yield f"[{_dotted(header[1])}]"
        elif entry := _ENTRY.fullmatch(line):
            yield prefix + _dotted(entry[1])
        else:
            yield ""


def parse_entries(text: str, source: object) -> list[TomlEntry]:
    lines = without_title(entry_lines(text))
    numbers: dict[str, int] = {}
    mended = []
    for number, (line, key) in enumerate(zip(lines, line_names(lines), strict=True), 1):
        if key.startswith(f"{NOTES}."):
            mended.append(_mended_note(line))
        elif key == DESCRIPTION:
            mended.append(line)
        elif len(line) > MOST_COLUMNS:
            raise at_line(source, number, tr("The line is too long. Is it the right file?"))
        else:
            mended.append(_mended(line))
    for number, (line, key) in enumerate(zip(lines, line_names(lines), strict=True), 1):
        if not key or _HEADER.match(line):
            continue
        if key in numbers:
            typed = line.partition("=")[0].strip()
            twice = tr("{key} is already given in line {line}. Keep one.", key=typed, line=numbers[key])
            raise at_line(source, number, twice)
        numbers[key] = number
    try:
        entries = list(_flattened(tomllib.loads("\n".join(mended))))
    except (ValueError, RecursionError) as error:
        place = re.search(r"line (\d+)", str(error))
        number = min(int(place[1]), len(lines)) if place else len(text.rstrip().split("\n"))
        message = tr(
            'Cannot understand “{text}”. Write [section] once, then name = value, with text in straight quotes (").',
            text=lines[number - 1].strip()[:80],
        )
        raise at_line(source, number, message) from error
    return [TomlEntry(key, value, numbers.get(_dotted(key), 1)) for key, value in entries]


def _toml_value(value: str | float) -> str:
    if isinstance(value, str):
        # JSON's escapes are all valid in TOML, which wants DEL escaped too.
        return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
    if isinstance(value, bool):
        return str(value).lower()
    return str(value)


def with_comment(code: str, comment: str) -> str:
    return f"{code:<31} {comment}" if comment else code


def toml_line(name: str, value: str | float, label: str = "") -> str:
    key = name if _BARE_NAME.fullmatch(name) else _toml_value(name)
    printable = "".join(character for character in label if character.isprintable())
    code = f"{key} = {_toml_value(value)}"
    line = with_comment(code, f"# {printable}" if printable else "")
    return line if len(line) <= MOST_COLUMNS else code


def toml_header(section: str) -> str:
    return f"[{section if _BARE_NAME.fullmatch(section) else _toml_value(section)}]"


def description_lines(text: str) -> str:
    """The section with a description, which stays readable line by line."""
    escaped = text.replace("\\", "\\\\").replace('"""', '""\\"')
    return f'\n[description]\ntext = """\n{escaped}"""\n'
