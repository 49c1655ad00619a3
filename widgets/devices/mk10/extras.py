from PySide6.QtWidgets import QWidget

from widgets.devices.mk10.front_panel import FrontPanel
from widgets.devices.mk10.logic_page import LogicPage
from widgets.devices.mk10.scale import Scale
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
)
