"""What the user asks for: which addresses to give, and from which of the computer's own."""

from collections.abc import Iterator
from dataclasses import dataclass
from ipaddress import IPv4Address, IPv4Network
from itertools import islice

from drivers.devices.mk210.rules import subnet_problems
from drivers.devices.mk210.settings import FACTORY_IP
from drivers.errors import InputError
from translations import tr

MOST_MODULES = 250
USUAL_MASK = "255.255.255.0"
NO_GATEWAY = "0.0.0.0"


@dataclass(frozen=True)
class Plan:
    """Raises InputError if the modules could not work with these addresses, or could not be read there."""

    interface: IPv4Address
    first: IPv4Address
    mask: IPv4Address
    gateway: IPv4Address
    count: int

    def __post_init__(self) -> None:
        for ip in (self.first, self.interface):
            settings = {"network.ip": str(ip), "network.mask": str(self.mask), "network.gateway": NO_GATEWAY}
            for problem in subnet_problems(settings):
                if problem.error:
                    raise InputError(problem.message)
        if self.interface not in self.subnet:
            message = tr(
                "This computer's address {ip} is outside the modules' subnet {subnet}, so they could not be read. "
                "Give the computer an address in that subnet.",
                ip=self.interface,
                subnet=self.subnet,
            )
            raise InputError(message)
        if not self.gateway.is_unspecified and self.gateway not in self.subnet:
            raise InputError(tr("The gateway is outside the module's subnet {subnet}.", subnet=self.subnet))
        if len(list(islice(self.addresses(), self.count))) < self.count:
            raise self.too_few_addresses()

    @property
    def subnet(self) -> IPv4Network:
        return IPv4Network(f"{self.first}/{self.mask}", strict=False)

    def addresses(self) -> Iterator[IPv4Address]:
        """From the first to the end of the subnet. The factory address is left out: the new modules still have it."""
        reserved = (self.interface, self.gateway, IPv4Address(FACTORY_IP))
        for number in range(int(self.first), int(self.subnet.broadcast_address)):
            if (ip := IPv4Address(number)) not in reserved:
                yield ip

    def too_few_addresses(self) -> InputError:
        return InputError(
            tr(
                "The subnet {subnet} has too few free addresses from {first} on. Start from a lower one.",
                subnet=self.subnet,
                first=self.first,
            )
        )
