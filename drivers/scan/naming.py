"""From an address that answers to a named module and the link that is really its own."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace

from drivers.devices.catalogue import family_heads
from drivers.devices.module import Module
from drivers.errors import InputError, NoAnswer, Refused
from drivers.model.link import Link
from drivers.model.param import Role
from drivers.model.values import Values
from drivers.operations.connecting import identify, resolve_link
from drivers.protocols.owen.client import Owen
from drivers.protocols.owen.frames import Frame
from drivers.scan.findings import Finding
from drivers.task import Task
from drivers.transport.bus import Bus
from drivers.transport.endpoint import Endpoint


def _stored_address(endpoint: Endpoint, steps: int) -> int:
    """At its further addresses a module may refuse to tell, so those below are asked, for so many steps."""
    try:
        return int.from_bytes(Owen(endpoint).read("Addr"))
    except Refused:
        if not steps or not (address := endpoint.link.address):
            raise
    return _stored_address(replace(endpoint, link=replace(endpoint.link, address=address - 1)), steps - 1)


def base_link(endpoint: Endpoint) -> Link:
    """In OWEN a module takes several addresses from its base, and an 8-bit address is also an 11-bit one."""
    link = endpoint.link
    if link.protocol == "owen":
        with suppress(NoAnswer, Refused):
            most = max(device.owen_addresses for device in family_heads())
            base = _stored_address(endpoint, most - 1)
            for bits in (link.address_bits, 8, 11):
                if Frame(link.address, 0, address_bits=link.address_bits).address_in(bits) in range(base, base + most):
                    return replace(link, address=base, address_bits=bits)
    return link


def name(bus: Bus, link: Link, speeds: Collection[int], task: Task) -> Finding:
    """``speeds`` are those that the scan covers."""
    try:
        module = identify(bus, link.hints(), task)
    except (InputError, NoAnswer):
        return Finding(None, link)
    module.endpoint.attempts = 1
    with module.working(task):
        marks = _marks(module)
        fields = {field: value for key, value in marks.items() if (field := module.device.by_key[key].link_field)}
        return Finding(module.device, _own_link(module, fields, speeds), marks)


def _marks(module: Module) -> Values:
    device = module.device
    serial = [param for param in device.having(Role.IDENTITY) if param.name == device.serial_name]
    marks: Values = {}
    for params in (serial, [param for param in device.stored if param.link_field]):
        with suppress(NoAnswer, Refused):
            marks |= module.read(param.key for param in params)
    return {key: value for key, value in marks.items() if not device.by_key[key].kind.problem(value)}


def _own_link(module: Module, fields: Values, speeds: Collection[int]) -> Link:
    """The module's stored settings, where it answers on them.

    A module may answer on others too: with either number of stop bits, and at any speed on a virtual port.
    """
    link = module.link
    factory = resolve_link(module.device, {"port": link.port, "protocol": link.protocol})
    usual = factory.stop_bits if (link.parity, link.data_bits) == ("none", 8) else link.stop_bits
    own = link.updated({"stop_bits": fields.get("stop_bits", usual)})
    behind_gateway = not module.endpoint.bus.open(link.format).sets_format
    if "baud" in fields and (fields["baud"] in speeds or behind_gateway):
        own = own.updated({"baud": fields["baud"]})
    return own if own == link or module.answers_at(own) else link
