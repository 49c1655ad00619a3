"""Translation of every string that a user sees. The catalogues are gettext files, one per area."""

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
def _catalogue(code: str) -> dict[str, str]:
    if code == "en":
        return {}
    import polib

    return {e.msgid: e.msgstr for path in catalogue_files(code) for e in polib.pofile(str(path)) if e.msgstr}


def tr(message: str, /, **fields: object) -> str:
    """Translate a literal message now and fill its ``{fields}``."""
    text = _catalogue(_language).get(message, message)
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
