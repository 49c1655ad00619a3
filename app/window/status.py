"""The status bar, and the banner that shows on every page while any machine is unprotected."""

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QLabel, QStatusBar

from drivers.model.link import is_simulated
from drivers.model.text import format_number
from translations import tr
from widgets import theme
from widgets.state.poller import STALE_AFTER
from widgets.state.session import Session
from widgets.state.workspace import Workspace
from widgets.theme import Tone


class StatusBar(QStatusBar):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.link, self.errors, self.age = theme.label(), theme.label(), theme.label()
        for label in (self.link, self.errors, self.age):
            label.setContentsMargins(theme.SPACING, 0, theme.SPACING, 0)
            self.addPermanentWidget(label)
        workspace.notified.connect(self._notify)
        workspace.current_changed.connect(self.refresh)
        timer = QTimer(self, interval=500)
        timer.timeout.connect(self.refresh)
        timer.start()

    def _notify(self, text: str) -> None:
        self.showMessage(text, 6000)

    def refresh(self) -> None:
        session = self._workspace.current
        if not (session and session.module and session.worker):
            self.link.setText(session.state_text() if session else "")
            self.errors.clear()
            self.age.clear()
            return
        link = session.module.link
        shown = link.updated({"port": "sim://"}) if is_simulated(link.port) else link
        self.link.setText(f"{shown}: {session.state_text()}")
        self.errors.setText(tr("Line errors: {count}", count=session.worker.bus.traffic.counters.errors))
        self.age.setText(tr("Readings: {age} s ago", age=format_number(session.age, 0)) if session.readings else "")
        theme.set_tone(self.age, Tone.WARNING if session.age > STALE_AFTER else Tone.PLAIN)


class BlockBanner(QLabel):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setWordWrap(True)
        self.setMargin(theme.SPACING)
        self.setFont(theme.font(1.1, bold=True))
        theme.fill(self, QColor("white"), QPalette.ColorRole.WindowText)
        theme.fill(self, QColor(Tone.ALARM.value[0]))
        workspace.session_changed.connect(self._refresh)
        self._refresh()

    def _name(self, session: Session) -> str:
        """Modules on two ports may have one model and address."""
        if sum(other.name == session.name for other in self._workspace.sessions) > 1:
            return f"{session.name} ({session.link.get('port')})"
        return session.name

    def _refresh(self) -> None:
        sessions, lines = self._workspace.sessions, []
        if names := ", ".join(self._name(session) for session in sessions if session.blocked):
            lines.append(tr("OUTPUTS BLOCKED, THE MACHINE IS UNPROTECTED: {names}", names=names))
        for session in sessions:
            if session.condition.unprotected and not session.blocked:
                lines.append(f"{self._name(session)}: {session.condition.lines()[0]}")
        self.setText("\n".join(lines))
        self.setHidden(not lines)
