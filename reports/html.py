"""Renders a document as one HTML page, in the part of HTML that Qt's printing understands too."""

from collections.abc import Callable, Sequence
from functools import partial
from html import escape

from reports.document import Block, Document, Fields, Heading, Paragraph, Plot, Signature, Table
from reports.svg import render_svg
from reports.text import printable

_BLANK = "_" * 28
_TITLE_LINE = 48
"""About as many characters as a line of the title holds. A longer one breaks at its colon."""
_STYLE = """
body { font-family: 'Segoe UI', 'DejaVu Sans', Arial, sans-serif; font-size: 9pt; color: black; background: white; }
.title { font-size: 15pt; font-weight: bold; margin: 0 0 8px 0; }
.heading { font-size: 11pt; font-weight: bold; margin: 14px 0 4px 0; }
table { border-collapse: collapse; margin-top: 4px; margin-bottom: 4px; }
.grid td, .grid th { border: 1px solid #777; }
th { background-color: #ddd; }
.box td { border: 2px solid black; font-size: 11pt; }
"""
_BROWSER_STYLE = """
body { max-width: 190mm; margin: 10mm auto; }
tr, svg { break-inside: avoid; }
.heading { break-after: avoid; }
@page { size: A4; margin: 15mm; @bottom-right { content: counter(page) " / " counter(pages); font-size: 8pt; } }
"""


def _text(text: str) -> str:
    return escape(printable(text)).replace("\n", "<br>")


def _row(cells: Sequence[str], count: int, marked: bool) -> str:
    if len(cells) == 1 and count > 1:
        return f'<tr><td colspan="{count}" bgcolor="#f0f0f0"><b>{_text(cells[0])}</b></td></tr>'
    if marked:
        return "<tr>" + "".join(f'<td bgcolor="#c8c8c8"><b>{_text(cell)}</b></td>' for cell in cells) + "</tr>"
    return "<tr>" + "".join(f"<td>{_text(cell)}</td>" for cell in cells) + "</tr>"


def _table(table: Table) -> str:
    widths = [f' width="{width}%"' for width in table.widths] or [""] * len(table.header)
    head = "".join(f'<th align="left"{w}>{_text(cell)}</th>' for cell, w in zip(table.header, widths, strict=True))
    rows = "\n".join(_row(row, len(table.header), index in table.marked) for index, row in enumerate(table.rows))
    opening = f'<table class="grid" width="{table.width}%" cellspacing="0" cellpadding="3">'
    return f"{opening}<thead><tr>{head}</tr></thead>\n{rows}</table>"


def _block(document: Document, block: Block, draw: Callable[[Plot], str]) -> str:
    match block:
        case Heading(text):
            return f'<p class="heading" role="heading" aria-level="2">{_text(text)}</p>'
        case Paragraph(text, boxed=True):
            opening = '<table class="box" width="100%" cellspacing="0" cellpadding="6">'
            return f"{opening}<tr><td><b>{_text(text)}</b></td></tr></table>"
        case Paragraph(text, strong):
            return f"<p><b>{_text(text)}</b></p>" if strong else f"<p>{_text(text)}</p>"
        case Fields(rows):
            cells = (f"<tr><td>{_text(n)}:&nbsp;&nbsp;</td><td>{_text(v) or _BLANK}</td></tr>" for n, v in rows)
            return f'<table cellspacing="0" cellpadding="2">{"".join(cells)}</table>'
        case Table():
            return _table(block)
        case Plot():
            return f"<p>{draw(block)}</p>"
        case Signature(name):
            signer = _text(document.signer(block))
            return f'<p style="margin-top: 28px">{signer}: {_BLANK} / {_text(name) or _BLANK} /</p>'


def render_html(document: Document, draw: Callable[[Plot], str] | None = None) -> str:
    """``draw`` is given by a printer, which makes a plot an image of its own."""
    title = _text(document.title)
    heading = title.replace(": ", ":<br>", 1) if len(document.title) > _TITLE_LINE else title
    plot = draw or partial(render_svg, language=document.language)
    body = "\n".join(_block(document, block, plot) for block in document.blocks)
    return (
        f'<!DOCTYPE html>\n<html lang="{escape(document.language)}"><head><meta charset="utf-8"><title>{title}</title>'
        f"<style>{_STYLE}{'' if draw else _BROWSER_STYLE}</style></head>\n"
        f'<body><p class="title" role="heading" aria-level="1">{heading}</p>\n{body}\n</body></html>\n'
    )
