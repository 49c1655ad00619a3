"""What a report is made of. All text in it is plain and already translated; the renderers escape it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime

from translations import Lazy, catalogue, language, tr


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Paragraph:
    text: str
    strong: bool = False
    boxed: bool = False
    """In a frame, as a verdict is."""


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
    marked: Sequence[int] = ()
    """The rows that must stand out, also in black and white."""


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
    role: str = ""
    """Who signs, with the post. Without it the line begins with the word "Signature"."""


Block = Heading | Paragraph | Fields | Table | Plot | Signature


@dataclass
class Document:
    title: str
    blocks: list[Block] = field(default_factory=list)
    language: str = field(default_factory=language)
    """What a renderer adds, such as page numbers, is in this language too."""

    def words(self, message: Lazy) -> str:
        return catalogue(self.language).get(message.message, message.message).format(**message.fields)

    def signer(self, signature: Signature) -> str:
        return signature.role or self.words(Lazy("Signature"))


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
