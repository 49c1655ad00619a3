"""The Module menu: connect, read, write, compare, and the model's own commands."""

import sys
from functools import partial

from PySide6.QtCore import QTimer
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QApplication, QMenu

from app.window.frame import Frame
from app.window.menu import Actions, when_online
from drivers.errors import LinkError
from drivers.files import journal
from drivers.model.device import Command, Device
from drivers.operations import recovery
from drivers.operations.selftest import selftest
from translations import tr
from widgets import dialogs
from widgets.flows import connection, transfer
from widgets.state.session import Session


def _free(shortcut: str) -> str:
    """A vendor's shortcut, with Shift added where the platform uses it for something else."""
    standard = QKeySequence.StandardKey
    taken = [standard.Redo, standard.Find, *([standard.Close] if sys.platform == "darwin" else [])]
    if any(QKeySequence(shortcut) in QKeySequence.keyBindings(key) for key in taken):
        return shortcut.replace("Ctrl+", "Ctrl+Shift+")
    return shortcut


def _attached(session: Session | None) -> bool:
    return session is not None and session.module is not None


class ModuleMenu(Actions):
    def __init__(self, window: Frame) -> None:
        super().__init__(window)
        menu = self._menu = window.menus["module"]
        self._device: Device | None = None
        self._submenus: dict[str, QMenu] = {}
        self._reminded: set[str] = set()
        connect_keys = [QKeySequence(keys) for keys in ("Ctrl+K", "Ctrl+Y") if _free(keys) == keys]
        self.add(menu, "connect", tr("Connect…"), self._connect, icon="lan-connect", shortcut=connect_keys)
        self.add(
            menu, "connect-another", tr("Connect another module…"), partial(connection.connect, window, self.workspace)
        )
        for name, text, run, icon, keys, enabled, short in (
            ("disconnect", tr("Disconnect"), self._disconnect, "lan-disconnect", "Ctrl+U", _attached, ""),
            ("read", tr("Read from the module"), self._read, "tray-arrow-up", "Ctrl+E", when_online, tr("Read")),
            ("write", tr("Write to the module…"), self._write, "tray-arrow-down", "Ctrl+W", when_online, tr("Write")),
            (
                "compare",
                tr("Compare with the module…"),
                self._compare,
                "compare-horizontal",
                "Ctrl+M",
                when_online,
                tr("Compare"),
            ),
        ):
            self.add(menu, name, text, run, icon=icon, shortcut=_free(keys), enabled=enabled, short=short)
        menu.insertSeparator(window.commands["read"])
        menu.addSeparator()
        self._end_of_commands = menu.addSeparator()
        self.add(
            menu, "about-module", tr("About the module"), self._about, icon="information-outline", enabled=when_online
        )
        self.add(menu, "selftest", tr("Check the assumptions"), self._selftest, enabled=when_online)
        for session in self.workspace.sessions:
            self._watch(session)
        self.workspace.added.connect(self._watch)
        self.refresh()

    def refresh(self) -> None:
        device = self.session.device if self.workspace.current else None
        if device is not self._device:
            for command in self._device.commands if self._device else ():
                self.discard(f"command:{command.id}")
            for submenu in self._submenus.values():
                submenu.deleteLater()
            self._device, self._submenus = device, {}
            for command in device.commands if device else ():
                self._add_command(command)
        super().refresh()

    def _add_command(self, command: Command) -> None:
        title = str(command.menu)
        if title and title not in self._submenus:
            self._submenus[title] = QMenu(title, self._menu)
            self._menu.insertMenu(self._end_of_commands, self._submenus[title])
        action = self.add(
            self._submenus.get(title, self._menu),
            f"command:{command.id}",
            f"{command.label}{'…' if str(command.question) else ''}",
            lambda: connection.run_command(self.window, self.session, command),
            shortcut=_free(command.shortcut),
            enabled=_attached if command.to_silent else when_online,
        )
        if not title:
            self._menu.insertAction(self._end_of_commands, action)

    def _connect(self) -> None:
        session = self.workspace.current
        connection.connect(self.window, self.workspace, session if session and not session.online else None)

    def _disconnect(self) -> None:
        connection.disconnect(self.window, self.session)

    def _read(self) -> None:
        transfer.read(self.window, self.session)

    def _write(self) -> None:
        transfer.write(self.window, self.session)

    def _compare(self) -> None:
        from widgets.flows.comparing import compare_with_module

        compare_with_module(self.window, self.workspace, self.session)

    def _about(self) -> None:
        session, device = self.session, self.session.device
        identity, link = dialogs.wait(
            self.window, tr("Reading…"), session.submit(lambda m: (m.read_identity(), m.link))
        )
        rows = [f"{name}: {value}" for name, value in device.identity_rows(identity)]
        dialogs.inform(
            self.window, "\n".join([f"{device.vendor} {device.title}", str(link), "", *rows]), tr("About the module")
        )

    def _selftest(self) -> None:
        from app.cli.selftest import describe

        checks = dialogs.wait(self.window, tr("Reading…"), self.session.submit(selftest))
        dialogs.inform(self.window, describe(checks), tr("Check the assumptions"))

    def _watch(self, session: Session) -> None:
        session.came_online.connect(self._look_for_unfinished_work)

    def _look_for_unfinished_work(self) -> None:
        if isinstance(session := self.sender(), Session):
            self._look(session)

    def _look(self, session: Session) -> None:
        if session not in self.workspace.sessions or not session.online:
            return
        # An open wizard or write has an entry of its own in the journal, and will clear it itself.
        if QApplication.activeModalWidget():
            QTimer.singleShot(500, self, partial(self._look, session))
        else:
            job = session.submit(lambda module: (recovery.unfinished(module), recovery.other_reminders(module)))
            job.then(self, partial(self._offer, session), self._skip)

    def _skip(self, error: Exception) -> None:
        """After a fault of the line it looks again when the module is back. Any other error is shown."""
        if not isinstance(error, LinkError):
            dialogs.complain(self.window, error)

    def _offer(self, session: Session, found: tuple[list[journal.Entry], list[str]]) -> None:
        entries, reminders = found[0], [line for line in found[1] if line not in self._reminded]
        if (entries or reminders) and QApplication.activeModalWidget():
            self._look(session)
            return
        if reminders and session in self.workspace.sessions:
            self._reminded.update(reminders)
            transfer.remind(self.window, session, found[1])
        if entries and session in self.workspace.sessions and all(entry.path.exists() for entry in entries):
            transfer.offer_recovery(self.window, session, entries)
