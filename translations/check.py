"""Compares the catalogues with the source: ``python -m translations.check [PATH...]``.

Missing messages are printed as entries to paste into a catalogue. With paths, only the messages of
those files and folders are looked for, and stale entries are not reported.
"""

import ast
import string
import sys
from collections.abc import Iterable
from pathlib import Path

import polib

from translations import LANGUAGES, catalogue, catalogue_files

ROOT = Path(__file__).parent.parent
PACKAGES = ("app", "widgets", "calibration", "reports", "drivers")


def source_messages(paths: Iterable[Path]) -> tuple[dict[str, None], list[str]]:
    """The literals given to ``tr`` and ``Lazy``, in order, and the places that give something else."""
    messages: dict[str, None] = {}
    problems = []
    for file in (f for path in paths for f in ([path] if path.is_file() else sorted(path.rglob("*.py")))):
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Call) and getattr(node.func, "id", "") in ("tr", "Lazy"):
                first = node.args[0]
                if isinstance(first, ast.Constant) and isinstance(first.value, str):
                    messages[first.value] = None
                else:
                    problems.append(f"# {file}:{node.lineno}: the message is not a literal")
    return messages, problems


def _fields(text: str) -> set[str]:
    return {name for _, name, _, _ in string.Formatter().parse(text) if name}


def catalogue_problems(messages: dict[str, None], files: Iterable[Path], whole: bool) -> list[str]:
    problems = []
    homes: dict[str, str] = {}
    for file in files:
        for entry in polib.pofile(str(file)):
            where = f"# {file.name}: {entry.msgid!r}"
            if whole and entry.msgid not in messages:
                problems.append(f"{where} is no longer in the source")
            elif whole and entry.msgid in homes:
                problems.append(f"{where} is also in {homes[entry.msgid]}")
            elif entry.msgstr and _fields(entry.msgid) != _fields(entry.msgstr):
                problems.append(f"{where} has other fields in its translation")
            elif whole and entry.msgstr and entry.msgid not in catalogue(file.parent.name):
                problems.append(f"{where} is not read at run time: leave no space or comment inside an entry")
            if entry.msgstr and not entry.fuzzy:
                homes[entry.msgid] = file.name
    return problems + [polib.POEntry(msgid=text).__unicode__(0) for text in messages if text not in homes]


def check(paths: list[Path]) -> list[str]:
    messages, problems = source_messages(paths or [ROOT / name for name in PACKAGES])
    for code in LANGUAGES.keys() - {"en"}:
        problems += catalogue_problems(messages, catalogue_files(code), whole=not paths)
    return problems


if __name__ == "__main__":
    found = check([Path(argument) for argument in sys.argv[1:]])
    print("\n".join(found) or "The catalogues match the source.")
    sys.exit(bool(found))
