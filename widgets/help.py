"""The offline help: Markdown pages in the user's language."""

from pathlib import Path

from PySide6.QtCore import Qt, QUrl
from PySide6.QtWidgets import QDialog, QHBoxLayout, QListWidget, QTextBrowser, QWidget

import resources
from translations import language, tr

FIRST_TOPIC = "start"
_LEADING = (FIRST_TOPIC, "editing", "writing")


def topics() -> dict[str, Path]:
    pages = {path.stem: path for path in sorted((resources.FOLDER / "help" / language()).glob("*.md"))}
    return {name: pages[name] for name in (*_LEADING, *pages) if name in pages}


class HelpWindow(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Help"))
        self.resize(900, 600)
        self._texts = {name: path.read_text(encoding="utf-8") for name, path in topics().items()}
        self.topic = FIRST_TOPIC
        self._list = QListWidget()
        self._list.setFixedWidth(230)
        self._list.setWordWrap(True)
        self._list.setSpacing(2)
        self._list.addItems([text.partition("\n")[0].lstrip("# ") for text in self._texts.values()])
        self._list.currentRowChanged.connect(self._show_row)
        self.browser = QTextBrowser(openLinks=False)
        self.browser.document().setDocumentMargin(14)
        self.browser.anchorClicked.connect(self._follow)
        layout = QHBoxLayout(self)
        layout.addWidget(self._list)
        layout.addWidget(self.browser, 1)

    def _show_row(self, row: int) -> None:
        self.topic = list(self._texts)[row]
        self.browser.setMarkdown(self._texts[self.topic])

    def _follow(self, url: QUrl) -> None:
        self.show_topic(Path(url.path()).stem)

    def show_topic(self, topic: str) -> None:
        self._list.setCurrentRow(list(self._texts).index(topic if topic in self._texts else FIRST_TOPIC))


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
