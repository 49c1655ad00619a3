"""Opens a port again after its adapter was unplugged, under whatever name it came back."""

import threading
from typing import NamedTuple

from drivers.errors import LinkError, PortMissing
from drivers.model.link import LineFormat
from drivers.model.place import port_key
from drivers.transport import listing
from drivers.transport.opening import open_port
from drivers.transport.port import Port, lost


class _Adapter(NamedTuple):
    """The channels of one adapter share its USB serial number, and so do some cheap adapters."""

    usb_serial: str
    position: int
    siblings: int


class Opener:
    def __init__(self, name: str) -> None:
        self._name = name
        self._adapter: _Adapter | None = None
        self._noting: threading.Thread | None = None

    def __call__(self, line: LineFormat) -> Port:
        if "://" in self._name:
            return open_port(self._name, line)
        if self._noting is None:
            port = open_port(self._name, line)
            # Listing can take seconds, and the first request need not wait for it.
            self._noting = threading.Thread(target=self._note_adapter, daemon=True)
            self._noting.start()
            return port
        self._noting.join()
        self._find_adapter()
        try:
            return open_port(self._name, line)
        except PortMissing as error:
            raise lost(self._name) from error

    def _note_adapter(self) -> None:
        try:
            ports = listing.list_ports()
        except LinkError:
            return  # then the adapter is found again only under its old name
        own = next((port for port in ports if port_key(port.name) == port_key(self._name)), None)
        if own and own.usb_serial:
            alike = [port for port in ports if port.usb_serial == own.usb_serial]
            self._adapter = _Adapter(own.usb_serial, alike.index(own), len(alike))

    def _find_adapter(self) -> None:
        """Another adapter that has taken the old name leads to another line, so it will not do."""
        if self._adapter:
            alike = [port.name for port in listing.list_ports() if port.usb_serial == self._adapter.usb_serial]
            if len(alike) < self._adapter.siblings:
                raise lost(self._name)
            if port_key(self._name) not in map(port_key, alike):
                self._name = alike[self._adapter.position]
