"""Two sets of settings side by side, either of which can take values from the other."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QHBoxLayout, QVBoxLayout, QWidget

from drivers.devices.guarding import condition_of
from drivers.errors import InputError, WrongModel
from drivers.files import settings_file
from drivers.files.settings_file import SettingsFile
from drivers.model.difference import chosen_roles, compare
from drivers.operations.reading import snapshot
from reports.comparison import comparison_blocks, comparison_report
from reports.document import Paragraph
from translations import tr
from widgets import dialogs, theme
from widgets.button_bar import ButtonBar
from widgets.flows.files import ask_settings_files
from widgets.flows.taking import Side, take
from widgets.flows.transfer import settle_fields
from widgets.inputs import check_box
from widgets.notice import Notice
from widgets.state.session import Session
from widgets.state.workspace import Workspace
from widgets.tables import TextTable

Editors = tuple[Session | Path | None, Session | Path | None]
_KEY_COLUMN = 1


class ComparisonDialog(QDialog):
    def __init__(
        self,
        parent: QWidget,
        workspace: Workspace,
        left: SettingsFile,
        right: SettingsFile,
        names: tuple[str, str],
        remarks: Sequence[str] = (),
        editors: Editors = (None, None),
    ) -> None:
        """``editors`` are where each side takes values: an open editor, a file to open in one, or nowhere."""
        if left.device is not right.device:
            raise WrongModel.of_file(right.device.title, left.device.title)
        compare(left.device, left.settings, right.settings).check_not_empty()
        super().__init__(parent)
        self.setWindowTitle(f"{tr('Comparison')}: {left.device.title}")
        self.resize(860, 480)
        self._workspace, self._device = workspace, left.device
        self._left, self._right = Side.of(names[0], left, editors[0]), Side.of(names[1], right, editors[1])
        self._listed: set[str] = set()
        """A row stays when its two values have become the same, so that the next does not slide under the mouse."""
        self._taken: list[Session] = []
        """The editor of each step that Undo can take back here."""
        self.table = TextTable([tr("Parameter"), tr("Key"), *names], key_column=_KEY_COLUMN)
        self.summary = theme.label(wrap=True, bold=True)
        self.outcome = theme.label(wrap=True)
        self.outcome.setFixedHeight(2 * self.fontMetrics().lineSpacing())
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
        layout.addWidget(self.table, 1)
        layout.addLayout(self._make_taking())
        layout.addWidget(self.outcome)
        layout.addWidget(self.summary)
        layout.addLayout(foot)
        self.summary.setMinimumHeight(3 * self.summary.fontMetrics().lineSpacing())
        self.table.itemSelectionChanged.connect(self._enable)
        self._refresh()
        self.table.selectRow(0)

    def _make_taking(self) -> QHBoxLayout:
        left, right = self._left, self._right
        bar = ButtonBar(self)
        self.to_left = bar.button(
            tr("Take into “{name}”", name=left.name), "arrow-left", lambda: self._take(right, left)
        )
        self.to_right = bar.button(
            tr("Take into “{name}”", name=right.name), "arrow-right", lambda: self._take(left, right)
        )
        self.undo = bar.button(tr("Undo"), "undo", self._undo)
        bar.addStretch(1)
        for button, keys in ((self.to_left, "Alt+Left"), (self.to_right, "Alt+Right"), (self.undo, "Ctrl+Z")):
            button.setText(button.text().replace("&", "&&"))
            button.setShortcut(keys)
            button.setToolTip(keys)
            button.setAutoDefault(False)
        for button, side in ((self.to_left, left), (self.to_right, right)):
            if not side.can_take:
                button.hide()
        if not (left.can_take or right.can_take):
            self.undo.hide()
            self.outcome.hide()
        return bar

    def _chosen(self) -> list[str]:
        """The keys of the chosen rows that still differ."""
        rows = self.table.rows()
        keys = {rows[index.row()][_KEY_COLUMN] for index in self.table.selectedIndexes()}
        return [item.key for item in self._comparison.differences if item.key in keys]

    def _take(self, source: Side, target: Side) -> None:
        keys, editor = self._chosen(), target.editor(self._workspace)
        steps = editor.edits.undo_stack.index()
        left_out = take(source, target, keys)
        lines = []
        if editor.edits.undo_stack.index() != steps:
            self._taken.append(editor)
            count = len(keys) - len(left_out)
            text = tr("Taken into “{name}”: {count}. Nothing is saved or written yet.", name=target.name, count=count)
            lines.append(f"● {text}")
        if left_out:
            text = tr("Not taken: {count}. Calibration belongs to the unit that it was made on.", count=len(left_out))
            lines.append(f"▲ {text}")
        self.outcome.setText("\n".join(lines))
        self._refresh()

    def _undo(self) -> None:
        stack = self._taken.pop().edits.undo_stack
        self.outcome.setText(tr("Undone: {step}", step=stack.undoText()))
        stack.undo()
        self._left.follow()
        self._right.follow()
        self._refresh()

    def _enable(self) -> None:
        for button in (self.to_left, self.to_right):
            button.setEnabled(bool(self._chosen()))
        self.undo.setEnabled(bool(self._taken))

    def _sides(self) -> tuple[SettingsFile, SettingsFile, tuple[str, str]]:
        return self._left.file, self._right.file, (self._left.name, self._right.name)

    def _refresh(self) -> None:
        device, left, right = self._device, self._left.file, self._right.file
        roles = chosen_roles(self.calibration.isChecked(), self.network.isChecked())
        self._comparison = compare(device, left.settings, right.settings, roles)
        differing = {item.key for item in self._comparison.differences}
        self._listed |= differing
        rows = []
        for key in device.ordered(self._listed & left.settings.keys() & right.settings.keys()):
            if device.by_key[key].role in roles:
                caption = left.names.text(device.caption(key))
                values = [device.show(key, file.settings[key], file.settings) for file in (left, right)]
                rows.append([caption if key in differing else f"= {caption}", key, *values])
        self.table.set_rows(rows)
        blocks = comparison_blocks(*self._sides(), self._comparison)
        self.summary.setText(" ".join(block.text for block in blocks if isinstance(block, Paragraph)))
        self._enable()

    def _print(self) -> None:
        from widgets.flows.printing import show_report

        show_report(self, self._workspace, lambda author: comparison_report(*self._sides(), self._comparison, author))


def compare_with_module(parent: QWidget, workspace: Workspace, session: Session) -> None:
    with dialogs.reporting(parent):
        settle_fields(session)
        job = session.submit(lambda module: (snapshot(module), condition_of(module)))
        read, condition = dialogs.wait(parent, tr("Reading…"), job)
        session.take_held(read)
        names = (tr("Editor"), tr("Module"))
        remarks = [session.names.text(line) for line in condition.lines()]
        dialogs.run(ComparisonDialog(parent, workspace, session.as_file(), read, names, remarks, (session, None)))


def compare_files(parent: QWidget, workspace: Workspace, session: Session | None) -> None:
    """The editor against a file or, with no session, a file against another."""
    with dialogs.reporting(parent):
        sides: list[tuple[str, SettingsFile, Session | Path]] = []
        if session:
            settle_fields(session)
            sides.append((tr("Editor"), session.as_file(), session))
        while len(sides) < 2:
            title = tr("The file to compare with") if sides else tr("The first file")
            paths = ask_settings_files(parent, workspace, title)
            if not paths:
                return
            sides += [(path.name, settings_file.load(path), path) for path in paths]
        if len(sides) > 2:
            raise InputError(tr("Only two sets of settings can be compared at once."))
        (left_name, left, left_editor), (right_name, right, right_editor) = sides
        if (
            session
            and session.path
            and isinstance(right_editor, Path)
            and session.path.resolve() == right_editor.resolve()
        ):
            editors: Editors = (session, None)  # it is the editor's own file, which Save changes
        else:
            editors = (left_editor, right_editor)
        dialogs.run(ComparisonDialog(parent, workspace, left, right, (left_name, right_name), editors=editors))
