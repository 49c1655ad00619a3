"""The serial ports of this computer. Listing can take seconds, so the window does it in the background."""

import logging
from dataclasses import dataclass

from drivers.errors import LinkError
from drivers.model.text import natural
from translations import tr

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class PortInfo:
    name: str
    description: str
    usb_serial: str


def list_ports() -> list[PortInfo]:
    """In natural order: COM2 before COM10. Raises LinkError."""
    try:
        from serial.tools.list_ports import comports

        ports = list(comports())
    except Exception as error:  # pyserial lets through whatever an odd device or driver causes
        log.info("The ports cannot be listed: %r", error)
        raise LinkError(
            tr("The ports cannot be listed ({cause}). A port can still be named, such as COM3.", cause=error)
        ) from error
    found = [
        PortInfo(port.device, "" if port.description == "n/a" else port.description, port.serial_number or "")
        for port in ports
    ]
    return sorted(found, key=lambda port: natural(port.name))
