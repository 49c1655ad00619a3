"""A finished document as plain data, and back. The names here are part of a stored format."""

from dataclasses import asdict
from typing import Any

from reports.document import Block, Document, Fields, Heading, Paragraph, Plot, Series, Signature, Table

_KINDS: dict[str, type[Block]] = {
    "heading": Heading,
    "paragraph": Paragraph,
    "fields": Fields,
    "table": Table,
    "plot": Plot,
    "signature": Signature,
}
_NAMES = {kind: name for name, kind in _KINDS.items()}


def to_data(document: Document) -> dict[str, Any]:
    blocks = [{"kind": _NAMES[type(block)], **asdict(block)} for block in document.blocks]
    return {"title": document.title, "language": document.language, "blocks": blocks}


def _block(data: dict[str, Any]) -> Block:
    parts = dict(data)
    kind = _KINDS[parts.pop("kind")]
    if kind is Plot:
        parts["series"] = [Series(**series) for series in parts["series"]]
    return kind(**parts)


def from_data(data: dict[str, Any]) -> Document:
    """Raises KeyError or TypeError for data of another shape."""
    return Document(data["title"], [_block(block) for block in data["blocks"]], data["language"])
