"""Prints a document on A4 pages, to a PDF or a printer. The only part of reports that touches Qt."""

import os
import sys
from collections.abc import Iterator
from functools import cache
from itertools import takewhile

from PySide6.QtCore import QBuffer, QByteArray, QCoreApplication, QMarginsF, QRectF, Qt, QUrl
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
)
from PySide6.QtSvg import QSvgRenderer

from reports import svg
from reports.document import Document, Heading, Paragraph, Plot, Signature
from reports.html import render_html
from reports.pagination import Band, Cut, paginate
from translations import Lazy

A4 = QPageLayout(
    QPageSize(QPageSize.PageSizeId.A4),
    QPageLayout.Orientation.Portrait,
    QMarginsF(20, 12, 12, 10),
    QPageLayout.Unit.Millimeter,
)
_DPI = 96
_FOOTER = 26
_CELL_INSET = 4
"""From a row's upper border to its text."""


@cache
def _application() -> QCoreApplication:
    """Fonts need an application, but not a display."""
    headless = ["-platform", "offscreen"] if sys.platform.startswith("linux") else []
    if headless and not QGuiApplication.instance():
        os.environ.pop("QT_QPA_PLATFORMTHEME", None)
    return QGuiApplication.instance() or QGuiApplication(["naladka", *headless])


def _laid_out(document: Document, width: float, ruler: QImage) -> QTextDocument:
    text = QTextDocument()
    text.documentLayout().setPaintDevice(ruler)
    text.setUseDesignMetrics(True)
    text.setDocumentMargin(1)
    font = text.defaultFont()
    font.setFeature(QFont.Tag("liga"), 0)  # a search for "file" would miss a ligature
    text.setDefaultFont(font)
    plots: list[Plot] = []

    def draw(plot: Plot) -> str:
        plots.append(plot)
        return f'<img src="plot{len(plots)}" width="{svg.WIDTH}" height="{svg.HEIGHT}">'

    text.setHtml(render_html(document, draw))
    for number, plot in enumerate(plots, 1):
        image = QImage(3 * svg.WIDTH, 3 * svg.HEIGHT, QImage.Format.Format_RGB32)
        image.fill(Qt.GlobalColor.white)
        with QPainter(image) as painter:
            QSvgRenderer(QByteArray(svg.render_svg(plot, document.language).encode())).render(painter)
        text.addResource(QTextDocument.ResourceType.ImageResource, QUrl(f"plot{number}"), image)
    text.setTextWidth(width)
    return text


def _cuts(text: QTextDocument, headings: set[str]) -> Iterator[Cut]:
    """A heading, a table's header and a group's title each stay with what follows them."""
    layout = text.documentLayout()
    block, glued = text.begin(), False
    while block.isValid():
        if table := QTextCursor(block).currentTable():
            cells = [table.cellAt(row, 0) for row in range(table.rows())]
            tops = [layout.blockBoundingRect(cell.firstCursorPosition().block()).top() - _CELL_INSET for cell in cells]
            header = (tops[0], tops[1]) if table.format().headerRowCount() and len(tops) > 1 else None
            titles = {row for row, cell in enumerate(cells) if cell.columnSpan() > 1 or (header and not row)}
            for row, cell in enumerate(cells):
                # A cut here would leave the first or the last row of a group alone on its page.
                orphans = row - 2 in titles or row + 1 in titles or row + 1 == len(cells)
                if not glued and (not row or row in titles or not orphans):
                    yield Cut(tops[row], header if row else None)
                glued = bool(header and not row) or cell.columnSpan() > 1
            block = table.lastCursorPosition().block()
        elif block.text():
            top = layout.blockBoundingRect(block).top()
            yield from (Cut(top + block.layout().lineAt(n).y()) for n in range(glued, block.layout().lineCount()))
            glued = block.text() in headings
        block = block.next()


def _without_last_cuts(document: Document, text: QTextDocument, cuts: list[Cut]) -> list[Cut]:
    """A signature alone on a page would sign nothing. A verdict stays with all that follows it, too."""
    verdicts = [block for block in document.blocks if isinstance(block, Paragraph) and block.boxed]
    if verdicts:
        end = QTextCursor(text)
        end.movePosition(QTextCursor.MoveOperation.End)
        found = text.find(verdicts[-1].text, end, QTextDocument.FindFlag.FindBackward)
        if not found.isNull():
            top = text.documentLayout().blockBoundingRect(found.block()).top()
            return [cut for cut in cuts if cut.y < top]
    signatures = list(takewhile(lambda block: isinstance(block, Signature), reversed(document.blocks)))
    return cuts[: -len(signatures)]


def _draw_band(painter: QPainter, text: QTextDocument, band: Band, y: float) -> None:
    context = QAbstractTextDocumentLayout.PaintContext()
    context.palette = QPalette(Qt.GlobalColor.white)
    context.palette.setColor(QPalette.ColorRole.Text, Qt.GlobalColor.black)
    strip = QRectF(0, band[0], text.textWidth(), band[1] - band[0])
    context.clip = strip.adjusted(0, 2, 0, -2)
    painter.save()
    painter.translate(0, y - band[0])
    painter.setClipRect(strip.adjusted(0, -0.5, 0, 1.5))
    text.documentLayout().draw(painter, context)
    painter.restore()


def paint_pages(document: Document, device: QPagedPaintDevice) -> None:
    """The layout is made at a fixed resolution, so that it is the same on every screen and printer."""
    inches = device.pageLayout().paintRect(QPageLayout.Unit.Inch)
    width, height = inches.width() * _DPI, inches.height() * _DPI - _FOOTER
    ruler = QImage(1, 1, QImage.Format.Format_RGB32)
    ruler.setDotsPerMeterX(round(_DPI / 0.0254))
    ruler.setDotsPerMeterY(round(_DPI / 0.0254))
    text = _laid_out(document, width, ruler)
    end = text.size().height()
    cuts = list(_cuts(text, {block.text for block in document.blocks if isinstance(block, Heading)}))
    if document.blocks and isinstance(document.blocks[-1], Signature):
        cuts = _without_last_cuts(document, text, cuts)
    pages = paginate(cuts, end, height)
    small = QFont(text.defaultFont())
    small.setPixelSize(10)
    footer = QRectF(0, height + 8, width, _FOOTER - 8)
    with QPainter(device) as painter:
        painter.scale(device.logicalDpiX() / _DPI, device.logicalDpiY() / _DPI)
        for number, bands in enumerate(pages, 1):
            if number > 1:
                device.newPage()
            y = 1.0
            for band in bands:
                _draw_band(painter, text, band, y)
                y += band[1] - band[0]
            painter.setFont(small)
            painter.drawText(footer.adjusted(0, 0, -120, 0), Qt.AlignmentFlag.AlignLeft, document.title)
            position = document.words(Lazy("Page {number} of {count}", number=number, count=len(pages)))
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
