"""The File menu: new, open, save, compare, report, close. Reports are imported on first use."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtGui import QKeySequence

from app.window.frame import Frame
from app.window.menu import Actions, when_open
from drivers.devices.catalogue import all_devices
from drivers.files.settings_file import SettingsFile
from drivers.model.device import Device
from drivers.operations.reading import snapshot
from translations import tr
from widgets import dialogs
from widgets.flows import files, transfer
from widgets.flows.models import add_model
from widgets.state.session import Session

_Key = QKeySequence.StandardKey


class FileMenu(Actions):
    def __init__(self, window: Frame, open_paths: Callable[[Sequence[Path]], None]) -> None:
        super().__init__(window)
        self._open_paths = open_paths
        menu, workspace = window.menus["file"], self.workspace
        self.new = menu.addMenu(tr("New from defaults"))
        self.new.aboutToShow.connect(self._list_models)
        self.add(menu, "open", tr("Open…"), self._open, icon="folder-open-outline", shortcut=_Key.Open)
        self.recent = menu.addMenu(tr("Recent files"))
        self.recent.aboutToShow.connect(self._list_recent)
        self.add(
            menu, "save", tr("Save"), self._save, icon="content-save-outline", shortcut=_Key.Save, enabled=when_open
        )
        self.add(menu, "save-as", tr("Save as…"), partial(self._save, True), shortcut="Ctrl+Shift+S", enabled=when_open)
        self.add(menu, "add-model", tr("Add a model from a description…"), lambda: add_model(window, workspace))
        menu.addSeparator()
        self.add(
            menu, "compare-file", tr("Compare with a file…"), lambda: self._compare(self.session), enabled=when_open
        )
        self.add(menu, "compare-files", tr("Compare two files…"), lambda: self._compare(None))
        menu.addSeparator()
        self.add(
            menu,
            "report",
            f"{tr('Setup report')}…",
            partial(self._report, 0),
            icon="printer-outline",
            shortcut=[QKeySequence("Ctrl+R"), QKeySequence(_Key.Print)],
            enabled=when_open,
            short=tr("Report"),
        )
        self.reports = menu.addMenu(tr("Other reports"))
        self.reports.aboutToShow.connect(self._list_reports)
        menu.addSeparator()
        self.add(
            menu,
            "close",
            tr("Close the module"),
            lambda: window.close_session(self.session),
            shortcut="Ctrl+F4",
            enabled=when_open,
        )
        self.add(menu, "quit", tr("Quit"), window.close, shortcut="Ctrl+Q")
        workspace.file_used.connect(self._remember)
        self.refresh()

    def refresh(self) -> None:
        super().refresh()
        self.reports.setEnabled(self.workspace.current is not None)

    def _list_models(self) -> None:
        self.new.clear()
        for device in all_devices():
            self.new.addAction(device.listed_title.replace("&", "&&"), partial(self._create, device))

    def _create(self, device: Device) -> None:
        session = self.workspace.add(SettingsFile(device, device.defaults()))
        session.from_defaults = True
        session.state_changed.emit()

    def _open(self) -> None:
        self._open_paths(files.ask_settings_files(self.window, self.workspace, tr("Open")))

    def _remember(self, path: Path) -> None:
        self.window.preferences.remember_file(path)

    def _list_recent(self) -> None:
        self.recent.clear()
        for name in self.window.preferences.recent:
            self.recent.addAction(name.replace("&", "&&"), partial(self._open_paths, [Path(name)]))
        if self.recent.isEmpty():
            self.recent.addAction("—").setEnabled(False)

    def _save(self, ask_name: bool = False) -> None:
        files.save(self.window, self.workspace, self.session, ask_name)

    def _list_reports(self) -> None:
        from reports.catalogue import reports_of

        self.reports.clear()
        for index, kind in enumerate(reports_of(self.session.device)[1:], 1):
            self.reports.addAction(f"{kind.label}…", partial(self._report, index))
        if self.reports.isEmpty():
            self.reports.addAction("—").setEnabled(False)

    def _compare(self, session: Session | None) -> None:
        from widgets.flows.comparing import compare_files

        compare_files(self.window, self.workspace, session)

    def _report(self, index: int) -> None:
        from reports.catalogue import reports_of
        from widgets.flows.printing import show_report

        with dialogs.reporting(self.window):
            session = self.session
            transfer.settle_fields(session)
            if session.online:  # a report says what the module holds now
                session.take_held(dialogs.wait(self.window, tr("Reading…"), session.submit(snapshot)))
            file, unwritten = session.for_report(), len(session.unwritten())
            question = tr(
                "The report shows the editor's settings, and the module holds other ones. Differences: {count}.",
                count=unwritten,
            )
            if not unwritten or dialogs.ask(self.window, question, tr("Go on")):
                show_report(self.window, self.workspace, partial(reports_of(file.device)[index].make, file))
