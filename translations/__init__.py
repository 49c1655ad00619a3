"""Translation of every string that a user sees. The catalogues are gettext files, one per area."""

import json
import re
from functools import cache
from pathlib import Path

LANGUAGES = {"en": "English", "ru": "Русский"}

_language = "en"


def set_language(code: str) -> None:
    global _language
    _language = code


def language() -> str:
    return _language


def catalogue_files(code: str) -> list[Path]:
    return sorted((Path(__file__).parent / code).glob("*.po"))


@cache
def catalogue(code: str) -> dict[str, str]:
    """polib takes five times as long, at every start. ``translations.check`` confirms that the two read the same."""
    text = "\n".join(path.read_text(encoding="utf-8") for path in catalogue_files(code))
    pairs = re.findall(r'^msgid (".*")\nmsgstr (".*")', text.replace('"\n"', ""), re.MULTILINE)
    # The escapes of a gettext string are those of JSON.
    words = json.loads(f"[{','.join(word for pair in pairs for word in pair)}]", strict=False)
    return {message: text for message, text in zip(words[::2], words[1::2], strict=True) if message and text}


def tr(message: str, /, **fields: object) -> str:
    """Translate a literal message now and fill its ``{fields}``."""
    text = catalogue(_language).get(message, message)
    return text.format(**fields) if fields else text


class Lazy:
    """A message declared at import time and translated each time ``str()`` is taken of it."""

    __slots__ = ("fields", "message")

    def __init__(self, message: str, /, **fields: object) -> None:
        self.message = message
        self.fields = fields

    def __str__(self) -> str:
        return tr(self.message, **self.fields)

    def __repr__(self) -> str:
        return f"Lazy({self.message!r})"


Label = str | Lazy
"""Text for a user. A plain ``str`` is already translated, or the same in every language."""
