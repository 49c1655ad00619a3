"""The live front panel: values as the module displays them, currents, flags, outputs and lamps."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QHBoxLayout, QSizePolicy, QVBoxLayout

from drivers.devices.mk10 import logic
from drivers.devices.mk10.display import as_displayed, fits
from drivers.model.text import format_number
from drivers.model.values import Value
from translations import tr
from widgets import theme
from widgets.devices.mk10.scale import Scale
from widgets.pages.live import Card, Lamp, SessionView
from widgets.pages.reflow import Reflow
from widgets.state.session import Session
from widgets.theme import Tone


def _shown(value: Value | None, format_out: Value) -> tuple[str, str]:
    """A value that the module's display cuts off is given whole, with a remark on what the display has instead."""
    if value is None:
        return "—", ""
    displayed = as_displayed(float(value), format_out)
    if fits(float(value), format_out):
        return displayed, ""
    return format_number(float(f"{float(value):.4g}")), tr("the display shows {text}", text=displayed)


class ChannelCard(SessionView):
    def __init__(self, session: Session, n: int) -> None:
        super().__init__(session)
        self._ch = f"ch{n}"
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.setMinimumWidth(138)
        self._card = Card()
        self.value = theme.label(bold=True, scale=2.3)
        self._unit = theme.label("", Tone.MUTED)
        self.fault = theme.label("", Tone.WARNING, bold=True)
        self._current = theme.label("", Tone.MUTED)
        self.setpoints = {n: Lamp("", Tone.ALARM) for n in logic.SETPOINTS}
        self._error = Lamp(tr("Channel fault"), Tone.ALARM)
        line = QHBoxLayout()
        line.addWidget(self.value, 1, Qt.AlignmentFlag.AlignRight)
        line.addWidget(self._unit, 0, Qt.AlignmentFlag.AlignBottom)
        self._card.body.addLayout(line)
        scale = Scale(session, self._ch, of_module=True)
        for widget in (self.fault, scale, *self.setpoints.values(), self._error, self._current):
            self._card.body.addWidget(widget)
        self.show_as(self._card)

    def refresh(self) -> None:
        ch, held, device, readings = self._ch, self.held, self.session.device, self.session.readings
        self._card.title.setText(f"{device.section_title(ch)}  {self.session.names.name(ch, held)}")
        self._card.title.setToolTip(theme.tip(self.session.names.title(ch, held)))
        self._unit.setText(str(held.get(f"{ch}.MeasurUnit", "")))
        value = readings.values.get(f"{ch}.ParamData") if readings else None
        fault = readings.faults.get(f"{ch}.ParamData") if readings else None
        text, remark = _shown(value, held.get(f"{ch}.FormatOut", ""))
        self.value.setText(text if self.session.online or value is None else f"({text})")
        self.fault.setText(str(fault.label) if fault else remark)
        off = self.live(f"{ch}.OffMode")
        theme.set_tone(self.fault, Tone.MUTED if off else Tone.ALARM)
        for n, lamp in self.setpoints.items():
            mode, level = f"{ch}.TestPointMode_{n}", f"{ch}.TestPointData_{n}"
            keys = [mode] if held.get(mode, "off") == "off" else [mode, level]
            lamp.set_text(f"∇{n}  " + " ".join(device.show(key, held.get(key), held) for key in keys))
            lamp.set_lit(self.live(f"{ch}.OutPoint_{n}"))
        crossed = any(lamp.lit for lamp in self.setpoints.values())
        theme.set_tone(self.value, Tone.ALARM if crossed else Tone.PLAIN if self.session.online else Tone.MUTED)
        self._error.set_lit(self.live(f"{ch}.FlagError"))
        current, code = ("—", "—") if off else (self.reading(f"{ch}.{name}")[0] for name in ("Current", "AdcData"))
        self._current.setText(tr("Current: {current}\nADC: {code}", current=current, code=code))


class FrontPanel(SessionView):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.channels = [ChannelCard(session, n) for n in logic.CHANNELS]
        self.ok = Lamp("Ok")
        self.lamps = {"outputs.war": Lamp("War", Tone.WARNING), "outputs.alarm": Lamp("Alarm", Tone.ALARM)}
        self.summary = theme.label("", Tone.MUTED, wrap=True)
        top = QHBoxLayout()
        for lamp in (self.ok, *self.lamps.values()):
            lamp.setFont(theme.font(1.3))
            top.addWidget(lamp)
        top.addWidget(self.summary, 1)
        self._outputs = self._lamp_card(
            tr("Logic outputs"),
            {f"outputs.{name}": Lamp(logic.target_label(name), Tone.ALARM) for name in logic.OUTPUTS},
            4,
        )
        flags = {flag.key: Lamp(flag.label, Tone.WARNING) for flag in logic.FLAGS if not flag.channel}
        layout = QVBoxLayout(self)
        layout.addLayout(top)
        layout.addWidget(Reflow(self.channels, len(self.channels)))
        layout.addWidget(self._outputs)
        layout.addWidget(self._lamp_card(tr("Module status"), flags, 3))
        layout.addStretch(1)

    def _lamp_card(self, title: str, lamps: dict[str, Lamp], columns: int) -> Card:
        card, grid = Card(title), QGridLayout()
        grid.setVerticalSpacing(2)
        for index, lamp in enumerate(lamps.values()):
            grid.addWidget(lamp, index // columns, index % columns)
        card.body.addLayout(grid)
        self.lamps |= lamps
        return card

    def refresh(self) -> None:
        for key, lamp in self.lamps.items():
            lamp.set_lit(self.live(key))
        for target in logic.TARGETS:
            lamp, title = self.lamps[f"outputs.{target}"], self.session.names.title(target, {})
            lamp.setToolTip(theme.tip(f"{title}: {self.held.get(f'logic.{target}') or '—'}"))
            if target in logic.OUTPUTS:
                lamp.set_text(title)
        blocked = self.session.blocked
        self._outputs.title.setText(
            tr("Logic outputs, as they will be once unblocked") if blocked else tr("Logic outputs")
        )
        tone, summary = self._verdict()
        self.ok.set_lit(tone is Tone.GOOD if self.session.online and self.session.readings else None)
        self.summary.setText(summary)
        self.summary.setFont(theme.font(bold=tone in (Tone.ALARM, Tone.WARNING)))
        theme.set_tone(self.summary, tone)

    def _verdict(self) -> tuple[Tone, str]:
        """The module's own Ok lamp stays green through a trip. Ours does not, lest it be read as "all is well"."""
        session, condition = self.session, self.session.condition
        if not (session.online and session.readings):
            return Tone.MUTED, session.state_text()
        if not condition.lines():
            return Tone.GOOD, tr("normal operation")
        tone = Tone.ALARM if condition.unprotected or condition.alarms else Tone.WARNING
        return tone, session.names.text(" ".join(condition.lines()))
