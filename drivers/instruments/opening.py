"""From ``KIND@PORT`` to an instrument that is identified and set up."""

from collections.abc import Callable
from typing import TypeVar

from drivers.devices.catalogue import find_device
from drivers.errors import InputError, LinkError
from drivers.instruments.dialogue import Dialogue
from drivers.instruments.errors import InstrumentLost
from drivers.instruments.fluke import Fluke55xx
from drivers.instruments.interface import MOST, Instrument, Meter, Quantity, Source
from drivers.instruments.keithley import Keithley2400
from drivers.instruments.mds import UNCERTAINTY, MdsSource
from drivers.instruments.meters import OwonXdm, ScpiMeter
from drivers.instruments.naming import MDS, Named, parse
from drivers.model.kinds import Integer
from drivers.model.link import LineFormat, is_simulated, link_value
from drivers.model.place import same_port
from drivers.model.values import Values
from drivers.operations.connecting import attach, resolve_link
from drivers.operations.ports import bus_on
from drivers.transport.bus import Bus
from drivers.transport.opening import open_port
from drivers.transport.port import Port
from translations import tr

AnyInstrument = TypeVar("AnyInstrument", bound=Instrument)


def open_source(text: str, top: float, quantity: Quantity = Quantity.CURRENT, bus: Bus | None = None) -> Source:
    """``top`` is the highest level of the test. An MDS on the port of ``bus`` shares it, and so its thread."""
    named = parse(text, is_source=True)
    if quantity not in MOST:
        raise InputError(tr("A source gives only current or voltage."))
    if named.kind.id == MDS:
        return _open_mds(named, quantity, top, bus)
    port = _open(named, named.frames[0])
    make = Keithley2400 if named.kind.id == "keithley-2400" else Fluke55xx
    return _started(make(Dialogue(port), quantity, top), port.close)


def source_uncertainty(text: str) -> float:
    """That of a current in mA, as ``Source.uncertainty`` will have it. Nothing is opened."""
    return UNCERTAINTY[Quantity.CURRENT] if parse(text, is_source=True).kind.id == MDS else 0.0


def open_meter(text: str) -> Meter:
    named = parse(text, is_source=False)
    first, *others = named.frames
    port = _open(named, first)
    if named.kind.id == "owon-xdm":
        return _started(OwonXdm(Dialogue(port)), port.close)
    return _started(ScpiMeter(Dialogue(port), others if port.sets_format else ()), port.close)


def _started(instrument: AnyInstrument, give_up: Callable[[], object]) -> AnyInstrument:
    try:
        instrument.start()
    except BaseException:
        give_up()
        raise
    return instrument


def _open(named: Named, frame: LineFormat) -> Port:
    if is_simulated(named.port):
        from drivers.simulator.instruments.bench import BenchPort

        return BenchPort(named.kind.id, named.port, named.options.get("wired", ""), frame)
    try:
        return open_port(named.port, frame)
    except LinkError as error:
        raise InstrumentLost(str(error)) from error


def _open_mds(named: Named, quantity: Quantity, top: float, shared: Bus | None) -> Source:
    device, options, frame = find_device(MDS), named.options, named.frames[0]
    hints: Values = {"port": named.port, "baud": frame.baud}
    hints |= {name: link_value(name, options[name]) for name in ("address", "protocol") if name in options}
    if "frame" in options:
        hints |= {"parity": frame.parity, "stop_bits": frame.stop_bits, "data_bits": frame.data_bits}
    link = resolve_link(device, hints)
    channel = int(Integer(1, 2).accept(options.get("channel", 1)))
    if "wired" in options:
        bus = Bus(named.port, lambda line: _open(named, line))
    elif shared and same_port(shared.name, named.port):
        return _started(MdsSource(attach(shared, device, link), channel, quantity, top, owns_bus=False), lambda: None)
    else:
        bus = bus_on(named.port)
    return _started(MdsSource(attach(bus, device, link), channel, quantity, top, owns_bus=True), bus.close)
