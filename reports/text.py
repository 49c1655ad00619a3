"""Renders a document as plain text."""

from collections.abc import Iterator, Sequence

from reports.document import Block, Document, Fields, Heading, Paragraph, Signature, Table

_BLANK = "_" * 24


def printable(text: str) -> str:
    """Text from a module must not steer a terminal."""
    return "".join(c if c.isprintable() or c == "\n" else "?" for c in text.replace("\xa0", " "))


def columns(rows: Sequence[Sequence[str]], header: Sequence[str] = ()) -> list[str]:
    full = [row for row in (header, *rows) if len(row) > 1]
    widths = [max(len(row[i]) for row in full) for i in range(len(full[0]))] if full else []

    def line(row: Sequence[str]) -> str:
        return "  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip()

    head = [line(header), line(["-" * width for width in widths])] if len(header) > 1 else []
    return head + [line(row) if len(row) > 1 else f"[{row[0]}]" for row in rows]


def _named_lines(rows: Sequence[tuple[str, str]]) -> Iterator[tuple[str, str]]:
    for name, value in rows:
        first, *more = (value or _BLANK).split("\n")
        yield f"{name}:", first
        yield from (("", line) for line in more)


def _table(table: Table) -> Iterator[str]:
    lines = columns(table.rows, table.header)
    for index, line in enumerate(lines, len(table.rows) - len(lines)):  # the header's lines count below zero
        yield f"{line}  <<<" if index in table.marked else line


def _lines(document: Document, block: Block) -> Iterator[str]:
    """A plot is left out: its figures stand in a table beside it."""
    match block:
        case Heading(text):
            yield from (text, "-" * len(text))
        case Paragraph(text, boxed=True):
            yield from ("=" * 72, text, "=" * 72)
        case Paragraph(text):
            yield text
        case Fields(rows):
            yield from columns(list(_named_lines(rows)))
        case Table():
            yield from _table(block)
        case Signature(name):
            yield f"{document.signer(block)}: {_BLANK} / {name or _BLANK} /"


def render_text(document: Document) -> str:
    parts = [
        f"{document.title}\n{'=' * len(document.title)}",
        *("\n".join(_lines(document, b)) for b in document.blocks),
    ]
    return printable("\n\n".join(filter(None, parts))) + "\n"
