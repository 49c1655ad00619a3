"""Prints a document on A4 pages, to a PDF or a printer. The only part of reports that touches Qt."""

import os
import sys
from functools import cache

from PySide6.QtCore import QBuffer, QByteArray, QCoreApplication, QMarginsF, QRectF, QSizeF, Qt, QUrl
from PySide6.QtGui import (
    QAbstractTextDocumentLayout,
    QFont,
    QGuiApplication,
    QImage,
    QPagedPaintDevice,
    QPageLayout,
    QPageSize,
    QPainter,
    QPalette,
    QPdfWriter,
    QTextCursor,
    QTextDocument,
    QTextFormat,
)
from PySide6.QtSvg import QSvgRenderer

from reports import svg
from reports.document import Document, Heading, Plot
from reports.html import render_html
from translations import tr

A4 = QPageLayout(
    QPageSize(QPageSize.PageSizeId.A4),
    QPageLayout.Orientation.Portrait,
    QMarginsF(20, 12, 12, 10),
    QPageLayout.Unit.Millimeter,
)
_DPI = 96
_FOOTER = 26
_ROOM_BELOW_HEADING = 110


@cache
def _application() -> QCoreApplication:
    """Fonts need an application, but not a display."""
    headless = ["-platform", "offscreen"] if sys.platform.startswith("linux") else []
    if headless and not QGuiApplication.instance():
        os.environ.pop("QT_QPA_PLATFORMTHEME", None)
    return QGuiApplication.instance() or QGuiApplication(["naladka", *headless])


def _laid_out(document: Document, page: QSizeF, ruler: QImage) -> QTextDocument:
    text = QTextDocument()
    text.documentLayout().setPaintDevice(ruler)
    text.setUseDesignMetrics(True)
    text.setDocumentMargin(1)
    plots: list[Plot] = []

    def draw(plot: Plot) -> str:
        plots.append(plot)
        return f'<img src="plot{len(plots)}" width="{svg.WIDTH}" height="{svg.HEIGHT}">'

    text.setHtml(render_html(document, draw))
    for number, plot in enumerate(plots, 1):
        image = QImage(3 * svg.WIDTH, 3 * svg.HEIGHT, QImage.Format.Format_RGB32)
        image.fill(Qt.GlobalColor.white)
        with QPainter(image) as painter:
            QSvgRenderer(QByteArray(svg.render_svg(plot).encode())).render(painter)
        text.addResource(QTextDocument.ResourceType.ImageResource, QUrl(f"plot{number}"), image)
    text.setPageSize(page)
    _keep_headings_with_their_text(text, {b.text for b in document.blocks if isinstance(b, Heading)})
    return text


def _keep_headings_with_their_text(text: QTextDocument, headings: set[str]) -> None:
    height = text.pageSize().height()
    block = text.begin()
    while block.isValid():
        if block.text() in headings and QTextCursor(block).currentTable() is None:
            top = text.documentLayout().blockBoundingRect(block).top()
            if height - top % height < _ROOM_BELOW_HEADING:
                block_format = block.blockFormat()
                block_format.setPageBreakPolicy(QTextFormat.PageBreakFlag.PageBreak_AlwaysBefore)
                QTextCursor(block).setBlockFormat(block_format)
        block = block.next()


def paint_pages(document: Document, device: QPagedPaintDevice) -> None:
    """The layout is made at a fixed resolution, so that it is the same on every screen and printer."""
    inches = device.pageLayout().paintRect(QPageLayout.Unit.Inch)
    page = QSizeF(inches.width() * _DPI, inches.height() * _DPI - _FOOTER)
    ruler = QImage(1, 1, QImage.Format.Format_RGB32)
    ruler.setDotsPerMeterX(round(_DPI / 0.0254))
    ruler.setDotsPerMeterY(round(_DPI / 0.0254))
    text = _laid_out(document, page, ruler)
    small = QFont(text.defaultFont())
    small.setPixelSize(10)
    with QPainter(device) as painter:
        painter.scale(device.logicalDpiX() / _DPI, device.logicalDpiY() / _DPI)
        for number in range(text.pageCount()):
            if number:
                device.newPage()
            context = QAbstractTextDocumentLayout.PaintContext()
            context.palette = QPalette(Qt.GlobalColor.white)
            context.palette.setColor(QPalette.ColorRole.Text, Qt.GlobalColor.black)
            context.clip = QRectF(0, number * page.height(), page.width(), page.height())
            painter.save()
            painter.translate(0, -number * page.height())
            painter.setClipRect(context.clip)
            text.documentLayout().draw(painter, context)
            painter.restore()
            footer = QRectF(0, page.height() + 8, page.width(), _FOOTER - 8)
            painter.setFont(small)
            painter.drawText(footer.adjusted(0, 0, -120, 0), Qt.AlignmentFlag.AlignLeft, document.title)
            position = tr("Page {number} of {count}", number=number + 1, count=text.pageCount())
            painter.drawText(footer, Qt.AlignmentFlag.AlignRight, position)


def render_pdf(document: Document) -> bytes:
    _application()
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setTitle(document.title)
    writer.setCreator("Naladka")
    writer.setPageLayout(A4)
    paint_pages(document, writer)
    return bytes(buffer.data().data())
