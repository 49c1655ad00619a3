"""The Help menu."""

from PySide6.QtWidgets import QApplication

from app import VERSION
from app.desktop import association
from app.window.frame import Frame
from app.window.menu import Actions
from translations import tr
from widgets import dialogs
from widgets.flows.files import ask_save_path


class HelpMenu(Actions):
    def __init__(self, window: Frame) -> None:
        super().__init__(window)
        menu = window.menus["help"]
        self.add(menu, "help", tr("Help for this page"), self._help, icon="help-circle-outline", shortcut="F1")
        menu.addSeparator()
        self._association = self.add(menu, "associate", tr("Open settings files by a double-click"), self._associate)
        self._association.setCheckable(True)
        menu.aboutToShow.connect(self._show_association)
        self.add(menu, "diagnostics", tr("Save diagnostics…"), self._save_diagnostics)
        menu.addSeparator()
        self.add(menu, "about", tr("About Naladka"), self._about, shortcut="Ctrl+F1")

    def _help(self) -> None:
        from widgets.help import show_help, topic_at

        session = self.workspace.current
        fallback = ""
        if session:
            fallback = self.window.view_of(session).help_topic
        elif self.workspace.site_folder:
            fallback = self.window.overview.help_topic
        show_help(self.window, topic_at(QApplication.focusWidget()) or fallback)

    def _show_association(self) -> None:
        self._association.setChecked(association.is_on())

    def _associate(self) -> None:
        on = self._association.isChecked()
        job = self.workspace.files.submit(lambda _: association.switch(on))
        try:
            outcome = dialogs.wait(self.window, self._association.text(), job)
        finally:
            self._show_association()
        dialogs.inform(self.window, outcome)

    def _save_diagnostics(self) -> None:
        from app.diagnostics import save_diagnostics, suggested_name

        if path := ask_save_path(self.window, self.workspace, suggested_name().stem, {".txt": tr("Plain text")}):
            traffic = {port: worker.bus.traffic for port, worker in self.workspace.workers.items()}
            job = self.workspace.background.submit(lambda _: save_diagnostics(path, traffic))
            dialogs.wait(self.window, tr("Saving…"), job)
            self.workspace.notified.emit(tr("Saved {path}", path=path))

    def _about(self) -> None:
        text = tr("Nothing in it has yet been tried on real modules. Check each write on the module itself.")
        dialogs.inform(self.window, f"Naladka {VERSION}\n\n{text}", tr("About Naladka"))
