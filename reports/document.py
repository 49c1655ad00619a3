"""What a report is made of. All text in it is plain and already translated; the renderers escape it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime

from translations import language, tr


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Paragraph:
    text: str
    strong: bool = False


@dataclass(frozen=True)
class Fields:
    """Names and values. An empty value is a blank to fill in by hand."""

    rows: Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Table:
    """A row of one cell is a heading across the table."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    widths: Sequence[int] = ()
    """Per cent of the table, for each column."""
    width: int = 100
    """Per cent of the page."""


@dataclass(frozen=True)
class Series:
    name: str
    points: Sequence[tuple[float, float]]
    limit: bool = False
    """Drawn as a dashed line without markers. Limits of one name share a legend entry."""


@dataclass(frozen=True)
class Plot:
    x_label: str
    y_label: str
    series: Sequence[Series]


@dataclass(frozen=True)
class Signature:
    name: str = ""


Block = Heading | Paragraph | Fields | Table | Plot | Signature


@dataclass
class Document:
    title: str
    blocks: list[Block] = field(default_factory=list)


@dataclass(frozen=True)
class Author:
    """Who makes a report, and where."""

    site: str = ""
    engineer: str = ""

    def fields(self) -> list[tuple[str, str]]:
        return [
            (tr("Site"), self.site),
            (tr("Engineer"), self.engineer),
            (tr("Date"), format_time(datetime.now())),
        ]


def format_time(time: datetime) -> str:
    return f"{time:%d.%m.%Y %H:%M}" if language() == "ru" else f"{time:%Y-%m-%d %H:%M}"
