from translations import Lazy
from widgets.devices.mk210.archive_page import ArchivePage
from widgets.devices.mk210.live_page import LivePage
from widgets.devices.mk210.network import NetworkInUse
from widgets.extras import ExtraPage, Extras

EXTRAS = Extras(
    live=LivePage,
    below={"network": NetworkInUse},
    pages=(ExtraPage("archive", Lazy("Archive"), ArchivePage),),
    help="mk210",
)
