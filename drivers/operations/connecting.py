"""From what the user gave of a link to an identified module. Only reads are sent."""

from collections.abc import Mapping

from drivers.devices.catalogue import all_devices
from drivers.devices.module import Module
from drivers.errors import InputError, NoAnswer, Refused, WrongModel
from drivers.files import journal
from drivers.model.device import Device
from drivers.model.link import Link, is_ethernet
from drivers.model.values import Value
from drivers.task import Task
from drivers.transport.bus import ATTEMPTS, Bus
from drivers.transport.endpoint import Endpoint
from translations import tr

_ADDRESSES = {"owen": range(2048), "dcon": range(256), "rnet": range(256), "i2c": range(128)}
_MODBUS_ADDRESSES = range(1, 248)
_BRIDGE = {"baud": 9600, "stop_bits": 1}
"""The serial side of an I2C bridge after its reset."""


def resolve_link(device: Device, hints: Mapping[str, Value]) -> Link:
    """The hints, completed from the model's factory settings."""
    port = str(hints.get("port", ""))
    if not port:
        raise InputError(tr("No port is given. Name one with --port, or in the file's [link]."))
    serial_protocols = [name for name in device.protocols if name != "modbus-tcp"] or list(device.protocols)
    protocol = hints.get("protocol") or ("modbus-tcp" if is_ethernet(port) else serial_protocols[0])
    # A Modbus TCP gateway passes the requests on as Modbus RTU.
    if protocol not in device.protocols and not (protocol == "modbus-tcp" and "modbus-rtu" in device.protocols):
        raise device.unsupported_protocol(protocol)
    defaults = _BRIDGE if protocol == "i2c" else {"stop_bits": 1} if protocol in ("rnet", "dcon") else {}
    link = device.factory.updated({**defaults, **hints, "protocol": protocol})
    allowed = _ADDRESSES.get(link.protocol, _MODBUS_ADDRESSES)
    if link.address not in allowed:
        raise InputError(
            tr(
                "{protocol} has no address {address}. Use {low}…{high}.",
                protocol=link.protocol,
                address=link.address,
                low=allowed[0],
                high=allowed[-1],
            )
        )
    return link.updated({"address_bits": 11}) if link.address > 255 else link


def attach(bus: Bus, device: Device, link: Link) -> Module:
    """A driver for a module that is taken to be there. Nothing is sent."""
    module: Module = device.driver(device, Endpoint(bus, link))
    return module


def is_model(module: Module) -> bool:
    """Raises NoAnswer if nothing answers."""
    try:
        return module.probe()
    except Refused:
        return False


def candidates(bus: Bus, hints: Mapping[str, Value]) -> list[Module]:
    """A driver for each model that could be on such a link."""
    modules, errors = [], []
    for device in all_devices():
        try:
            modules.append(attach(bus, device, resolve_link(device, hints)))
        except InputError as error:
            errors.append(error)
    if not modules:
        raise errors[0]
    # A model that speaks the protocol itself is likelier than one behind a gateway.
    return sorted(modules, key=lambda module: module.link.protocol not in module.device.protocols)


def identify(bus: Bus, hints: Mapping[str, Value], task: Task | None = None) -> Module:
    """Ask for each model in turn. Raises WrongModel if something answers that is none of them."""
    waiting = candidates(bus, hints)
    stranger: Link | None = None
    failures: list[NoAnswer] = []
    for _ in range(2):
        for module in list(waiting):
            module.endpoint.attempts = 1
            try:
                with module.working(task or Task()):
                    if is_model(module):
                        module.endpoint.attempts = ATTEMPTS
                        return module
            except NoAnswer as error:
                failures.append(error)
            else:
                stranger = module.link
                waiting.remove(module)
    if stranger:
        raise WrongModel(tr("A device answers on {link}, but it is none of the known models.", link=stranger))
    failure = next((error for error in failures if type(error) is not NoAnswer), failures[0])
    advice = [line for module in waiting for line in _moved(module)]
    raise type(failure)(
        "\n".join([str(failure), *(advice or [tr("Name the model for advice on it, or scan the line.")])])
    )


def _moved(module: Module) -> list[str]:
    return [
        tr("A write that was not finished may have moved the module to {link}. Run “naladka recover”.", link=place)
        for place in journal.other_places(module.device, module.link)[:1]
    ]


def confirm_model(module: Module) -> None:
    """Raise, with advice, unless the expected model answers."""
    device = module.device
    try:
        if is_model(module):
            return
    except NoAnswer as error:
        advice = _moved(module) or [str(device.factory_reset)]
        if type(error) is not NoAnswer or not any(advice):
            raise
        raise NoAnswer("\n".join([str(error), *advice])) from error
    try:
        found = identify(module.endpoint.bus, module.link.hints(), module.endpoint.task).device.title
    except (NoAnswer, WrongModel):
        found = tr("an unknown device")
    raise WrongModel(
        tr(
            "Another model answers on {link}: {found}, not {expected}. Check the file and the address.",
            link=module.link,
            found=found,
            expected=device.title,
        )
    )


def connect(bus: Bus, hints: Mapping[str, Value], device: Device | None, task: Task | None = None) -> Module:
    if device is None:
        return identify(bus, hints, task)
    module = attach(bus, device, resolve_link(device, hints))
    with module.working(task or Task()):
        confirm_model(module)
    return module
