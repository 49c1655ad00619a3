"""Draws the Windows and macOS icons from naladka.svg: ``python -m bundle.icons``. Both formats hold PNG images."""

import struct

from PySide6.QtCore import QBuffer, Qt
from PySide6.QtGui import QImage, QImageWriter, QPainter
from PySide6.QtSvg import QSvgRenderer

from app.desktop import ICON

ICO_SIZES = (16, 24, 32, 48, 64, 256)
ICNS_TYPES = {b"ic11": 32, b"ic12": 64, b"ic07": 128, b"ic08": 256, b"ic09": 512}


def render(size: int) -> QImage:
    image = QImage(size, size, QImage.Format.Format_ARGB32)
    image.fill(Qt.GlobalColor.transparent)
    with QPainter(image) as painter:
        QSvgRenderer(str(ICON)).render(painter)
    return image


def _png(size: int) -> bytes:
    buffer = QBuffer()
    QImageWriter(buffer, b"png").write(render(size))
    return bytes(buffer.data().data())


def ico() -> bytes:
    head, body = struct.pack("<3H", 0, 1, len(ICO_SIZES)), b""
    for size in ICO_SIZES:
        image, offset = _png(size), 6 + 16 * len(ICO_SIZES) + len(body)
        head += struct.pack("<4B2H2I", size % 256, size % 256, 0, 0, 1, 32, len(image), offset)
        body += image
    return head + body


def icns() -> bytes:
    def chunk(kind: bytes, data: bytes) -> bytes:
        return kind + struct.pack(">I", 8 + len(data)) + data

    return chunk(b"icns", b"".join(chunk(kind, _png(size)) for kind, size in ICNS_TYPES.items()))


if __name__ == "__main__":
    ICON.with_suffix(".ico").write_bytes(ico())
    ICON.with_suffix(".icns").write_bytes(icns())
