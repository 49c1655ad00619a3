"""What a scan has found, each module once, and what it has to say about the line."""

from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import permutations

from drivers.devices.catalogue import SISTERS, family_heads
from drivers.model.device import Device
from drivers.model.link import LineFormat, Link, has_fixed_format, is_ethernet
from drivers.model.values import Values
from drivers.scan.scope import parse_hosts
from drivers.transport.advice import other_kind_of_gateway, other_master
from translations import tr


def line_text(link: Link) -> str:
    """A link without its port and address."""
    return link.protocol if link.protocol == "modbus-tcp" else f"{link.format}, {link.protocol}"


@dataclass(frozen=True)
class Finding:
    device: Device | None
    """None: it answers, but is none of the known models."""
    link: Link
    marks: Values = field(default_factory=dict)
    """What could be read of its serial number and its own link settings, by key. They tell units apart."""

    @property
    def title(self) -> str:
        return self.device.title if self.device else tr("unknown device")

    @property
    def serial(self) -> str:
        return self.device.serial({k.partition(".")[2]: v for k, v in self.marks.items()}) if self.device else ""

    def cells(self) -> tuple[str, str, str, str]:
        """For a table: the model, the address, the line and the serial number."""
        return self.title, str(self.link.address), line_text(self.link), self.serial or "—"

    @property
    def owen_range(self) -> range:
        """The 11-bit addresses of the OWEN frames that it takes as its own."""
        step = 1 if self.link.address_bits == 11 else 8
        count = self.device.owen_addresses if self.device else 0
        return range(self.link.address * step, (self.link.address + count) * step, step)

    def accounts_for(self, link: Link) -> bool:
        """Whether this known module is what would answer there."""
        own = self.link
        speaks = self.device is not None and link.protocol in (own.protocol, *self.device.protocols)
        return speaks and (own.port, own.address, own.baud) == (link.port, link.address, link.baud)

    def repeats(self, other: "Finding") -> bool:
        """Whether this is that module again, in another protocol or at another speed."""
        if (self.link.port, self.link.address) != (other.link.port, other.link.address):
            return False
        agree = all(other.marks[key] == self.marks[key] for key in self.marks.keys() & other.marks.keys())
        return self.device is other.device and agree


class Findings:
    """Filled by the scan's threads; ``listener`` hears of each module at once. Read it at any time."""

    def __init__(self, listener: Callable[[Finding], None] = lambda finding: None) -> None:
        self._listener = listener
        self.found: list[Finding] = []
        self.garbled: list[Link] = []
        self.shared: list[Link] = []
        """Where each request gets two replies."""
        self.refused: list[LineFormat] = []
        """The formats that the adapter cannot work at."""
        self.polled: dict[str, list[int]] = {}
        """By port, the addresses that another master was polling before the scan began."""
        self.busy = False
        """Bytes come without being asked for."""
        self.late = False
        """Something was heard that no repeated request accounts for."""

    def add(self, finding: Finding) -> None:
        if not any(finding.repeats(other) for other in self.found):
            self.found.append(finding)
            self._listener(finding)

    def has(self, link: Link) -> bool:
        return any(finding.accounts_for(link) for finding in self.found)

    def modules(self) -> list[Finding]:
        return sorted(self.found, key=lambda f: (len(f.link.port), f.link.port, f.link.address, f.link.baud))

    def _overlaps(self) -> list[tuple[Finding, Finding]]:
        return [
            (low, high)
            for low, high in permutations(self.modules(), 2)
            if (low.link.port, low.link.baud) == (high.link.port, high.link.baud)
            and low.link.address < high.link.address
            and set(low.owen_range) & set(high.owen_range)
        ]

    def remarks(self) -> list[str]:
        remarks = [
            tr(
                "The OWEN addresses of {first} (from {low}) and {second} (from {high}) overlap. "
                "Move the second to {free} or above.",
                first=low.title,
                low=low.link.address,
                second=high.title,
                high=high.link.address,
                free=low.link.address + len(low.owen_range),
            )
            for low, high in self._overlaps()
        ]
        if addresses := sorted({link.address for link in self.garbled if not self.has(link)}):
            remarks.append(
                tr(
                    "Garbled replies at address {addresses}: two modules may share one address, or their OWEN "
                    "addresses overlap. Disconnect one and scan again. Wrong parity or poor wiring does the same.",
                    addresses=", ".join(map(str, addresses)),
                )
            )
        if addresses := sorted({link.address for link in self.shared}):
            remarks.append(
                tr(
                    "Two replies come to each request at address {addresses}: two modules share it. "
                    "Disconnect one and scan again.",
                    addresses=", ".join(map(str, addresses)),
                )
            )
        if self.refused:
            formats = ", ".join(map(str, self.refused))
            remarks.append(tr("The adapter cannot work at {formats}, so that was not scanned.", formats=formats))
        if masters := [other_master(port, addresses) for port, addresses in self.polled.items() if addresses]:
            remarks += masters
        elif self.busy:
            remarks.append(tr("The line is not quiet: a second master, such as a PLC, may be polling it. Stop it."))
        elif self.late:
            remarks.append(tr("Some replies came late or damaged, so a module may be missing. Try the slow mode."))
        return remarks


def advice(port: str) -> list[str]:
    """What to check when nothing is found on that port."""
    if has_fixed_format(port):
        link = Link(port, protocol="modbus-tcp" if is_ethernet(port) else "modbus-rtu")
        lines = [
            tr("Check the network cable, the address and the subnet."),
            tr("Behind a gateway, check the modules' power and the gateway's speed and parity. Use the slow mode."),
        ]
        is_range = is_ethernet(port) and len(parse_hosts(port)) > 1
        if not is_range:
            lines.append(other_kind_of_gateway(link))
        return lines
    return [
        tr("Check that the modules have power, and that this is the adapter's port."),
        tr("Swap the A and B wires: makers label them differently. Check the common wire and the terminators."),
        tr("Stop any other master on the line, such as a PLC."),
        tr("Sweep all speeds, parities and protocols. Use the slow mode for a gateway or a long reply delay."),
        *(_way_back(device) for device in family_heads()),
    ]


def _way_back(device: Device) -> str:
    link = device.factory
    line = "" if "modbus-tcp" in device.protocols else f", {link.format}"
    names = device.title
    if device.id in SISTERS.values():
        names = tr("{device} and its sister models", device=device.title)
    factory = tr("{device}, from the factory at address {address}", device=names, address=link.address)
    return f"{factory}{line}. {device.factory_reset}".strip()
