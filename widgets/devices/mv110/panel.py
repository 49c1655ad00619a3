"""The live page: eight readings, each with its status in words and its place in the range."""

import math

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHBoxLayout, QProgressBar, QSizePolicy, QVBoxLayout

from drivers.devices.mv110.correction import corrected_ends
from drivers.devices.mv110.params import CHANNELS, SIGNAL_RANGES, STATUS
from drivers.model.text import format_number
from translations import tr
from widgets import theme
from widgets.pages.live import Card, SessionView
from widgets.pages.reflow import Reflow
from widgets.state.session import Session
from widgets.theme import Tone

_STEPS = 1000


class _Channel(SessionView):
    def __init__(self, session: Session, section: str) -> None:
        super().__init__(session)
        self._ch, self._key = section, f"{section}.Read"

    def shown(self) -> tuple[str, Tone]:
        """The reading to the channel's own decimal places, or its fault."""
        text, tone = self.reading(self._key)
        value, places = self.live(self._key), self.held.get(f"{self._ch}.dP")
        if isinstance(value, float) and isinstance(places, int):
            return format_number(value, min(places, 4)), tone
        return text, Tone.MUTED if self.held.get(f"{self._ch}.In-t") == "off" else tone


class RowReading(_Channel):
    """The reading beside a channel's settings."""

    def __init__(self, session: Session, section: str) -> None:
        super().__init__(session, section)
        self._label = theme.label(bold=True)
        self._label.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.setFixedWidth(12 * self.fontMetrics().horizontalAdvance("0"))
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self._label)

    def refresh(self) -> None:
        text, tone = self.shown()
        if self.held.get(f"{self._ch}.In-t") == "off":
            text = ""
        # On one line, since a fault's words must not make the row higher.
        self._label.setText(self._label.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, self.width()))
        self.setToolTip(theme.tip(text))
        theme.set_tone(self._label, tone)


class ChannelCard(_Channel):
    def __init__(self, session: Session, n: int) -> None:
        super().__init__(session, f"ch{n}")
        self._n = n
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.setMinimumWidth(170)
        card = Card(session.device.section_title(self._ch))
        self.value = theme.label(bold=True, scale=2.1)
        self.value.setAlignment(Qt.AlignmentFlag.AlignRight)
        self.status = theme.label(wrap=True, bold=True)
        self.bar = QProgressBar(maximum=_STEPS, textVisible=False)
        self.bar.setFixedHeight(10)
        self._ends = [theme.label("", Tone.MUTED, scale=0.9) for _ in "LH"]
        self.signal = theme.label("", Tone.MUTED, wrap=True)
        ends = QHBoxLayout()
        ends.addWidget(self._ends[0], 1)
        ends.addWidget(self._ends[1])
        for widget in (self.value, self.status, self.bar):
            card.body.addWidget(widget)
        card.body.addLayout(ends)
        card.body.addWidget(self.signal, 1, Qt.AlignmentFlag.AlignTop)
        self.show_as(card)

    def refresh(self) -> None:
        readings, (text, tone) = self.session.readings, self.shown()
        faulty = readings is not None and self._key in readings.faults
        self.value.setText("—" if faulty else text)
        theme.set_tone(self.value, Tone.MUTED if faulty else tone)
        if faulty:
            self.status.setText(f"▲ {text}" if tone is Tone.WARNING else text)
        else:
            fresh = self.live(self._key) is not None
            self.status.setText(tr("measuring") if fresh else self.session.state_text())
            tone = Tone.GOOD if fresh else Tone.MUTED
        theme.set_tone(self.status, tone)
        self._show_range()

    def _show_range(self) -> None:
        """The signal is worked back from the reading, to be checked against a meter."""
        held, value = self.held, self.live(self._key)
        low, high = (float(held.get(f"{self._ch}.Ain.{end}", math.nan)) for end in "LH")
        for label, end in zip(self._ends, (low, high), strict=True):
            label.setText(format_number(end) if math.isfinite(end) else "")
        share = (value - low) / (high - low) if isinstance(value, float) and high != low else math.nan
        self.bar.setValue(round(_STEPS * min(max(share, 0), 1)) if math.isfinite(share) else 0)
        kind = held.get(f"{self._ch}.In-t")
        parts = [self.session.device.show(f"{self._ch}.In-t", kind, held)] if kind in SIGNAL_RANGES else []
        if parts and math.isfinite(share):
            least, most, unit = SIGNAL_RANGES[str(kind)]
            parts.append(f"{format_number(least + share * (most - least), 2)} {unit}")
        edits = self.session.edits
        if any(
            held.get(key) == edits.values.get(key) != end for key, end in corrected_ends(self._n, edits.values).items()
        ):
            parts.append(tr("range corrected"))
        self.signal.setText("  ·  ".join(parts))


class Panel(SessionView):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.channels = [ChannelCard(session, n) for n in CHANNELS]
        self.status = theme.label("", Tone.MUTED, wrap=True)
        layout = QVBoxLayout(self)
        layout.addWidget(Reflow(self.channels, 4))
        layout.addWidget(self.status)
        layout.addStretch(1)

    def refresh(self) -> None:
        self.status.setText("\n".join(f"{param.label}: {self.reading(param.key)[0]}" for param in STATUS))
