"""One titled panel of the live pages."""

from PySide6.QtWidgets import QGridLayout, QLabel

from widgets import theme
from widgets.pages.live import Card, SessionView
from widgets.state.session import Session
from widgets.theme import Tone


class CardView(SessionView):
    def __init__(self, session: Session, title: str) -> None:
        super().__init__(session)
        self.card, self.grid = Card(title), QGridLayout()
        self.grid.setHorizontalSpacing(theme.SPACING)
        self.card.body.addLayout(self.grid)
        self.show_as(self.card)

    def last(self, key: str) -> object:
        """The latest reading, fresh or stale."""
        return self.session.readings.values.get(key) if self.session.readings else None

    def put(self, label: QLabel, text: str, tone: Tone = Tone.PLAIN) -> None:
        """Show text that was made from the latest readings; a stale one is grey and in brackets."""
        fresh = self.session.online and text
        label.setText(text if fresh else f"({text})" if text else "—")
        theme.set_tone(label, tone if fresh else Tone.MUTED)
