"""One value that is being followed."""

from collections.abc import Mapping

from PySide6.QtGui import QColor

from drivers.model.kinds import Flag, Number
from drivers.model.param import Param, Role
from drivers.model.values import Value
from drivers.monitoring.history import History
from translations import tr
from widgets import theme
from widgets.state.session import Session

_COLOURS = (
    ("#1660b8", "#6cb0ff"),
    ("#c25400", "#ffa657"),
    ("#187a3c", "#58c882"),
    ("#a3289c", "#e58ae0"),
    ("#007c85", "#4fd1d9"),
    ("#7d6500", "#dcd04e"),
    ("#5b46c9", "#b1a3ff"),
    ("#b3264f", "#ff8fab"),
)


def plottable(session: Session) -> list[Param]:
    """The numbers and flags among the live values that its link gives."""
    params = session.module.polled() if session.module else session.device.having(Role.LIVE)
    return [
        param
        for param in params
        if isinstance(param.kind, Number | Flag) and (not session.readings or param.key in session.readings.values)
    ]


def main_keys(session: Session) -> list[str]:
    """What to show before the user has chosen: the first live value, on every channel that has it."""
    params = plottable(session)
    return [param.key for param in params if param.name == params[0].name]


class Trace:
    """Its ``number`` marks its line and its row, so that nothing depends on telling colours apart."""

    def __init__(self, session: Session, key: str, number: int, module: str) -> None:
        self.session = session
        self.module = module
        self.key = key
        self.number = number
        self.param = session.device.by_key[key]
        self.digital = isinstance(self.param.kind, Flag)
        self.history = History()
        self._limits = [param for param in session.device.params if param.limit_of == key]

    @property
    def colour(self) -> QColor:
        return QColor(_COLOURS[(self.number - 1) % len(_COLOURS)][theme.is_dark()])

    @property
    def caption(self) -> str:
        return self.session.names.caption(self.key, self._settings)

    @property
    def title(self) -> str:
        return f"{self.module} · {self.caption}"

    @property
    def _settings(self) -> Mapping[str, Value]:
        return self.session.edits.held or self.session.edits.values

    @property
    def unit(self) -> str:
        return self.session.device.unit(self.key, self._settings)

    def limits(self) -> list[tuple[Param, float]]:
        """The setpoints in force in the module. An edit that is not written yet is none."""
        held = self.session.edits.held or {}
        return [
            (param, float(held[param.key]))
            for param in self._limits
            if param.key in held and (param.needs is None or held.get(param.needs[0]) in param.needs[1])
        ]

    def show(self, value: Value | None) -> str:
        return self.session.device.show(self.key, value if value == value else None, self._settings)

    def now(self) -> str:
        """The latest value, or in words why there is none."""
        readings = self.session.readings
        if readings is None or not self.session.online:
            return self.session.state_text()
        fault = readings.faults.get(self.key)
        if self.session.blocked and self.param.blockable and readings.values.get(self.key):
            return tr("held back")
        return str(fault.label) if fault else self.show(readings.values.get(self.key))
