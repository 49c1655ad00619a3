"""Material Design icons, drawn from their font."""

from functools import cache

from fonticon_mdi6 import MDI6
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QFont, QFontDatabase, QIcon, QPainter, QPixmap

_SIZES = (16, 22, 32, 44, 96)
"""Menus and the toolbar at single and double scale, and one to shrink for all else."""


@cache
def _family() -> str:
    return QFontDatabase.applicationFontFamilies(QFontDatabase.addApplicationFont(MDI6.__font_file__))[0]


def draw(name: str, colour: QColor) -> QIcon:
    # The package gives each icon as "mdi6." and its character.
    character = getattr(MDI6, name.replace("-", "_")).partition(".")[2]
    font, icon = QFont(_family()), QIcon()
    for size in _SIZES:
        font.setPixelSize(size)
        pixmap = QPixmap(size, size)
        pixmap.fill(Qt.GlobalColor.transparent)
        with QPainter(pixmap) as painter:
            painter.setFont(font)
            painter.setPen(colour)
            painter.drawText(pixmap.rect(), Qt.AlignmentFlag.AlignCenter, character)
        icon.addPixmap(pixmap)
    return icon
