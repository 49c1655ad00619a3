"""Under the network settings: what the module uses now, and whether it waits for a restart."""

from translations import tr
from widgets import theme
from widgets.devices.mk210.card import CardView
from widgets.state.session import Session
from widgets.theme import Tone

_ADDRESSES = ("ip", "mask", "gateway")


class NetworkInUse(CardView):
    def __init__(self, session: Session) -> None:
        super().__init__(session, tr("In use now"))
        keys = (*(f"network.current_{name}" for name in _ADDRESSES), "cloud.status")
        self.values = {key: theme.label(bold=True) for key in keys}
        for column, (key, label) in enumerate(self.values.items()):
            self.grid.addWidget(theme.label(session.device.by_key[key].label, Tone.MUTED), 0, column)
            self.grid.addWidget(label, 1, column)
        notice = tr("The settings above differ. They wait for a restart: power off, and unplug the USB cable too.")
        self.restart = theme.label(f"▲ {notice}", Tone.WARNING, wrap=True)
        self.card.body.addWidget(self.restart)
        self.card.body.addStretch(1)

    def refresh(self) -> None:
        for key, label in self.values.items():
            text, tone = self.reading(key)
            label.setText(text)
            theme.set_tone(label, tone)
        held = self.session.edits.held if self.session.online and self.session.readings else None
        self.restart.setVisible(
            held is not None
            and held["network.dhcp"] != "on"
            and any(held[f"network.{name}"] != self.live(f"network.current_{name}") for name in _ADDRESSES)
        )
