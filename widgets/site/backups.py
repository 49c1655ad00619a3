"""A module's backups: listed, compared and restored."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QPushButton, QVBoxLayout, QWidget

from drivers.errors import WrongModel
from drivers.files import settings_file
from drivers.files.backups import Backup, save_backup
from drivers.files.settings_file import SettingsFile
from drivers.model.difference import chosen_roles
from drivers.model.unit import surely_same_unit
from drivers.operations.reading import snapshot
from drivers.site.backing_up import backups_of
from drivers.site.folder import HISTORY
from reports.document import format_time
from translations import tr
from widgets import dialogs, theme
from widgets.flows.comparing import ComparisonDialog
from widgets.flows.transfer import write_values
from widgets.state.session import Session
from widgets.state.workspace import Workspace
from widgets.tables import TextTable


def _when(backup: Backup) -> str:
    return f"{format_time(backup.time)}:{backup.time:%S}"


def _source(backup: Backup) -> str:
    if backup.path.parents[1].name == HISTORY:
        return tr("earlier version of the site's file")
    return tr("read from the module")


class BackupsDialog(QDialog):
    help_topic = "site"

    def __init__(self, parent: QWidget, workspace: Workspace, session: Session) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Backups of {name}", name=session.name))
        self.resize(900, 440)
        self._workspace, self._session = workspace, session
        self._backups: list[Backup] = []
        self.table = TextTable([tr("Date"), tr("Source"), tr("File")], 2)
        self.table.setAccessibleName(self.windowTitle())
        self._hint = theme.label("", theme.Tone.MUTED, wrap=True)
        self._buttons = dialogs.buttons(self)
        self._add(tr("Back up now"), self._back_up).setEnabled(session.online)
        self._compare = self._add(tr("Compare…"), self._show_comparison)
        self._restore = self._add(tr("Restore…"), self._write)
        layout = QVBoxLayout(self)
        layout.addWidget(self.table, 1)
        layout.addWidget(self._hint)
        layout.addWidget(self._buttons)
        self._compare.setDefault(True)
        self.table.itemSelectionChanged.connect(self._enable)
        self.table.doubleClicked.connect(self._compare.click)
        self._list()

    def _add(self, text: str, action: Callable[[], None]) -> QPushButton:
        def run() -> None:
            with dialogs.reporting(self):
                action()

        button = self._buttons.addButton(text, QDialogButtonBox.ButtonRole.ActionRole)
        button.clicked.connect(run)
        return button

    def _list(self) -> None:
        """Of the unit that is connected and, if that is another, of the one that the settings came from."""
        session = self._session
        device, identities, link, path = session.device, (session.unit, session.identity), session.link, session.path
        job = self._workspace.files.submit(lambda _: backups_of(device, identities, link, path))
        self._backups = dialogs.wait(self.parentWidget(), tr("Reading…"), job)
        self.table.set_rows(
            [(_when(backup), _source(backup), "/".join(backup.path.parts[-2:])) for backup in self._backups]
        )
        for row, backup in enumerate(self._backups):
            if item := self.table.item(row, 2):
                item.setToolTip(theme.tip(backup.path))
        self._hint.setText(
            tr("Select one backup to compare it with the present settings, or two to compare them with each other.")
            if self._backups
            else tr("There are no backups yet.")
        )
        self.table.selectRow(0)
        self._enable()

    def _selected(self) -> list[Backup]:
        """The older first."""
        rows = sorted((index.row() for index in self.table.selectionModel().selectedRows()), reverse=True)
        return [self._backups[row] for row in rows]

    def _enable(self) -> None:
        count = len(self._selected())
        self._compare.setEnabled(count in (1, 2))
        self._restore.setEnabled(count == 1 and self._session.online)

    def _load(self, backup: Backup) -> SettingsFile:
        job = self._workspace.files.submit(lambda _: settings_file.load(backup.path))
        file, expected = dialogs.wait(self, tr("Reading…"), job), self._session.device
        if file.device is not expected:
            raise WrongModel.of_file(file.device.title, expected.title)
        return file

    def _back_up(self) -> None:
        notes = self._session.edits.notes
        job = self._session.submit(lambda module: save_backup(replace(snapshot(module), notes=notes)))
        dialogs.wait(self, tr("Reading…"), job)
        self._list()

    def _show_comparison(self) -> None:
        session = self._session
        sides = [(_when(backup), self._load(backup)) for backup in self._selected()]
        editor = None
        if len(sides) == 1 and session.online:
            sides.append((tr("Module"), dialogs.wait(self, tr("Reading…"), session.submit(snapshot))))
        elif len(sides) == 1:
            sides.append((tr("Editor"), session.as_file()))
            editor = session
        (left_name, left), (right_name, right) = sides
        dialogs.run(ComparisonDialog(self, self._workspace, left, right, (left_name, right_name), (), (None, editor)))

    def _write(self) -> None:
        """Calibration goes back unasked only to the unit that it was read from."""
        session, file = self._session, self._load(self._selected()[0])
        session.take_held(dialogs.wait(self, tr("Reading…"), session.submit(snapshot)))
        same_unit = surely_same_unit(session.device, file.identity, session.unit)
        write_values(self, session, file.settings, chosen_roles(with_calibration=same_unit), file.identity)
        self._list()
