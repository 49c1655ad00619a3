"""One titled panel of the live pages."""

from PySide6.QtWidgets import QGridLayout, QLabel

from drivers.devices.mk210.shapes import SHAPES
from widgets import theme
from widgets.pages.live import Card, SessionView
from widgets.state.session import Session
from widgets.theme import Tone

_MOST_ROWS = 12


class CardView(SessionView):
    def __init__(self, session: Session, title: str) -> None:
        super().__init__(session)
        self.shape = SHAPES[session.device.id]
        self.card, self.grid = Card(title), QGridLayout()
        self.grid.setHorizontalSpacing(theme.SPACING // 2)
        self.card.body.addLayout(self.grid)
        self.show_as(self.card)

    def channel_places(self, channels: range, width: int) -> dict[int, tuple[int, int]]:
        """Each channel's row and first column in the grid, for ``width`` columns each. A long list is cut in two."""
        if len(channels) <= _MOST_ROWS:
            return {n: (n - 1, 0) for n in channels}
        rows = (len(channels) + 1) // 2
        self.grid.setColumnMinimumWidth(width, theme.SPACING)  # the gap between the halves
        return {n: ((n - 1) % rows, (n - 1) // rows * (width + 1)) for n in channels}

    def last(self, key: str) -> object:
        """The latest reading, fresh or stale."""
        return self.session.readings.values.get(key) if self.session.readings else None

    def put(self, label: QLabel, text: str, tone: Tone = Tone.PLAIN) -> None:
        """Show text that was made from the latest readings; a stale one is grey and in brackets."""
        fresh = self.session.online and text
        label.setText(text if fresh else f"({text})" if text else "—")
        theme.set_tone(label, tone if fresh else Tone.MUTED)
