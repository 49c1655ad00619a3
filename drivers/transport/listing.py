"""The serial ports of this computer. Listing can take seconds, so the window does it in the background."""

import re
from dataclasses import dataclass


@dataclass(frozen=True)
class PortInfo:
    name: str
    description: str
    usb_serial: str


def _natural(port: PortInfo) -> list[str]:
    return [part.zfill(9) if part.isdigit() else part for part in re.split(r"(\d+)", port.name)]


def list_ports() -> list[PortInfo]:
    """In natural order: COM2 before COM10."""
    from serial.tools.list_ports import comports

    found = [
        PortInfo(port.device, "" if port.description == "n/a" else port.description, port.serial_number or "")
        for port in comports()
    ]
    return sorted(found, key=_natural)
