"""From what the user gave of a link to an identified module. Only reads are sent."""

import logging
from collections.abc import Mapping
from contextlib import suppress

from drivers.devices.catalogue import family_heads
from drivers.devices.family import InFamily
from drivers.devices.guarding import Guarding
from drivers.devices.module import Module
from drivers.errors import (
    Busy,
    ForeignReply,
    FormatRefused,
    InputError,
    LinkError,
    NaladkaError,
    NoAnswer,
    Refused,
    WrongModel,
)
from drivers.files import journal
from drivers.model.device import Device
from drivers.model.link import ANY_UNIT, Link, is_ethernet, is_network
from drivers.model.values import Value
from drivers.operations import described
from drivers.task import Task
from drivers.transport.advice import needs_pause, other_master, slow_link, too_late
from drivers.transport.bus import ATTEMPTS, Bus
from drivers.transport.endpoint import Endpoint
from translations import tr

log = logging.getLogger(__name__)

_ADDRESSES = {"owen": range(2048), "dcon": range(256), "rnet": range(256), "i2c": range(128)}
_MODBUS_ADDRESSES = range(1, 248)
_BRIDGE = {"baud": 9600, "stop_bits": 1}
"""The serial side of an I2C bridge after its reset."""
_ROUNDS = 2
"""Each model's probe is sent once in a round, so that one lost frame does not hide the module."""
_OUT_OF_ORDER = (0x04, 0x08)
"""The Modbus exceptions that say nothing of the model: a failure of the device, and of its memory."""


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
    if link.protocol == "modbus-tcp" and link.address in ANY_UNIT:
        if "modbus-tcp" in device.protocols:
            return link
        raise InputError(
            tr(
                "{device} is behind a gateway, where the unit number 0 is a broadcast and 255 is the gateway itself. "
                "Give the module's own address, 1…247.",
                device=device.title,
            )
        )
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
    """Raises NoAnswer if nothing answers, and Busy if the module stays so."""
    return _refusal_or_verdict(module) is True


def _refusal_or_verdict(module: Module) -> Refused | bool:
    """A module that has just started, or has heard noise, may refuse one request. So a refusal gets a second try."""
    counters = module.endpoint.bus.traffic.counters
    refusals = counters.refusals
    verdict = _probe(module)
    # The counter also shows a refusal that the probe has dealt with by itself.
    if verdict is not True and counters.refusals > refusals:
        return _probe(module)
    return verdict


def _probe(module: Module) -> Refused | bool:
    try:
        return module.probe()
    except Refused as refusal:
        if isinstance(refusal, Busy) or isinstance(refusal.__cause__, Busy):  # a driver may have reworded it
            message = tr("The module on {link} stays busy ({cause}). Try again later.", link=module.link, cause=refusal)
            raise Busy(message, refusal.code) from refusal
        return refusal


def candidates(bus: Bus, hints: Mapping[str, Value]) -> list[Module]:
    """A driver for each family that could be on such a link."""
    modules, errors = [], []
    for device in family_heads():
        try:
            modules.append(attach(bus, device, resolve_link(device, hints)))
        except InputError as error:
            errors.append(error)
    if not modules:
        raise errors[0]
    # A model that speaks the protocol itself is likelier than one behind a gateway.
    return sorted(modules, key=lambda module: module.link.protocol not in module.device.protocols)


def _recognised(module: Module) -> Module | None:
    """This driver if its model answers, or that of the sister model which does."""
    if is_model(module):
        return module
    return module.sister() if isinstance(module, InFamily) else None


def _described(bus: Bus, hints: Mapping[str, Value], silent: set[Link], task: Task) -> Module | None:
    """Asked for last, and never where all was silent, so that no number of descriptions slows a scan."""
    modules = []
    for device in described.marked_devices():
        with suppress(InputError):
            if (link := resolve_link(device, hints)) not in silent:
                modules.append(attach(bus, device, link))
    return described.recognised(modules, task)


def identify(bus: Bus, hints: Mapping[str, Value], task: Task | None = None) -> Module:
    """Ask for each family in turn. Raises WrongModel if something answers that is none of them."""
    waiting = candidates(bus, hints)
    with suppress(FormatRefused):  # other models have other formats
        bus.listen_first(waiting[0].link)
    counters = bus.traffic.counters
    strays = counters.late + counters.foreign
    stranger: Link | None = None
    answered: set[Link] = set()
    failures: list[LinkError] = []
    for _ in range(_ROUNDS):
        for module in list(waiting):
            module.endpoint.attempts = 1
            try:
                with module.working(task or Task()):
                    found = _recognised(module)
            except (NoAnswer, FormatRefused) as error:
                failures.append(error)
                continue
            if found:
                module.endpoint.attempts = ATTEMPTS
                bus.check_alone(module.link)
                log.info("Found %s on %s", found.device.id, found.link.hints())
                return found
            stranger = module.link
            answered.add(stranger)
            waiting.remove(module)
    silent = {module.link for module in waiting} - answered
    if found := _described(bus, hints, silent, task or Task()):
        bus.check_alone(found.link)
        log.info("Found %s on %s", found.device.id, found.link.hints())
        return found
    if stranger:
        bus.check_alone(stranger)
        unknown = tr("A device answers on {link}, but it is none of the known models.", link=stranger)
        unknown = "\n".join([unknown, *map(described.way_to_recover, described.unfinished_at(hints))])
        if not failures:
            raise WrongModel(unknown)
        # Some probes went unanswered, so what did come may have been the late reply to another model's.
        if counters.late + counters.foreign > strays and not bus.heard_first:
            raise too_late(stranger)
        raise WrongModel(f"{unknown} {slow_link()}")
    raise _none_answered(bus, waiting, failures)


