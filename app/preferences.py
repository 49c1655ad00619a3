"""What the program remembers between runs. A damaged file is set aside, never fatal."""

import json
import locale
import os
import sys
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from drivers.errors import InputError
from drivers.model.link import link_value
from drivers.model.values import Values
from drivers.storage import data_folder, save_bytes
from translations import LANGUAGES

FORMAT = 1
_MOST_RECENT = 10
_WINDOWS_RUSSIAN = 0x19


def _path() -> Path:
    return data_folder() / "preferences.json"


@dataclass
class Preferences:
    language: str = ""
    """Empty: as the system."""
    theme: str = ""
    """``light``, ``dark``, or empty: as the system."""
    link: Values = field(default_factory=dict)
    """What was last chosen in the connection dialog."""
    device: str = ""
    recent: list[str] = field(default_factory=list)
    site: str = ""
    engineer: str = ""
    geometry: str = ""
    instruments: dict[str, str] = field(default_factory=dict)
    """The ``source`` and the ``meter`` that a wizard last used, each as ``KIND@PORT``."""

    set_aside: Path | None = field(default=None, compare=False)
    """Where a damaged file was moved at this start."""

    @classmethod
    def load(cls) -> "Preferences":
        try:
            return cls._from(json.loads(_path().read_bytes()))
        except OSError:
            return cls()
        except (ValueError, TypeError, KeyError, AttributeError, RecursionError, InputError):
            aside = _path().with_suffix(".damaged.json")
            with suppress(OSError):
                _path().replace(aside)
            return cls(set_aside=aside)

    @classmethod
    def _from(cls, stored: dict[str, Any]) -> "Preferences":
        preferences = cls()
        for name, default in preferences._content().items():
            value = stored.get(name, default)
            if type(value) is not type(default):
                raise TypeError(name)
            setattr(preferences, name, value)
        preferences.link = {name: link_value(name, value) for name, value in preferences.link.items()}
        preferences.recent = [str(path) for path in preferences.recent]
        preferences.instruments = {role: str(name) for role, name in preferences.instruments.items()}
        return preferences

    def _content(self) -> dict[str, Any]:
        return {name: value for name, value in asdict(self).items() if name != "set_aside"}

    def save(self) -> None:
        """Preferences that cannot be saved are not worth stopping the user's work for."""
        with suppress(InputError):
            save_bytes(
                _path(),
                json.dumps({"format": FORMAT, **self._content()}, indent=1).encode(),
                make_folder=True,
            )

    def remember_file(self, path: Path) -> None:
        name = str(path.resolve())
        self.recent = [name, *(other for other in self.recent if other != name)][:_MOST_RECENT]
        self.save()

    def effective_language(self) -> str:
        return self.language if self.language in LANGUAGES else system_language()


def system_language() -> str:
    names = [os.environ.get(variable, "") for variable in ("LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG")]
    if sys.platform == "win32":
        import ctypes

        names.append("ru" if ctypes.windll.kernel32.GetUserDefaultUILanguage() & 0xFF == _WINDOWS_RUSSIAN else "en")
    elif sys.platform == "darwin":
        import plistlib

        with suppress(OSError, ValueError, LookupError):
            settings = Path.home() / "Library/Preferences/.GlobalPreferences.plist"
            names.append(plistlib.loads(settings.read_bytes())["AppleLanguages"][0])
    with suppress(ValueError):
        names.append(locale.getlocale()[0] or "")
    return "ru" if next(filter(None, names), "").lower().startswith("ru") else "en"
