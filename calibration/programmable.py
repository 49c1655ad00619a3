"""A programmable source and a meter in place of the person who sets a signal and reads a display."""

import logging
import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace

from calibration.figure import Figure
from calibration.instruments import SAMPLE_PERIOD, WINDOW, Gauge, Trim
from calibration.limits import Actual, Reading
from calibration.steps import Answers, Field, Stage, Step, Terminals
from drivers.devices.module import Module
from drivers.errors import InputError, NaladkaError
from drivers.files.source_reminder import Feed
from drivers.instruments.errors import InstrumentError, Overload, SourceLeftOn
from drivers.instruments.interface import Meter, Quantity, Source
from drivers.instruments.naming import parse
from drivers.instruments.opening import open_meter, open_source
from drivers.model.link import is_simulated
from drivers.model.values import Values
from drivers.task import Task
from translations import tr

log = logging.getLogger(__name__)

_STEADY = 0.0005
"""Of the top of the range: the spread within which a meter's readings agree."""
_DECIMALS = 4
_TRIM_READINGS = 8


def _then(*actions: Callable[[], object] | None) -> Callable[[], None]:
    def in_turn() -> None:
        for action in filter(None, actions):
            action()

    return in_turn


class Programmable:
    """Each instrument is opened when a step first needs it. A blank name leaves that job to the operator."""

    def __init__(self, identities: list[str]) -> None:
        """``identities`` is the record's list, which gets each instrument that is opened."""
        self.module: Module | None = None
        self.module_identity: Values = {}
        self.before_off: Callable[[], object] = lambda: None
        """Makes it safe for the source to go off after an error."""
        self.source_name = self.meter_name = ""
        self.left_on = ""
        """The warning, while the source is not known to be off."""
        self._identities = identities
        self._notice = ""
        self._source: Source | None = None
        self._meter: Meter | None = None
        self._source_at: Terminals | None = None
        self._meter_at: Terminals | None = None

    @property
    def on_simulator(self) -> bool:
        return self.module is not None and is_simulated(self.module.link.port)

    def choose(self, source: str, meter: str) -> None:
        """Each as ``KIND@PORT``. Nothing is opened."""
        for name, is_source in ((source, True), (meter, False)):
            if name and is_simulated(parse(name, is_source).port) and not self.on_simulator:
                raise InputError(tr("“{name}” is simulated, and serves only a module on a sim:// port.", name=name))
        self.close()
        self.source_name, self.meter_name = source, meter

    def _wired(self, name: str, is_source: bool, at: Terminals) -> str:
        """A simulated instrument follows the work from channel to channel, unless its name says where it is."""
        named = parse(name, is_source)
        if self.module and is_simulated(named.port) and "wired" not in named.options:
            return f"{name},wired={self.module.link.address}:{at.channel}"
        return name

    def _note(self, identity: str) -> None:
        if identity not in self._identities:
            self._identities.append(identity)

    def source(self, at: Terminals) -> Source:
        """Opening it switches it off, which an МК10 takes for a sensor fault: block first."""
        if self._source is None or at != self._source_at:
            self._close_source()
            bus = self.module.endpoint.bus if self.module else None
            self._source = open_source(self._wired(self.source_name, True, at), at.top, at.quantity, bus)
            self._source_at, self._notice, self.left_on = at, self._source.notice, ""
            self._note(self._source.identity)
            if self.module:
                model, link = self.module.device.id, self.module.link
                feed = Feed(self.source_name, model, self.module_identity, link.port, link.address, at.channel)
                self._source.feeds = feed
        return self._source

    def meter(self, at: Terminals) -> Meter:
        if self._meter is None or at != self._meter_at:
            self._close_meter()
            self._meter, self._meter_at = open_meter(self._wired(self.meter_name, False, at)), at
            self._note(self._meter.identity)
        return self._meter

    def take_notice(self) -> str:
        """Once: that an earlier run left the source on."""
        notice, self._notice = self._notice, ""
        return notice

    def _close_source(self) -> None:
        source, self._source = self._source, None
        try:
            if source:
                source.close()
        except SourceLeftOn as error:
            self.left_on = str(error)

    def _close_meter(self) -> None:
        meter, self._meter = self._meter, None
        if meter:
            with suppress(NaladkaError):
                meter.close()

    def close(self) -> None:
        """It raises nothing, so that the way out goes on. See ``left_on`` afterwards."""
        self._close_source()
        self._close_meter()

    @contextmanager
    def closing_on_error(self) -> Iterator[None]:
        """The user is about to check the wires, so the source goes off. Repeat opens both afresh."""
        try:
            yield
        except InstrumentError as error:
            log.warning("An instrument failed: %s", error)
            try:
                self.before_off()
            finally:
                self.close()
            if self.left_on and not isinstance(error, SourceLeftOn):
                raise SourceLeftOn(f"{error}\n{self.left_on}") from error
            raise

    # Steps.

    def fitted(self, step: Step) -> Step:
        """The step as the instruments do it. Making it does no I/O."""
        bench = step.bench
        if bench is None:
            return step
        if self.meter_name and bench.meter_at:
            step = self._metered(step, bench.meter_at)
        if not self.source_name:
            return step
        at, level = bench.source_at, bench.signal
        if step.wiring or step.stage is Stage.CONNECT:
            step = replace(step, enter=_then(lambda: self._switch_off(at), step.enter))
            if at and level is not None and step.wiring and step.wiring.source:
                return self._driven_once_wired(step, at, level)
        elif at and level is not None:
            return self._driven(step, at, level)
        return step

    @property
    def _task(self) -> Task:
        return self.module.endpoint.task if self.module else Task()

    def _switch_off(self, at: Terminals | None) -> None:
        """Before any wire is touched."""
        with self.closing_on_error():
            if at:
                self.source(at)
            if self._source:
                self._source.off()

    def _driven_once_wired(self, step: Step, at: Terminals, level: float) -> Step:
        """For a step that both asks for wiring and needs a signal: the source comes on only when the user goes on."""

        def accept(answers: Answers) -> None:
            with self.closing_on_error():
                source = self.source(at)
                source.set(level)
                self._task.sleep(WINDOW * SAMPLE_PERIOD)
                source.check()
            if step.accept:
                step.accept(answers)

        assert step.bench
        text = tr("Connect the source. The program sets it when you go on.")
        return replace(step, text=text, bench=replace(step.bench, signal=None), accept=accept)

    def _driven(self, step: Step, at: Terminals, level: float) -> Step:
        def drive() -> None:
            with self.closing_on_error():
                self.source(at).set(level)

        def accept(answers: Answers) -> None:
            if self._source is None or self._source.level != level:
                raise InputError(tr("The source is off. Press Repeat."))
            with self.closing_on_error():
                self._source.check()
            if step.accept:
                step.accept({**answers, "actual": None})

        assert step.bench
        text = step.text
        if step.gauge:
            text = tr("The source is set. Wait until the reading is steady, then capture it.")
        return replace(
            step,
            text=text,
            fields=[field for field in step.fields if not isinstance(field.kind, Actual)],
            bench=replace(step.bench, signal=None),
            enter=_then(drive, step.enter),
            accept=accept,
        )

    def _metered(self, step: Step, at: Terminals) -> Step:
        if trim := step.trim:
            text = tr("The value has been found with the meter. You may still change it.")
            return replace(step, text=text, enter=_then(step.enter, lambda: self._trim(trim, at)))
        asked = next((field for field in step.fields if type(field.kind) is Reading), None)
        if asked is None:
            return step

        def read() -> float:
            with self.closing_on_error():
                return self.meter(at).read(at.quantity)

        gauge = None
        if at.quantity is not Quantity.RESISTANCE:
            gauge = Gauge(tr("The meter shows"), asked.unit, read, _STEADY * at.top, _DECIMALS)

        def accept(answers: Answers) -> None:
            reading = gauge.capture() if gauge else self._ohms(asked, at)
            if step.accept:
                step.accept({**answers, asked.key: reading})

        assert step.bench
        return replace(
            step,
            text=tr("The program reads the meter. Capture the reading once it is steady."),
            fields=[field for field in step.fields if field is not asked],
            bench=replace(step.bench, meter=""),
            gauge=gauge,
            accept=accept,
            action=tr("Capture"),
        )

    def _ohms(self, asked: Field, at: Terminals) -> Figure:
        """An overload is what an open contact should give. At a closed one it may as well be a loose lead."""
        assert isinstance(asked.kind, Reading)
        with self.closing_on_error():
            try:
                return Figure(self.meter(at).steady(at.quantity), 3)
            except Overload:
                if asked.kind.point.admits(math.inf):
                    return Figure(math.inf)
                raise

    def _trim(self, trim: Trim, at: Terminals) -> None:
        trim.start()
        for _ in range(_TRIM_READINGS):
            self._task.sleep(SAMPLE_PERIOD)  # the output follows at the module's next cycle
            with self.closing_on_error():
                trim.meter_shows(round(self.meter(at).steady(at.quantity), _DECIMALS))
            if trim.reached:
                return
        raise InstrumentError(tr("The meter's reading does not settle. Check the contacts."))
