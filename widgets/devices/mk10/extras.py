from PySide6.QtWidgets import QWidget

from drivers.devices.mk10.display import suggest_formats
from widgets.devices.mk10.front_panel import FrontPanel
from widgets.devices.mk10.logic_page import LogicPage
from widgets.devices.mk10.scale import Scale
from widgets.devices.mk10.setpoint_row import SETPOINT_ROWS
from widgets.extras import ExtraPage, Extras
from widgets.state.session import Session


def _can_page(session: Session) -> QWidget:
    from widgets.devices.mk10.can_page import CanPage

    return CanPage(session)


EXTRAS = Extras(
    live=FrontPanel,
    column_heads={"channels": Scale},
    replaced={"logic": LogicPage},
    pages=(ExtraPage("can", "CAN", _can_page),),
    joined=SETPOINT_ROWS,
    suggest=suggest_formats,
)
