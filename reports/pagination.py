"""Cuts a laid-out document into pages, never through a row, and repeats a table's header."""

from collections.abc import Sequence
from dataclasses import dataclass

Band = tuple[float, float]
"""The top and the bottom of a strip of the document."""


@dataclass(frozen=True)
class Cut:
    """A height at which a page may begin, and the table header to put above it there."""

    y: float
    header: Band | None = None


def paginate(cuts: Sequence[Cut], end: float, height: float) -> list[list[Band]]:
    """The strips of each page. Only something taller than a page is cut elsewhere."""
    pages: list[list[Band]] = []
    start = Cut(0.0)
    while True:
        header = [start.header] if start.header and start.header[1] - start.header[0] < height / 2 else []
        limit = start.y + height - sum(bottom - top for top, bottom in header)
        if end <= limit:
            return [*pages, [*header, (start.y, end)]]
        cut = max((c for c in cuts if start.y < c.y <= limit), key=lambda c: c.y, default=Cut(limit))
        pages.append([*header, (start.y, cut.y)])
        start = cut
