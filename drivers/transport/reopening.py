"""Opens a port again after its adapter was unplugged, under whatever name it came back."""

from drivers.errors import PortLost, PortMissing
from drivers.model.link import LineFormat
from drivers.transport import listing
from drivers.transport.port import Port, open_port
from translations import tr


class Opener:
    def __init__(self, name: str) -> None:
        self._name = name
        self._usb_serial = ""
        self._was_open = False

    def __call__(self, line: LineFormat) -> Port:
        local = "://" not in self._name
        self._usb_serial = self._usb_serial or listing.usb_serial(self._name)
        if self._was_open and self._usb_serial:
            names = [port.name for port in listing.list_ports() if port.usb_serial == self._usb_serial]
            if names and self._name not in names:
                self._name = names[0]
        try:
            port = open_port(self._name, line)
        except PortMissing as error:
            if not (local and self._was_open):
                raise
            raise PortLost(tr("The adapter on {name} was removed. Plug it in again.", name=self._name)) from error
        self._was_open = True
        return port
