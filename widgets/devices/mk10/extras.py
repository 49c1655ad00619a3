from widgets.devices.mk10.front_panel import FrontPanel
from widgets.devices.mk10.logic_page import LogicPage
from widgets.devices.mk10.scale import Scale
from widgets.extras import Extras

EXTRAS = Extras(live=FrontPanel, column_heads={"channels": Scale}, replaced={"logic": LogicPage})
