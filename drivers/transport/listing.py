"""The serial ports of this computer. Listing can take seconds, so the window does it in the background."""

from dataclasses import dataclass

from drivers.model.text import natural


@dataclass(frozen=True)
class PortInfo:
    name: str
    description: str
    usb_serial: str


def list_ports() -> list[PortInfo]:
    """In natural order: COM2 before COM10."""
    from serial.tools.list_ports import comports

    found = [
        PortInfo(port.device, "" if port.description == "n/a" else port.description, port.serial_number or "")
        for port in comports()
    ]
    return sorted(found, key=lambda port: natural(port.name))
