from widgets.devices.mk110.panel import Panel
from widgets.devices.mk110.timing import TimingView
from widgets.extras import Extras

EXTRAS = Extras(live=Panel, below={"outputs": TimingView})
