"""A user's comments in a settings file, carried into the text that replaces it.

A TOML library cannot do this for us: people's files have decimal commas, titles and keys in any letter case.
"""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from drivers.files.toml_text import MOST_COLUMNS, entry_lines, line_names, with_comment, without_title

_CODE = re.compile(r"""(?:"(?:[^"\\]|\\.)*+"|'[^']*+'|[^#])*+""")
"""A line up to the first # that is outside quotes."""


@dataclass(frozen=True)
class _Line:
    name: str
    """Of the entry or the section; empty for any other line."""
    code: str
    comment: str


def _lines(lines: list[str]) -> Iterator[_Line]:
    for name, line in zip(line_names(lines), lines, strict=True):
        code = _CODE.match(line)
        assert code
        yield _Line(name, code[0].rstrip(), line[code.end() :].strip())


def _as_comment(text: str) -> str:
    printable = "".join(character if character.isprintable() else " " for character in text.strip())
    if not printable.startswith("#"):
        printable = f"# {printable}"
    return printable[:MOST_COLUMNS]


def carry_comments(old: str, new: str, is_ours: Callable[[str, str], bool]) -> str:
    """Each comment stays above or beside its entry; those of an entry that is gone move to the end.

    ``is_ours`` gets an entry's name and the comment beside it, and says whether the program wrote that one.
    """
    old_lines = entry_lines(old)
    entries = without_title(old_lines)
    # Whatever stands above the first entry is about the whole file.
    first = next((n for n, name in enumerate(line_names(entries)) if name), 0)
    result = [_as_comment(line) for line in old_lines[:first] if line.strip()]

    above: dict[str, list[str]] = {}
    beside: dict[str, str] = {}
    waiting: list[str] = []
    for line in _lines(entries[first:]):
        if line.name:
            above.setdefault(line.name, []).extend(waiting)
            waiting = []
            if line.comment and not is_ours(line.name, line.comment.removeprefix("#").strip()):
                beside[line.name] = _as_comment(line.comment)
        elif line.comment:
            waiting.append(_as_comment(line.comment))

    for line in _lines(new.rstrip("\n").split("\n")):
        result += above.pop(line.name, [])
        comment = beside.pop(line.name, line.comment)
        text = with_comment(line.code, comment)
        if comment and len(text) > MOST_COLUMNS:
            result += [comment, line.code]
        else:
            result.append(text)

    for comments in above.values():
        result += comments
    result += [_as_comment(f"{name}: {comment.removeprefix('#').strip()}") for name, comment in beside.items()]
    return "\n".join(result + waiting) + "\n"
