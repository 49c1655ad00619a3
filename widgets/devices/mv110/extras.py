from translations import Lazy
from widgets.devices.mv110.filters import FiltersPage
from widgets.devices.mv110.panel import Panel, RowReading
from widgets.extras import ExtraPage, Extras

EXTRAS = Extras(
    live=Panel,
    column_heads={"channels": RowReading},
    pages=(ExtraPage("filters", Lazy("Filters"), FiltersPage),),
)
