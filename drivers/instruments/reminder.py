"""The stored note that a source is on. It outlives a killed run, and is pointed out when that source is next opened."""

import hashlib
import json
from contextlib import suppress
from datetime import datetime

from drivers.files.storage import data_folder, save_bytes
from translations import tr

FORMAT = 1


class Reminder:
    def __init__(self, source: str) -> None:
        """``source`` tells this instrument from every other."""
        self._source = source
        self._path = data_folder() / "sources" / f"{hashlib.sha256(source.encode()).hexdigest()[:16]}.json"

    def save(self) -> None:
        content = {"format": FORMAT, "source": self._source, "since": datetime.now().isoformat(" ", "seconds")}
        save_bytes(self._path, json.dumps(content, indent=1).encode(), make_folder=True)

    def discard(self) -> None:
        with suppress(OSError):
            self._path.unlink()

    def notice(self) -> str:
        """Empty if there is no note. A damaged one still counts."""
        if not self._path.exists():
            return ""
        try:
            since = json.loads(self._path.read_bytes())["since"]
        except (OSError, ValueError, KeyError, TypeError):
            since = "?"
        return tr(
            "An earlier run switched this source on ({since}) and did not switch it off. It is off now. "
            "Check that the sensor which it replaced is connected again.",
            since=since,
        )
