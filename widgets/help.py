"""The offline manual: Markdown pages in the user's language."""

import re
from collections.abc import Iterator
from pathlib import Path

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QKeySequence, QShortcut, QTextBlock, QTextCursor, QTextDocument, QTextFrameFormat, QTextTable
from PySide6.QtWidgets import QDialog, QGridLayout, QLineEdit, QListWidget, QTextBrowser, QTextEdit, QWidget

import resources
from translations import language, tr
from widgets import theme
from widgets.theme import Tone

FIRST_TOPIC = "start"
READING_ORDER = (
    *(FIRST_TOPIC, "installing", "glossary"),
    *("editing", "writing", "protection", "scan", "site"),
    *("mk10", "mk110-4dn-4r", "mv110-8as", "mk210", "mds-ao-2ui"),
    *("calibration", "proof", "instruments", "records"),
    *("trends", "traffic", "line"),
    *("descriptions", "tables", "files", "command-line", "hardware"),
)


def topics() -> dict[str, Path]:
    pages = {path.stem: path for path in (resources.FOLDER / "help" / language()).glob("*.md")}
    return {name: pages[name] for name in READING_ORDER if name in pages}


def anchor_of(heading: str) -> str:
    """As GitHub makes it, so that one link works there and here."""
    return re.sub(r"[^\w\- ]", "", heading.strip().lower()).replace(" ", "-")


def _blocks(document: QTextDocument) -> Iterator[QTextBlock]:
    block = document.begin()
    while block.isValid():
        yield block
        block = block.next()


def _style_table(table: QTextTable) -> None:
    style = table.format()
    style.setBorderCollapse(True)
    style.setBorder(1)
    style.setBorderStyle(QTextFrameFormat.BorderStyle.BorderStyle_Solid)
    style.setBorderBrush(theme.colour(Tone.MUTED))
    style.setCellSpacing(0)
    style.setCellPadding(4)
    style.setTopMargin(6)
    style.setBottomMargin(6)
    table.setFormat(style)


def _style(document: QTextDocument) -> None:
    """Qt's Markdown crowds the headings and the cells, and lets a long line of code widen the whole page."""
    cursor = QTextCursor(document)
    cursor.beginEditBlock()
    for frame in document.rootFrame().childFrames():
        if isinstance(frame, QTextTable):
            _style_table(frame)
    for block in _blocks(document):
        style = block.blockFormat()
        if style.headingLevel() > 1:
            style.setTopMargin(18)
            style.setBottomMargin(6)
        if style.nonBreakableLines():
            style.setNonBreakableLines(False)
            style.setBackground(theme.tint(Tone.MUTED))
        QTextCursor(block).setBlockFormat(style)
    cursor.endEditBlock()


def _searchable(text: str) -> str:
    """As it reads on the screen: without the marks of Markdown, the targets of links and the breaks of lines."""
    plain = re.sub(r"\]\([^)]*\)|[*`\[]", "", text)
    return " ".join(plain.casefold().split())


class HelpWindow(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Help"))
        self.resize(1000, 640)
        self._texts = {name: path.read_text(encoding="utf-8") for name, path in topics().items()}
        self.topic = FIRST_TOPIC
        self.search = QLineEdit(placeholderText=tr("Find in the manual"), clearButtonEnabled=True)
        self.search.textChanged.connect(self._filter)
        self.search.returnPressed.connect(self._find_next)
        QShortcut(QKeySequence.StandardKey.Find, self, self.search.setFocus)
        self.pages = QListWidget()
        self.pages.setWordWrap(True)
        self.pages.setSpacing(1)
        self.pages.addItems([text.partition("\n")[0].lstrip("# ") for text in self._texts.values()])
        self.pages.currentRowChanged.connect(self._show_row)
        self.browser = QTextBrowser(openLinks=False)
        self.browser.document().setDocumentMargin(14)
        self.browser.anchorClicked.connect(self._follow)
        layout = QGridLayout(self)
        for row, widget in enumerate((self.search, self.pages)):
            widget.setFixedWidth(230)
            layout.addWidget(widget, row, 0)
        layout.addWidget(self.browser, 0, 1, 2, 1)
        self.browser.setFocus()

    def _show_row(self, row: int) -> None:
        if row < 0:
            return
        self.topic = list(self._texts)[row]
        # Qt puts an empty line into the first cell of a table that follows code, unless a paragraph parts them.
        self.browser.setMarkdown(self._texts[self.topic].replace("```\n\n|", "```\n\n&nbsp;\n\n|"))
        _style(self.browser.document())
        self._mark_matches()

    def _wanted(self) -> str:
        return _searchable(self.search.text())

    def _filter(self) -> None:
        """Leave only the pages that have the text in the list, and show one of them."""
        wanted = self._wanted()
        found = [name for name, text in self._texts.items() if wanted in _searchable(text)]
        for row, name in enumerate(self._texts):
            self.pages.setRowHidden(row, name not in found)
        if found and self.topic not in found:
            self.pages.setCurrentRow(list(self._texts).index(found[0]))
        else:
            self._mark_matches()

    def _mark_matches(self) -> None:
        document, marks = self.browser.document(), []
        match = document.find(self._wanted())
        while not match.isNull():
            mark = QTextEdit.ExtraSelection()
            mark.cursor = match
            mark.format.setBackground(theme.tint(Tone.WARNING, 0.4))
            marks.append(mark)
            match = document.find(self._wanted(), match)
        self.browser.setExtraSelections(marks)
        if marks:
            self.browser.setTextCursor(marks[0].cursor)

    def _find_next(self) -> None:
        if not self.browser.find(self._wanted()):
            self._mark_matches()  # back to the first

    def _follow(self, url: QUrl) -> None:
        self.show_topic(Path(url.path()).stem or self.topic, url.fragment(QUrl.ComponentFormattingOption.FullyDecoded))

    def show_topic(self, topic: str, anchor: str = "") -> None:
        self.search.clear()
        self.pages.setCurrentRow(list(self._texts).index(topic if topic in self._texts else FIRST_TOPIC))
        self.browser.verticalScrollBar().setValue(self._top_of(anchor))

    def _top_of(self, anchor: str) -> int:
        document = self.browser.document()
        layout = document.documentLayout()
        for block in _blocks(document):
            if block.blockFormat().headingLevel() and anchor_of(block.text()) == anchor:
                layout.documentSize()  # finishes the layout of a long page, so that the scroll bar reaches its end
                return round(layout.blockBoundingRect(block).top())
        return 0


def topic_at(widget: QWidget | None) -> str:
    """The ``help_topic`` of the widget or of its nearest parent that has one."""
    while widget is not None:
        if topic := getattr(widget, "help_topic", ""):
            return str(topic)
        widget = widget.parentWidget()
    return ""


def show_help(parent: QWidget, topic: str) -> None:
    """A child of the active window, so that it can be read beside a modal dialog."""
    window = parent.findChild(HelpWindow, options=Qt.FindChildOption.FindDirectChildrenOnly) or HelpWindow(parent)
    window.show_topic(topic)
    window.show()
    window.raise_()
