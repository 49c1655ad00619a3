"""The program among the desktop's others: the display, file association, and one window per user."""

from resources import FOLDER

ICON = FOLDER / "icons" / "naladka.svg"
