from widgets.devices.mv110.filters import FiltersPage
from widgets.devices.mv110.panel import Panel, RowReading
from widgets.extras import Extras

EXTRAS = Extras(live=Panel, column_heads={"channels": RowReading}, replaced={"filters": FiltersPage})
