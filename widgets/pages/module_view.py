"""All the pages of one module, under its title and any banner about its state."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import (
    QApplication,
    QCompleter,
    QHBoxLayout,
    QScrollArea,
    QSizePolicy,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from drivers.devices.described.device import DescribedDevice
from drivers.model.unit import other_unit, unit_label, unit_title
from translations import tr
from widgets import theme
from widgets.devices.catalogue import extras_of
from widgets.inputs import LineEdit
from widgets.pages.field import Field
from widgets.pages.live_table import LiveTable
from widgets.pages.notes_page import NotesPage
from widgets.pages.scrolling import scrolled
from widgets.pages.settings_page import SettingsPage
from widgets.pages.sheets import SheetsPage, settings_page
from widgets.state.session import LinkState, Session
from widgets.theme import Tone

LIVE = "live"


class _Tab(QWidget):
    """Builds its page when that is first needed."""

    def __init__(self, make: Callable[[], QWidget]) -> None:
        super().__init__()
        self._make = make
        self._page: QWidget | None = None
        self._layout = QVBoxLayout(self)
        self._layout.setContentsMargins(0, 0, 0, 0)

    def page(self) -> QWidget:
        if self._page is None:
            self._page = self._make()
            scrolls_itself = isinstance(self._page, SettingsPage | SheetsPage)
            self._layout.addWidget(self._page if scrolls_itself else scrolled(self._page))
        return self._page

    def showEvent(self, event: QShowEvent) -> None:
        self.page()


class ModuleView(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self._extras = extras_of(session.device)
        self._title = theme.label(bold=True, scale=1.25)
        self._source = theme.label("", Tone.MUTED)
        self.banner = theme.label(wrap=True, bold=True)
        self.banner.setMargin(theme.SPACING)
        self._hint = theme.label("", Tone.MUTED)
        for label in (self._source, self._hint):
            label.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.search = self._make_search()
        self.tabs = QTabWidget()
        self.tabs.setDocumentMode(True)
        self._tabs: dict[str, _Tab] = {}
        self._add_pages()

        head = QHBoxLayout()
        head.addWidget(self._title)
        head.addWidget(self._source, 1)
        head.addWidget(self.search, 1)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(theme.SPACING, theme.SPACING, theme.SPACING, 2)
        layout.addLayout(head)
        layout.addWidget(self.banner)
        layout.addWidget(self.tabs, 1)
        layout.addWidget(self._hint)

        session.state_changed.connect(self._refresh)
        session.edits.changed.connect(self._refresh)
        if isinstance(application := QApplication.instance(), QApplication):
            application.focusChanged.connect(self._explain_focus)
        self._refresh()

    def _add_pages(self) -> None:
        session, extras = self.session, self._extras
        makers: list[tuple[str, object, Callable[[], QWidget]]] = [
            (LIVE, tr("Live"), partial(extras.live or LiveTable, session))
        ]
        for page in session.device.pages:
            own = extras.replaced.get(page.id)
            makers.append(
                (page.id, page.title, partial(own, session) if own else partial(settings_page, session, page, extras))
            )
        makers += [(page.id, page.title, partial(page.make, session)) for page in extras.pages]
        makers.append(("notes", tr("Notes"), partial(NotesPage, session)))
        for name, title, make in makers:
            self._tabs[name] = _Tab(make)
            self.tabs.addTab(self._tabs[name], str(title))
        if session.edits.own and not session.online:
            self.tabs.setCurrentIndex(1)

    def _make_search(self) -> LineEdit:
        device = self.session.device
        search = LineEdit(placeholderText=tr("Find a parameter"), clearButtonEnabled=True)
        search.setMaximumWidth(220)
        completer = QCompleter([f"{device.caption(p.key)} — {p.key}" for p in device.stored if p.where], search)
        completer.setFilterMode(Qt.MatchFlag.MatchContains)
        completer.setCaseSensitivity(Qt.CaseSensitivity.CaseInsensitive)
        if popup := completer.popup():
            popup.setMinimumWidth(520)
        completer.activated.connect(self._found, Qt.ConnectionType.QueuedConnection)
        search.setCompleter(completer)
        return search

    def _found(self, text: str) -> None:
        self.search.clear()
        self.reveal(text.rpartition(" — ")[2])

    def show_page(self, name: str) -> QWidget:
        self.tabs.setCurrentWidget(self._tabs[name])
        return self._tabs[name].page()

    @property
    def page_ids(self) -> list[str]:
        return list(self._tabs)

    @property
    def help_topic(self) -> str:
        if isinstance(self.session.device, DescribedDevice):
            return "descriptions"
        return self._extras.help or self.session.device.id

    def reveal(self, key: str) -> QWidget | None:
        """Go to a setting's editor."""
        section = self.session.device.by_key[key].section
        for page in self.session.device.pages:
            if any(section in table for table in page.tables):
                shown = self.show_page(page.id)
                if isinstance(shown, SheetsPage):
                    shown.turn_to(self.session.device.by_key[key])
                editor = shown.findChild(QWidget, key)
                if editor:
                    editor.setFocus()
                    for area in self._tabs[page.id].findChildren(QScrollArea):
                        area.ensureWidgetVisible(editor, 0, 80)
                return editor
        return None

    def _explain_focus(self, old: QWidget | None, new: QWidget | None) -> None:
        field = new.parentWidget() if new else None
        if isinstance(field, Field) and self.isAncestorOf(field):
            param = field.param
            parts = [param.key, str(param.help)]
            if isinstance(field.editor, LineEdit) and param.kind.allowed():
                parts.append(f"[{param.kind.allowed()}]")
            self._hint.setText("   ".join(parts))
        else:
            self._hint.clear()

    def _refresh(self) -> None:
        session, edits = self.session, self.session.edits
        self._title.setText(unit_title(session.device, session.unit if session.module else session.identity))
        parts = [session.path.name] if session.path else []
        if tag := session.names.tag:
            parts.insert(0, tag)
        if session.from_defaults:
            parts.append(tr("started from the defaults, not read from a module"))
        if pending := edits.pending():
            parts.append(tr("not written to the module: {count}", count=len(pending)))
        self._source.setText("  ·  ".join(parts))
        text, tone = self._banner_text()
        self.banner.setText(text)
        self.banner.setHidden(not text)
        theme.set_tone(self.banner, tone)
        theme.fill(self.banner, theme.tint(tone))

    def _banner_text(self) -> tuple[str, Tone]:
        session = self.session
        if session.state is LinkState.LOST:
            return f"▲ {session.error}\n" + tr("The readings are stale. Your edits are kept."), Tone.WARNING
        if session.error:
            return f"▲ {session.error}".partition("\n")[0], Tone.WARNING
        lines = [f"▲ {session.notice}"] if session.notice else []
        if session.online and other_unit(session.device, session.identity, session.unit):
            known, found = unit_label(session.device, session.identity), unit_label(session.device, session.unit)
            text = tr("These settings came from unit {known}; unit {found} is connected.", known=known, found=found)
            lines.append(f"● {text}")
        return "\n".join(lines), Tone.WARNING if session.notice else Tone.ACCENT
