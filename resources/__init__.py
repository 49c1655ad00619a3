"""Icons, help pages and example settings files."""

from pathlib import Path

FOLDER = Path(__file__).parent
