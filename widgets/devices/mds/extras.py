from translations import Lazy
from widgets.devices.mds.lamps import LampsPage
from widgets.devices.mds.panel import Panel
from widgets.extras import ExtraPage, Extras

EXTRAS = Extras(live=Panel, pages=(ExtraPage("lamps", Lazy("Lamps and display"), LampsPage),))