def _none_answered(bus: Bus, modules: list[Module], failures: list[LinkError]) -> LinkError:
    # Frames that are damaged or foreign say more than silence, and silence more than one model's refused format.
    unanswered = [error for error in failures if isinstance(error, NoAnswer)] or failures
    failure = next((error for error in unanswered if type(error) is not NoAnswer), unanswered[0])
    advice = [line for module in modules for line in _moved(module)] or _other_master(bus)
    if not advice:
        advice = [tr("Name the model for advice on it, or scan the line.")]
    return type(failure)("\n".join([str(failure), *advice]))


def _other_master(bus: Bus) -> list[str]:
    if not bus.heard_first:
        return []
    from drivers.protocols.polled import polled_addresses  # it loads every protocol, and is seldom needed

    if addresses := polled_addresses(bus.heard_first):
        return [other_master(bus.name, addresses)]
    return [tr("{port} was not quiet before our first request: a second master, or noise.", port=bus.name)]


def line_notices(module: Module) -> list[str]:
    """What the user should know of the line on which this module has just been reached."""
    bus = module.endpoint.bus
    notices = _other_master(bus)
    if bus.slowed_down(module.link):
        notices.append(needs_pause())
    return notices


def _moved(module: Module) -> list[str]:
    return [
        tr("A write that was not finished may have moved the module to {link}. Run “naladka recover”.", link=place)
        for place in journal.other_places(module.device, module.link)[:1]
    ]


def _with_advice(module: Module, error: NoAnswer) -> NoAnswer:
    advice = _other_master(module.endpoint.bus)
    if type(error) is NoAnswer:
        advice += _moved(module)
        # The way back to the factory link is for someone with an adapter at the module's terminals.
        if not advice and module.device.factory_reset and not is_network(module.link.port):
            advice.append(str(module.device.factory_reset))
    return type(error)("\n".join([str(error), *advice]).strip())


def _check_not_guarding(module: Module) -> None:
    """Such a model fits whatever answers. A slip in the address must not let it write to a protection module."""
    if not module.device.named_only:
        return
    for device in family_heads():
        if issubclass(device.driver, Guarding):
            guard = attach(module.endpoint.bus, device, module.link)
            guard.endpoint.attempts = _ROUNDS
            with guard.working(module.endpoint.task), suppress(NoAnswer):
                if _probe(guard) is True:
                    raise _wrong_model(module, device, False)


def confirm_model(module: Module) -> None:
    """Raise, with advice, unless the expected model answers, and is alone at its address."""
    bus, device = module.endpoint.bus, module.device
    bus.listen_first(module.link)
    silences = bus.traffic.counters.silences
    try:
        verdict = _refusal_or_verdict(module)
    except NoAnswer as error:
        raise _with_advice(module, error) from error
    bus.check_alone(module.link)
    if verdict is True:
        _check_not_guarding(module)
        log.info("Reached %s on %s", device.id, module.link.hints())
        return
    may_have_been_late = bus.traffic.counters.silences > silences
    try:
        found = identify(bus, module.link.hints(), module.endpoint.task).device
    except (NoAnswer, WrongModel):
        found = None
    if found is not device:
        wrong = _wrong_model(module, found, verdict)
        if found is None and may_have_been_late:  # what did come may have been the reply to an earlier request
            raise WrongModel(f"{wrong} {slow_link()}")
        raise wrong
    # It is the expected model after all, so the first replies were not its true ones. This driver must see that too.
    if not is_model(module):
        raise ForeignReply(
            tr(
                "The replies on {link} contradict each other. "
                "Check that no other master polls the line, and that no two modules share the address.",
                link=module.link,
            )
        )


def _wrong_model(module: Module, found: Device | None, verdict: Refused | bool) -> NaladkaError:
    if found is None and isinstance(verdict, Refused) and verdict.code in _OUT_OF_ORDER:
        message = tr(
            "The module on {link} answers only with an error ({cause}). Switch it off and on, and try again.",
            link=module.link,
            cause=verdict,
        )
        return Refused(message, verdict.code)
    return WrongModel(
        tr(
            "Another model answers on {link}: {found}, not {expected}. Check the file and the address.",
            link=module.link,
            found=found.title if found else tr("an unknown device"),
            expected=module.device.title,
        )
    )


def connect(bus: Bus, hints: Mapping[str, Value], device: Device | None, task: Task | None = None) -> Module:
    if device is None:
        return identify(bus, hints, task)
    module = attach(bus, device, resolve_link(device, hints))
    with module.working(task or Task()):
        confirm_model(module)
        described.check_same_description(module)
    return module
