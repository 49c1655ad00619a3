"""Material Design icons, drawn from the font that QtAwesome ships.

QtAwesome itself is not imported: it loads every Qt class and twelve fonts, which takes longer than an empty window
takes to open, and on Windows it installs those fonts for the user.
"""

import json
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QFont, QFontDatabase, QIcon, QPainter, QPixmap

_SIZES = (16, 22, 32, 44, 96)
"""Menus and the toolbar at single and double scale, and one to shrink for all else."""


@cache
def _font() -> tuple[str, dict[str, str]]:
    """The family, and each icon's code point in hexadecimal."""
    package = find_spec("qtawesome")
    assert package and package.origin
    folder = Path(package.origin).with_name("fonts")
    font, names = (next(folder.glob(f"materialdesignicons6-*.{kind}")) for kind in ("ttf", "json"))
    family = QFontDatabase.applicationFontFamilies(QFontDatabase.addApplicationFont(str(font)))[0]
    return family, json.loads(names.read_bytes())


def draw(name: str, colour: QColor) -> QIcon:
    family, codes = _font()
    font, icon = QFont(family), QIcon()
    for size in _SIZES:
        font.setPixelSize(size)
        pixmap = QPixmap(size, size)
        pixmap.fill(Qt.GlobalColor.transparent)
        with QPainter(pixmap) as painter:
            painter.setFont(font)
            painter.setPen(colour)
            painter.drawText(pixmap.rect(), Qt.AlignmentFlag.AlignCenter, chr(int(codes[name], 16)))
        icon.addPixmap(pixmap)
    return icon
