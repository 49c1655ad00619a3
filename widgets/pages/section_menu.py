"""A section's title, which opens what can be done with that one section."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QMenu, QToolButton

from drivers.model.param import Role
from translations import tr
from widgets import theme
from widgets.flows import transfer
from widgets.pages.keyboard import move_on_enter
from widgets.state.session import Session


class SectionButton(QToolButton):
    def __init__(self, session: Session, section: str, siblings: Sequence[str] = ()) -> None:
        super().__init__()
        self._session = session
        self._section = section
        self._others = [other for other in siblings if other != section]
        self.setObjectName(section)
        self.setText(f"{session.device.section_title(section)}  ")
        self.setFont(theme.font(bold=True))
        self.setAutoRaise(True)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setToolTip(tr("Read, write, copy or reset this section"))
        self.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        menu = QMenu(self)
        menu.aboutToShow.connect(self.fill_menu)
        self.setMenu(menu)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if not move_on_enter(self, event):
            super().keyPressEvent(event)

    def fill_menu(self) -> None:
        session, menu = self._session, self.menu()
        menu.clear()
        for text, flow in ((tr("Read this section"), transfer.read), (tr("Write this section…"), transfer.write)):
            menu.addAction(text, partial(flow, self, session, self._section)).setEnabled(session.online)
        if self._others:
            menu.addSeparator()
            for other in self._others:
                text = tr("Copy to: {section}", section=session.device.section_title(other))
                menu.addAction(text, partial(self.copy_to, [other]))
            menu.addAction(tr("Copy to all the others"), partial(self.copy_to, self._others))
        menu.addSeparator()
        menu.addAction(tr("Reset to defaults"), self.reset)

    def _settings(self) -> list[str]:
        """Calibration and network values are neither copied nor reset."""
        return [p.key for p in self._session.device.having(Role.SETTING) if p.section == self._section]

    def copy_to(self, sections: Sequence[str]) -> None:
        edits, params = self._session.edits, self._session.device.by_key
        copies = {
            f"{section}.{params[key].name}": edits.values[key]
            for key in self._settings()
            for section in sections
            if key in edits.values
        }
        edits.edit({key: value for key, value in copies.items() if key in params}, tr("copying a section"))

    def reset(self) -> None:
        defaults = self._session.device.defaults()
        changes = {key: defaults[key] for key in self._settings() if key in defaults}
        self._session.edits.edit(changes, tr("resetting to defaults"))
