from drivers.devices.mv110.correction import corrected_ends
from drivers.devices.mv110.params import CHANNELS
from drivers.model.values import Values
from widgets.devices.mv110.filters import FiltersPage
from widgets.devices.mv110.panel import Panel, RowReading
from widgets.extras import Extras


def _corrected(settings: Values) -> list[str]:
    """The ends of ranges that have been moved to cancel one unit's error."""
    return [key for n in CHANNELS for key, end in corrected_ends(n, settings).items() if settings.get(key) != end]


EXTRAS = Extras(
    live=Panel, column_heads={"channels": RowReading}, replaced={"filters": FiltersPage}, of_one_unit=_corrected
)
