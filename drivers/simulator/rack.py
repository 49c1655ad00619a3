"""Builds simulated modules by name, and keeps the lines behind ``sim://`` ports."""

import re
import threading
import time
from collections.abc import Iterable
from pkgutil import resolve_name

from drivers.devices.catalogue import find_device
from drivers.devices.described import library
from drivers.devices.described.device import DescribedDevice
from drivers.errors import InputError
from drivers.model.device import Device
from drivers.model.link import is_simulated
from drivers.simulator.line import Line
from drivers.simulator.module import Clock, SimulatedModule
from translations import tr

SIMULATORS = {
    "mk10": "drivers.simulator.mk10.module:SimulatedMk10",
    "mk110-4dn-4r": "drivers.simulator.mk110.module:SimulatedMk110",
    "mv110-8as": "drivers.simulator.mv110.module:SimulatedMv110",
    "mk210-302": "drivers.simulator.mk210.models:SimulatedMk210x302",
    "mk210-312": "drivers.simulator.mk210.models:SimulatedMk210x312",
    "mk210-301": "drivers.simulator.mk210.models:SimulatedMk210x301",
    "mv210-202": "drivers.simulator.mk210.models:SimulatedMv210x202",
    "mv210-212": "drivers.simulator.mk210.models:SimulatedMv210x212",
    "mu210-401": "drivers.simulator.mk210.models:SimulatedMu210x401",
    "mu210-402": "drivers.simulator.mk210.models:SimulatedMu210x402",
    "mu210-403": "drivers.simulator.mk210.models:SimulatedMu210x403",
    "mds-ao-2ui": "drivers.simulator.mds.module:SimulatedMds",
}
"""Each is made as ``cls(address, protocol, clock)``; a protocol of None means the factory one."""

DEMO_RACK = (("mk10@1", "mds-ao-2ui@2", "mk110-4dn-4r@16", "mv110-8as@24"), ("mk210-312@1",))
"""The demo's lines."""

_lines: dict[str, Line] = {}
_lock = threading.Lock()


def _parts(spec: str) -> tuple[str, str, str, str]:
    """The model, "@" if there is one, the address and the protocol. A path may have a colon or an "@" of its own."""
    path = re.match(r"(?i).*\.toml(?=$|[@:])", spec)
    head = path[0] if path else ""
    rest, _, protocol = spec.removeprefix(head).partition(":")
    name, at, address = rest.partition("@")
    return head + name, at, address, protocol


def device_of(spec: str) -> Device:
    """A described model that was never added is known by name too, once a file or --device has brought it."""
    name = _parts(spec)[0]
    try:
        return find_device(name)
    except InputError:
        if device := library.last_used(name):
            return device
        raise


def simulate(spec: str, protocol: str | None = None, clock: Clock = time.monotonic) -> SimulatedModule:
    """A module from ``MODEL[@ADDRESS][:PROTOCOL]``. The protocol matters to a model that speaks one at a time."""
    _, at, address, own_protocol = _parts(spec)
    device = device_of(spec)
    if at and not (address.isascii() and address.isdigit() and len(address) < 5 and int(address) <= 2047):
        raise InputError(tr("“{spec}” has no usable address. Write MODEL@ADDRESS.", spec=spec))
    if own_protocol and own_protocol not in device.protocols:
        raise device.unsupported_protocol(own_protocol)
    if isinstance(device, DescribedDevice):
        from drivers.simulator.described.module import SimulatedDescribed

        return SimulatedDescribed(device, int(address) if at else device.factory.address, clock)
    if device.id not in SIMULATORS:
        raise InputError(tr("{device} has no simulator.", device=device.title))
    if own_protocol:
        protocol = own_protocol
    elif protocol not in device.protocols:
        protocol = None
    make = resolve_name(SIMULATORS[device.id])
    simulated: SimulatedModule = make(int(address) if at else device.factory.address, protocol, clock)
    return simulated


def port_name(specs: Iterable[str]) -> str:
    return "sim://" + ",".join(specs)


def line_named(name: str) -> Line:
    """The same line for the same name while the program runs, so that its modules outlive a connection."""
    with _lock:
        if name not in _lines:
            specs, _, query = name.partition("://")[2].partition("?")
            options = query.split("&")
            modules = [simulate(spec) for spec in specs.rstrip("/").split(",")]
            _lines[name] = Line(modules, strict="strict" in options, paced="paced" in options)
        return _lines[name]


def simulated_at(port: str, address: int) -> SimulatedModule | None:
    """The module behind a ``sim://`` port, for the bench."""
    if not is_simulated(port):
        return None
    return next((module for module in line_named(port).modules if module.address == address), None)


def forget_lines() -> None:
    _lines.clear()
