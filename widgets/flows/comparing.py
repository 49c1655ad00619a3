"""Two sets of settings side by side."""

from collections.abc import Sequence

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QHBoxLayout, QVBoxLayout, QWidget

from drivers.devices.guarding import condition_of
from drivers.errors import InputError, WrongModel
from drivers.files import settings_file
from drivers.files.settings_file import SettingsFile
from drivers.model.difference import chosen_roles, compare
from drivers.operations.reading import snapshot
from reports.comparison import comparison_blocks, comparison_report
from reports.document import Paragraph, Table
from translations import tr
from widgets import dialogs, theme
from widgets.flows.files import ask_settings_files
from widgets.flows.transfer import settle_fields
from widgets.inputs import check_box
from widgets.notice import Notice
from widgets.state.session import Session
from widgets.state.workspace import Workspace
from widgets.tables import TextTable


class ComparisonDialog(QDialog):
    def __init__(
        self,
        parent: QWidget,
        workspace: Workspace,
        left: SettingsFile,
        right: SettingsFile,
        names: tuple[str, str],
        remarks: Sequence[str] = (),
    ) -> None:
        if left.device is not right.device:
            raise WrongModel.of_file(right.device.title, left.device.title)
        compare(left.device, left.settings, right.settings).check_not_empty()
        super().__init__(parent)
        self.setWindowTitle(f"{tr('Comparison')}: {left.device.title}")
        self.resize(860, 480)
        self._workspace = workspace
        self._sides = (left, right, names)
        self.table = TextTable([tr("Parameter"), tr("Key"), *names])
        self.summary = theme.label(wrap=True, bold=True)
        self.calibration = check_box(tr("Calibration values"), checked=True)
        self.network = check_box(tr("Network values"), checked=True)
        buttons = dialogs.buttons(self)
        buttons.addButton(tr("Print…"), QDialogButtonBox.ButtonRole.ActionRole).clicked.connect(self._print)
        foot = QHBoxLayout()
        for box in (self.calibration, self.network):
            box.toggled.connect(self._refresh)
            foot.addWidget(box)
        foot.addWidget(buttons, 1)
        layout = QVBoxLayout(self)
        self.condition = Notice("\n".join(remarks))
        layout.addWidget(self.condition)
        layout.addWidget(self.summary)
        layout.addWidget(self.table, 1)
        layout.addLayout(foot)
        self._refresh()

    def _refresh(self) -> None:
        left, right, _ = self._sides
        roles = chosen_roles(self.calibration.isChecked(), self.network.isChecked())
        self._comparison = compare(left.device, left.settings, right.settings, roles)
        blocks = comparison_blocks(*self._sides, self._comparison)
        self.table.set_rows([row for block in blocks if isinstance(block, Table) for row in block.rows])
        self.summary.setText(" ".join(block.text for block in blocks if isinstance(block, Paragraph)))

    def _print(self) -> None:
        from widgets.flows.printing import show_report

        show_report(self, self._workspace, lambda author: comparison_report(*self._sides, self._comparison, author))


def compare_with_module(parent: QWidget, workspace: Workspace, session: Session) -> None:
    with dialogs.reporting(parent):
        settle_fields(session)
        job = session.submit(lambda module: (snapshot(module), condition_of(module)))
        read, condition = dialogs.wait(parent, tr("Reading…"), job)
        session.take_held(read)
        names = (tr("Editor"), tr("Module"))
        remarks = [session.names.text(line) for line in condition.lines()]
        dialogs.run(ComparisonDialog(parent, workspace, session.as_file(), read, names, remarks))


def compare_files(parent: QWidget, workspace: Workspace, session: Session | None) -> None:
    """The editor against a file or, with no session, a file against another."""
    with dialogs.reporting(parent):
        sides = []
        if session:
            settle_fields(session)
            sides.append((tr("Editor"), session.as_file()))
        while len(sides) < 2:
            title = tr("The file to compare with") if sides else tr("The first file")
            paths = ask_settings_files(parent, workspace, title)
            if not paths:
                return
            sides += [(path.name, settings_file.load(path)) for path in paths]
        if len(sides) > 2:
            raise InputError(tr("Only two sets of settings can be compared at once."))
        (left_name, left), (right_name, right) = sides
        dialogs.run(ComparisonDialog(parent, workspace, left, right, (left_name, right_name)))
