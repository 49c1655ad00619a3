"""What a scan is to cover, and the reading of that from typed text."""

import ipaddress
import re
from dataclasses import dataclass

from drivers.devices.catalogue import family_heads
from drivers.errors import InputError
from drivers.model.link import PARITIES, SPEEDS, is_ethernet, link_value
from drivers.model.text import fold
from drivers.scan.knocks import KNOCKS
from drivers.transport.tcp_port import host_and_port
from translations import tr

SERIAL_PROTOCOLS = tuple(name for name in KNOCKS if name != "modbus-tcp")
USUAL_ADDRESSES = tuple(range(1, 248))
SLOW_WAIT = 1.0
MOST_HOSTS = 1024
_EVERY: dict[str, tuple[int | str, ...]] = {
    "baud": SPEEDS,
    "parity": PARITIES,
    "protocol": SERIAL_PROTOCOLS,
    "data_bits": (8, 7),
}
_DASHES = "-–—−"
_HOSTS = re.compile(r"(\d+\.\d+\.\d+\.)(\d+)(?:-((?:\d+\.\d+\.\d+\.)?\d+)|/(\d+))(:\d+)?/?", re.ASCII)


@dataclass(frozen=True)
class Scope:
    """What is left empty gets the likely choice."""

    port: str
    speeds: tuple[int, ...] = ()
    protocols: tuple[str, ...] = ()
    parities: tuple[str, ...] = ()
    data_bits: tuple[int, ...] = ()
    addresses: tuple[int, ...] = ()
    wait: float | None = None
    """Seconds for a reply to start. None: what the speed and the manuals' reply times call for."""
    pause: float = 0.0
    rts: str = "off"

    @property
    def ethernet(self) -> bool:
        return is_ethernet(self.port)


def factory_speeds() -> tuple[int, ...]:
    """The commonest first."""
    speeds = [device.factory.baud for device in family_heads() if "modbus-tcp" not in device.protocols]
    return tuple(sorted(set(speeds), key=lambda speed: -speeds.count(speed)))


def _words(text: str) -> list[str]:
    return [word for word in re.split(r"[,;\s]+", text) if word] or [text]


def parse_list(name: str, text: str) -> tuple[int | str, ...]:
    """Values of one field of a link, with commas between them, or ``all``."""
    if fold(text) in ("all", fold("все")):
        return _EVERY[name]
    values = [link_value(name, word) for word in _words(text)]
    if name == "protocol" and (odd := [value for value in values if value not in KNOCKS]):
        raise InputError(tr("“{text}” is not one of: {choices}.", text=odd[0], choices=", ".join(KNOCKS)))
    return tuple(dict.fromkeys(value if isinstance(value, str) else int(value) for value in values))


def parse_addresses(text: str) -> tuple[int, ...]:
    """``1-32, 100``."""
    addresses: set[int] = set()
    for word in _words(re.sub(rf"\s*(?:[{_DASHES}…]|\.\.)\s*", "-", text.strip())):
        found = re.fullmatch(r"(\d{1,4})(?:-(\d{1,4}))?", word, re.ASCII)
        if not found or not int(found[1]) <= int(found[2] or found[1]) <= 2047:
            raise InputError(tr("“{text}” is no range of addresses. Write it like 1-247 or 1,16-32.", text=text))
        addresses.update(range(int(found[1]), int(found[2] or found[1]) + 1))
    return tuple(sorted(addresses))


def _host_range(found: re.Match[str]) -> range:
    first = ipaddress.IPv4Address(found[1] + found[2])
    if found[4]:
        network = ipaddress.IPv4Network((first, int(found[4])), strict=False)
        edge = network.num_addresses > 2
        return range(int(network[0]) + edge, int(network[-1]) + 1 - edge)
    last = ipaddress.IPv4Address(found[3] if "." in found[3] else found[1] + found[3])
    return range(int(first), int(last) + 1)


def parse_hosts(port: str) -> list[str]:
    """The ports that ``tcp://`` with hosts, ``FIRST-LAST`` ranges or ``NET/BITS`` stands for. Nothing is added."""
    names = []
    for word in _words(re.sub(rf"\s*[{_DASHES}]\s*", "-", port.strip())):
        host = re.sub(r"(?i)^tcp://", "", word)
        if found := _HOSTS.fullmatch(host):
            try:
                numbers = _host_range(found)
            except ValueError:
                numbers = range(0)
            if not 0 < len(numbers) <= MOST_HOSTS:
                raise InputError(
                    tr(
                        "“{text}” is no range of at most {limit} hosts. End it like .10-20 or .0/24.",
                        text=host,
                        limit=MOST_HOSTS,
                    )
                )
            names += [f"tcp://{ipaddress.IPv4Address(number)}{found[5] or ''}" for number in numbers]
        else:
            names.append(f"tcp://{host}")
        host_and_port(names[-1])
    return list(dict.fromkeys(names))
