"""The simulator's panel: the sources and meters around a simulated module."""

from collections.abc import Collection

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QCheckBox, QGridLayout, QHBoxLayout, QLabel, QPushButton, QVBoxLayout, QWidget

from drivers.errors import InputError
from drivers.model.kinds import Number
from drivers.model.text import format_number
from drivers.simulator.module import Knob, Meter, SimulatedModule
from translations import tr
from widgets import theme
from widgets.inputs import Slider, ValueEdit, check_box
from widgets.pages.live import Lamp
from widgets.theme import Tone

_STEPS = 1200


class _Source(QWidget):
    def __init__(self, module: SimulatedModule, knob: Knob) -> None:
        super().__init__()
        self._module, self._knob = module, knob
        self._shown: float | None = None
        self._edit = ValueEdit(Number(knob.low, knob.high), name=knob.label)
        self._edit.setObjectName(knob.key)
        self._edit.setFixedWidth(64)
        self._edit.editingFinished.connect(self._typed)
        self._slider = Slider()
        self._slider.setRange(0, _STEPS)
        self._slider.setAccessibleName(str(knob.label))
        self._slider.actionTriggered.connect(self._slid)
        self._error = theme.label("", Tone.ALARM, wrap=True, scale=0.9)
        self._error.hide()
        line = QHBoxLayout()
        line.setSpacing(4)
        line.addWidget(theme.label(knob.label, wrap=True), 1)
        line.addWidget(self._edit)
        line.addWidget(theme.label(knob.unit, Tone.MUTED))
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, theme.SPACING // 2, 0, 0)
        layout.setSpacing(0)
        layout.addLayout(line)
        layout.addWidget(self._slider)
        layout.addWidget(self._error)

    def _typed(self) -> None:
        try:
            self._set(float(self._edit.kind.accept(self._edit.text())))
        except InputError as error:
            self._error.setText(str(error))
            self._error.show()

    def _slid(self) -> None:
        knob = self._knob
        self._set(round(knob.low + (knob.high - knob.low) * self._slider.sliderPosition() / _STEPS, 3))

    def _set(self, value: float) -> None:
        self._error.hide()
        self._module.set_input(self._knob.key, value)
        self.refresh()

    def refresh(self) -> None:
        knob, value = self._knob, self._module.inputs.get(self._knob.key, 0.0)
        if value != self._shown:
            self._shown = value
            self._edit.set_value(value)
            self._slider.setValue(round((value - knob.low) / (knob.high - knob.low) * _STEPS))


class BenchPanel(QWidget):
    """With ``keys``, only those knobs and meters."""

    def __init__(self, module: SimulatedModule, keys: Collection[str] | None = None) -> None:
        super().__init__()
        self.module = module
        self._sources: list[_Source] = []
        self._switches: dict[str, QCheckBox] = {}
        self._meters: dict[str, QLabel | Lamp] = {}
        layout = QVBoxLayout(self)
        layout.setSpacing(2)
        for knob in module.knobs:
            if keys is None or knob.key in keys:
                layout.addWidget(self._knob(knob))
        if meters := [meter for meter in module.meters().values() if keys is None or meter.key in keys]:
            layout.addSpacing(theme.SPACING)
            layout.addWidget(theme.label(tr("On the terminals"), Tone.ACCENT, bold=True))
            layout.addLayout(self._meter_grid(meters))
        if keys is None:
            power = QPushButton(tr("Switch off and on"))
            power.clicked.connect(self._power_cycle)
            layout.addSpacing(theme.SPACING)
            layout.addWidget(power)
        layout.addStretch(1)
        timer = QTimer(self, interval=250)
        timer.timeout.connect(self._refresh_if_visible)
        timer.start()
        self.refresh()

    def _knob(self, knob: Knob) -> QWidget:
        if not knob.switch:
            self._sources.append(_Source(self.module, knob))
            return self._sources[-1]
        box = self._switches[knob.key] = check_box(knob.label, knob.key)
        box.clicked.connect(lambda on: self.module.set_input(knob.key, float(on)))
        return box

    def _meter_grid(self, meters: list[Meter]) -> QGridLayout:
        grid = QGridLayout()
        grid.setVerticalSpacing(1)
        for meter in meters:
            if not isinstance(meter.value, bool):
                row = grid.rowCount()
                self._meters[meter.key] = theme.label(bold=True)
                grid.addWidget(theme.label(meter.label, wrap=True), row, 0)
                grid.addWidget(self._meters[meter.key], row, 1, Qt.AlignmentFlag.AlignRight)
        first = grid.rowCount()
        for index, meter in enumerate(meter for meter in meters if isinstance(meter.value, bool)):
            self._meters[meter.key] = Lamp(meter.label, Tone.ACCENT)
            grid.addWidget(self._meters[meter.key], first + index // 2, index % 2)
        return grid

    def _power_cycle(self) -> None:
        with self.module.lock:
            self.module.power_cycle()

    def _refresh_if_visible(self) -> None:
        if self.isVisible():
            self.refresh()

    def refresh(self) -> None:
        for source in self._sources:
            source.refresh()
        for key, box in self._switches.items():
            box.setChecked(bool(self.module.inputs.get(key)))
        for key, meter in self.module.meters().items():
            if isinstance(view := self._meters.get(key), Lamp):
                view.set_lit(meter.value)
            elif view:
                view.setText(f"{format_number(meter.value, 3)} {meter.unit}")
