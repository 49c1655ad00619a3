"""The preview before a write: what will change, old → new, with every warning."""

from collections.abc import Callable, Collection

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QVBoxLayout, QWidget

from drivers.errors import NaladkaError
from drivers.model.difference import chosen_roles
from drivers.model.param import Role
from drivers.operations.planning import Plan
from translations import tr
from widgets import dialogs, theme
from widgets.flows.consent import StakesBox
from widgets.inputs import check_box
from widgets.pages.scrolling import scrolled
from widgets.state.labels import Labels
from widgets.tables import TextTable
from widgets.theme import Tone


class WritePreview(QDialog):
    """With ``replan``, calibration and network values can be taken in or left out. ``plan`` is the one agreed to."""

    help_topic = "writing"

    def __init__(
        self,
        parent: QWidget,
        name: str,
        plan: Plan,
        roles: Collection[Role] = (),
        replan: Callable[[QWidget, set[Role]], Plan] | None = None,
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Write to {name}", name=name))
        self.resize(860, 680 if plan.stakes.lines() else 460)
        self.plan = plan
        self._replan = replan
        self.table = TextTable([tr("Parameter"), tr("Key"), tr("In the module"), tr("Will be")], key_column=1)
        self.warnings = theme.label("", Tone.WARNING, wrap=True)
        self._warnings_area = scrolled(self.warnings)
        self._warnings_area.setMaximumHeight(110)
        self.stakes = StakesBox()
        self.calibration = check_box(tr("Write calibration values too"), name="with_calibration")
        self.network = check_box(tr("Write network values too"), name="with_network")
        self._footnote = theme.label("", Tone.MUTED, wrap=True)
        self._buttons = dialogs.buttons(self, tr("Write"))
        self._buttons.button(QDialogButtonBox.StandardButton.Cancel).setDefault(True)
        layout = QVBoxLayout(self)
        layout.addWidget(self.table, 1)
        for widget in (self.calibration, self.network, self._warnings_area, self.stakes):
            layout.addWidget(widget)
        layout.addWidget(self._footnote)
        layout.addWidget(self._buttons)
        differing = {plan.before.device.by_key[item.key].role for item in (*plan.changes, *plan.left_out)}
        for box, role in ((self.calibration, Role.CALIBRATION), (self.network, Role.NETWORK)):
            box.setVisible(replan is not None and role in differing)
            box.setChecked(role in roles)
            box.clicked.connect(self._choose_roles)
        self.stakes.changed.connect(self._enable)
        self._show()

    def _choose_roles(self) -> None:
        assert self._replan
        try:
            self.plan = self._replan(self, chosen_roles(self.calibration.isChecked(), self.network.isChecked()))
        except NaladkaError as error:
            dialogs.complain(self, error)
            self.reject()
        self._show()

    def _show(self) -> None:
        plan, device = self.plan, self.plan.before.device
        names = Labels(device, plan.before.notes)
        self.table.set_rows(
            [
                (
                    names.label(change.key),
                    change.key,
                    device.show(change.key, change.left, plan.before.settings),
                    device.show(change.key, change.right, plan.after),
                )
                for change in plan.changes
            ]
        )
        warnings = [*plan.condition.lines(), *plan.warnings]
        self.warnings.setText("\n".join(f"▲ {names.text(warning)}" for warning in warnings))
        self._warnings_area.setVisible(bool(warnings))
        self.stakes.show_stakes(names.stakes(plan.stakes))
        footnote = [tr("The present settings are saved as a backup first."), plan.block_notice()]
        if plan.left_out:
            footnote.append(tr("Calibration and network differences left out: {count}.", count=len(plan.left_out)))
        self._footnote.setText(" ".join(footnote))
        self._enable()

    def _enable(self) -> None:
        ready = not self.plan.is_empty and self.stakes.agreed
        self._buttons.button(QDialogButtonBox.StandardButton.Ok).setEnabled(ready)
