"""Replace a module: one guided step from a factory-set spare to the old one's settings and address."""

from contextlib import suppress
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QVBoxLayout, QWidget

from drivers.errors import Cancelled, InputError, NaladkaError
from drivers.model.link import FIELDS, SPEEDS
from drivers.model.values import Values
from drivers.site.folder import Member, Site
from drivers.site.replacing import Replaced, Replacement, plan_replacement, replace_module, spare_links
from reports.document import Fields, Paragraph
from reports.replacement import replacement_record
from translations import tr
from widgets import dialogs, theme
from widgets.flows.link_form import PortChooser
from widgets.flows.transfer import block_warning
from widgets.flows.write_preview import WritePreview
from widgets.inputs import ComboBox, ValueEdit, check_box
from widgets.notice import Notice
from widgets.pages.scrolling import scrolled
from widgets.site import sessions
from widgets.site.notes import Notes
from widgets.state.workspace import Workspace


class SparePreview(WritePreview):
    def __init__(self, parent: QWidget, replacement: Replacement) -> None:
        super().__init__(parent, replacement.member.name, replacement.plan)
        layout = self.layout()
        assert isinstance(layout, QVBoxLayout)
        layout.insertWidget(0, theme.label("\n".join(replacement.introduction()), wrap=True, bold=True))


class RecordDialog(QDialog):
    """What came of a replacement, to be read at once and then printed or saved."""

    help_topic = "site"

    def __init__(self, parent: QWidget, workspace: Workspace, site: Site, done: Replaced) -> None:
        super().__init__(parent)
        self._workspace, self._make = workspace, partial(replacement_record, site, done)
        record = self._make(workspace.author)
        self.setWindowTitle(record.title)
        self.resize(820, 520)
        page = QWidget()
        form = QFormLayout(page)
        form.setHorizontalSpacing(theme.MARGIN)
        for block in record.blocks:
            if isinstance(block, Fields):
                for name, text in block.rows:
                    form.addRow(theme.label(name, theme.Tone.MUTED), theme.label(text, wrap=True))
            elif isinstance(block, Paragraph):
                form.addRow(Notice(block.text))
        buttons = dialogs.buttons(self)
        printing = buttons.addButton(tr("Print or save the record…"), QDialogButtonBox.ButtonRole.ActionRole)
        printing.clicked.connect(self._print)
        layout = QVBoxLayout(self)
        layout.addWidget(scrolled(page))
        layout.addWidget(buttons)

    def _print(self) -> None:
        from widgets.flows.printing import show_report

        show_report(self, self._workspace, self._make)


class ReplaceDialog(QDialog):
    """It stays open after a failure, so that the spare can be sought again."""

    help_topic = "site"

    def __init__(self, parent: QWidget, workspace: Workspace, site: Site, current: Path | None) -> None:
        if not site.members:
            raise InputError("\n".join(map(str, site.broken.values())))
        super().__init__(parent)
        self.setWindowTitle(tr("Replace a module"))
        self._workspace, self._site = workspace, site
        self.module = ComboBox((f"{member.title} — {member.link.port}", None) for member in site.members)
        self.module.setMinimumWidth(560)
        self._steps = theme.label(wrap=True)
        self.port = PortChooser(workspace)
        self.address = ValueEdit(FIELDS["address"], None, tr("Address"))
        self.address.setPlaceholderText(tr("factory"))
        self.speed = ComboBox([(tr("factory"), None), *((speed, speed) for speed in SPEEDS)])
        self.protocol = ComboBox()
        self.alone = check_box(tr("The spare is the only module on the line now"))
        self.error = Notes()
        self.error.setFixedHeight(7 * self.fontMetrics().height())
        self._lay_out()
        self.module.setCurrentIndex(next((n for n, member in enumerate(site.members) if member.path == current), 0))
        self.module.currentIndexChanged.connect(self._show_member)
        self._show_member()

    def _lay_out(self) -> None:
        form = QFormLayout()
        form.addRow(tr("Module"), self.module)
        self._steps.setContentsMargins(0, theme.SPACING, 0, theme.SPACING)
        form.addRow(self._steps)
        form.addRow(theme.label(tr("Where the spare is now"), bold=True))
        form.addRow(tr("Port"), self.port)
        form.addRow(tr("Address"), self.address)
        form.addRow(tr("Speed"), self.speed)
        form.addRow(tr("Protocol"), self.protocol)
        form.addRow(self.alone)
        layout = QVBoxLayout(self)
        layout.addLayout(form)
        layout.addWidget(self.error)
        layout.addWidget(dialogs.buttons(self, tr("Find the spare")))

    @property
    def _member(self) -> Member:
        return self._site.members[self.module.currentIndex()]

    def _show_member(self) -> None:
        member, factory = self._member, self._member.device.factory
        steps = (
            tr("1. Disconnect the old module. Set the spare's jumpers and switches like the old one's."),
            tr("2. Connect the spare, a {device}, and power it.", device=member.device.title)
            + " "
            + tr("Factory settings: address {address}, {line}.", address=factory.address, line=factory.format),
            tr(
                "3. Find the spare and look over the changes. It gets the settings of {name} and address {address}, "
                "and keeps its own calibration.",
                name=member.path.name,
                address=member.link.address,
            ),
        )
        self._steps.setText("\n\n".join(steps))
        self.port.combo.setEditText(member.link.port)
        self.protocol.clear()
        self.protocol.addItem(tr("factory"))
        for name in member.device.protocols:
            self.protocol.addItem(name, name)

    def _hints(self) -> Values:
        hints: Values = {"port": port} if (port := self.port.port()) != self._member.link.port else {}
        if self.address.text().strip():
            hints["address"] = self.address.value()
        chosen = {"baud": self.speed.currentData(), "protocol": self.protocol.currentData()}
        return hints | {name: value for name, value in chosen.items() if value}

    def _find(self) -> Replacement:
        site, member, hints, alone = self._site, self._member, self._hints(), self.alone.isChecked()
        worker = self._workspace.worker(spare_links(member, hints)[0].port)
        job = worker.submit(lambda task: plan_replacement(worker.bus, site, member, hints, alone, task))
        return dialogs.wait(self, tr("Looking for the spare…"), job)

    def _write(self, replacement: Replacement) -> Replaced:
        plan = replacement.plan
        worker = self._workspace.worker(replacement.spare.link.port)
        job = worker.submit(lambda task: replace_module(replacement, True, task))
        try:
            return dialogs.wait(self, tr("Writing…"), job, block_warning(plan))
        finally:
            sessions.reload(self._workspace, replacement.member.path)

    def _is_agreed(self, replacement: Replacement) -> bool:
        if not replacement.plan.is_empty:
            return dialogs.run(SparePreview(self, replacement))
        lines = [*replacement.introduction(), tr("It already holds these settings. Only the site's file will change.")]
        return dialogs.ask(self, "\n".join([*lines, *replacement.plan.warnings]), tr("Go on"))

    def accept(self) -> None:
        self.error.set_lines([])
        try:
            with suppress(Cancelled):
                replacement = self._find()
                if self._is_agreed(replacement):
                    dialogs.run(RecordDialog(self, self._workspace, self._site, self._write(replacement)))
                    super().accept()
        except NaladkaError as error:
            self.error.set_lines([str(error)])
            self.resize(self.width(), max(self.height(), self.heightForWidth(self.width())))
