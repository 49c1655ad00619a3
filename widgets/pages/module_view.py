"""All the pages of one module, between its title and the list of its problems."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QResizeEvent, QShowEvent
from PySide6.QtWidgets import (
    QApplication,
    QCompleter,
    QHBoxLayout,
    QPushButton,
    QSizePolicy,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from drivers.devices.described.device import DescribedDevice
from drivers.model.problem import Suggestion
from drivers.model.unit import other_unit, unit_label, unit_title
from translations import tr
from widgets import theme
from widgets.devices.catalogue import extras_of
from widgets.inputs import LineEdit
from widgets.pages import keyboard
from widgets.pages.field import Field
from widgets.pages.live_table import LiveTable
from widgets.pages.notes_page import NotesPage
from widgets.pages.problem_list import ProblemList
from widgets.pages.scrolling import scrolled
from widgets.pages.settings_page import SettingsPage
from widgets.pages.sheets import SheetsPage, settings_page
from widgets.state.session import LinkState, Session
from widgets.theme import Tone

LIVE = "live"
_TALL = 34
"""In lines of text. A lower view has less room for the list of problems."""


class _Tab(QWidget):
    """Builds its page when that is first needed."""

    def __init__(self, make: Callable[[], QWidget], made: Callable[[QWidget], None]) -> None:
        super().__init__()
        self._make, self._made = make, made
        self._page: QWidget | None = None
        self._layout = QVBoxLayout(self)
        self._layout.setContentsMargins(0, 0, 0, 0)

    def page(self) -> QWidget:
        if self._page is None:
            self._page = self._make()
            holder = self._page if isinstance(self._page, SettingsPage | SheetsPage) else scrolled(self._page)
            self._layout.addWidget(holder)
            holder.show()  # at once, or the focus could not enter it
            self._made(self._page)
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
        self.problems = ProblemList(session.edits, self._extras.suggest)
        self._offered: Suggestion | None = None
        self.suggestion = QPushButton()
        self.suggestion.setToolTip(tr("Take the suggestion"))
        self.suggestion.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.suggestion.clicked.connect(self.take_suggestion)
        for widget in (self._hint, self.suggestion):
            widget.setFixedHeight(self.fontMetrics().height() + 6)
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
        layout.setSpacing(theme.SPACING // 2)
        layout.addLayout(head)
        layout.addWidget(self.tabs, 1)
        layout.addWidget(self.banner)  # above the page it would push the rows from under the mouse
        layout.addWidget(self.problems)
        foot = QHBoxLayout()
        foot.addWidget(self._hint, 1)
        foot.addWidget(self.suggestion)
        layout.addLayout(foot)

        session.state_changed.connect(self._refresh)
        session.edits.changed.connect(self._refresh)
        if isinstance(application := QApplication.instance(), QApplication):
            application.focusChanged.connect(self._follow_focus)
        self.problems.chosen.connect(self.reveal)
        self.problems.currentRowChanged.connect(self._explain)
        # Queued, so that the fields have taken the change first.
        self.problems.refreshed.connect(self._explain, Qt.ConnectionType.QueuedConnection)
        self.tabs.currentChanged.connect(self._show_problems)
        self._show_problems()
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
            self._tabs[name] = _Tab(make, self._join)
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
        device = self.session.device
        section = device.by_key[key].section
        own = [page.id for page in device.pages if any(section in table for table in page.tables)]
        if not own:
            return None
        # A page that shows the setting already is not left.
        editor = self.tabs.currentWidget().findChild(QWidget, key)
        if editor is None or not editor.isVisible():
            page = self.show_page(own[0])
            if isinstance(page, SheetsPage):
                page.turn_to(device.by_key[key])
            editor = page.findChild(QWidget, key)
        if editor:
            editor.setFocus(Qt.FocusReason.TabFocusReason)
            QApplication.sendPostedEvents(None, QEvent.Type.LayoutRequest)  # a page built just now has no layout yet
            keyboard.scroll_to(editor)
        return editor

    def go_to_problems(self) -> None:
        self.session.edits.flushing.emit()
        if self.problems.isHidden():
            self.show_page(self.session.device.pages[0].id)
        self.problems.setFocus(Qt.FocusReason.ShortcutFocusReason)

    def take_suggestion(self) -> None:
        """The one that the button offers. What is being typed may change it, and then it is not taken unseen."""
        offered = self._offered
        self.session.edits.flushing.emit()
        standing = [(found.key, found.value) for found in self.problems.suggestions]
        if offered and (offered.key, offered.value) in standing:
            self.session.edits.edit({offered.key: offered.value})

    def resizeEvent(self, event: QResizeEvent) -> None:
        tall = self.height() > _TALL * self.fontMetrics().height()
        self.problems.set_rows_in_sight(4 if tall else 2)

    def _show_problems(self) -> None:
        """Under the pages of settings only."""
        with_settings = [self._tabs[page.id] for page in self.session.device.pages]
        self.problems.setVisible(self.tabs.currentWidget() in with_settings)
        self._explain()

    def _join(self, page: QWidget) -> None:
        """Tab leads from the tabs through a page of settings to the list of problems."""
        fields = page.findChildren(Field)
        for field in fields:
            field.leads_to.connect(self.reveal)
        if isinstance(page, SettingsPage):
            keyboard.chain([self.tabs.tabBar(), *page.tab_stops, self.problems])
        elif fields:
            keyboard.chain([self.tabs.tabBar(), *keyboard.stops_in(page), self.problems])

    def _follow_focus(self, old: QWidget | None, new: QWidget | None) -> None:
        # After a click the page must stay where it is.
        by_keys = QApplication.mouseButtons() == Qt.MouseButton.NoButton
        if old and new and by_keys and self.isAncestorOf(old) and self.tabs.isAncestorOf(new):
            keyboard.scroll_to(new)
        self._explain()

    def _explain(self) -> None:
        """The line under the page tells of the field that has the focus, and offers its section's suggestion."""
        focus = self.focusWidget()
        field = focus.parentWidget() if focus and focus.isVisible() else None
        key = self.problems.current_key()
        self._hint.clear()
        if isinstance(field, Field):
            key = field.param.key
            self._hint.setText("   ".join(field.explanation()))
        suggestions = [] if self.problems.isHidden() else self.problems.suggestions
        near = [found for found in suggestions if found.key.partition(".")[0] == key.partition(".")[0]]
        self._offered = next(iter(near or suggestions), None)
        self.suggestion.setVisible(self._offered is not None)
        if offered := self._offered:
            edits = self.session.edits
            value = edits.device.show(offered.key, offered.value, edits.values)
            section = edits.device.section_title(edits.device.by_key[offered.key].section)
            self.suggestion.setText(tr("{section}: take {value} (F3)", section=section, value=value))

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
