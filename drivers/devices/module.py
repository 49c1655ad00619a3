"""A connected module. This base serves a plain Modbus module; a model overrides what is peculiar to it."""

import math
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby

from drivers.errors import Garbled, LinkError, NoAnswer, NotAllowed, Refused
from drivers.model.device import Device
from drivers.model.link import Link
from drivers.model.param import Param, Role
from drivers.model.values import Fault, Readings, Value, Values, same
from drivers.protocols.access import Access, Fetched
from drivers.protocols.modbus.client import Modbus
from drivers.protocols.registers import RegisterAccess
from drivers.task import Task
from drivers.transport.endpoint import Endpoint
from translations import Lazy, tr

NOT_A_NUMBER = Fault("invalid", Lazy("invalid reading"))
_READ_BACK_PAUSE = 0.2
"""Seconds between the reads that wait for a gateway's store to be refreshed."""


@dataclass
class Committed:
    """What came of making values last."""

    stored: bool = False
    """The module's own commit command was acknowledged. Without it the values are only "read back"."""
    notices: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Check:
    """One assumption about a model, settled by reads. ``passed`` is None where a person must judge."""

    assumption: str
    passed: bool | None
    seen: str


class Module:
    spans: Sequence[range] = ()
    """See RegisterAccess."""

    def __init__(self, device: Device, endpoint: Endpoint) -> None:
        self.device = device
        self.endpoint = endpoint
        self.other_links: list[Link] = []
        """Where else the module may be after a move that could not be confirmed."""

    @property
    def link(self) -> Link:
        return self.endpoint.link

    @property
    def read_lag(self) -> float:
        """How old a read on this link may be, in seconds: a gateway may answer from a store of its own."""
        return self.link.read_lag

    def wait_for_fresh_reads(self) -> None:
        """Before a read that would mislead if it were from before now, and so cannot simply be repeated."""
        if self.read_lag:
            time.sleep(self.read_lag)

    @contextmanager
    def working(self, task: Task) -> Iterator[None]:
        """Report progress to the task, and let it cancel between requests."""
        before, self.endpoint.task = self.endpoint.task, task
        try:
            yield
        finally:
            self.endpoint.task = before

    # Reading. None of this ever writes.

    def make_accesses(self) -> list[Access]:
        """The ways to parameters over this link, the preferred one first."""
        return [RegisterAccess(Modbus(self.endpoint), self.spans)]

    @cached_property
    def accesses(self) -> list[Access]:
        return self.make_accesses()

    def _access(self, param: Param) -> Access | None:
        return next((access for access in self.accesses if param.lives_in(access.family)), None)

    def probe(self) -> bool:
        """Whether what answers here is this model. Raises NoAnswer if nothing does; Refused means no.

        By default, every identity parameter that has a default must read as that.
        """
        marks = {p.key: p.default for p in self.device.having(Role.IDENTITY) if p.default is not None}
        return bool(marks) and self.read(marks) == marks

    def fetch(self, params: Sequence[Param]) -> Fetched:
        """Values and faults. A parameter that this link cannot reach is left out."""
        fetched: Fetched = {}
        for access in self.accesses:
            if own := [param for param in params if self._access(param) is access]:
                fetched |= access.read(own)
        return {param.key: fetched[param.key] for param in params if param.key in fetched}

    def read(self, keys: Iterable[str]) -> Values:
        params = [self.device.by_key[key] for key in keys]
        fetched = self.endpoint.read_surely(lambda: self.fetch(params))
        return {key: value for key, value in fetched.items() if not isinstance(value, Fault)}

    def read_identity(self) -> Values:
        """By name, without the section."""
        values = self.read(param.key for param in self.device.having(Role.IDENTITY))
        return {self.device.by_key[key].name: value for key, value in values.items()}

    def read_settings(self) -> Values:
        return self.read(param.key for param in self.device.stored)

    def polled(self) -> list[Param]:
        return self.device.having(Role.LIVE)

    def read_live(self) -> Readings:
        readings = Readings()
        with self.endpoint.bus.sampling():
            fetched = self.fetch(self.polled())
        for key, value in fetched.items():
            if isinstance(value, Fault):
                readings.fail(key, value)
            elif isinstance(value, float) and not math.isfinite(value):
                readings.fail(key, NOT_A_NUMBER)
            else:
                readings.values[key] = value
        return readings

    def absence_notice(self, settings: Mapping[str, Value]) -> str:
        """What to tell the user of the settings that a full read did not give; empty if it gave all."""
        absent = [p.key for p in self.device.stored if p.where and p.key not in settings]
        if not absent:
            return ""
        return tr("These settings cannot be read over this link and are left out: {keys}.", keys=", ".join(absent))

    def selftest(self) -> list[Check]:
        """The read-only checks of what was assumed about this model."""
        return []

    def polling_notice(self, settings: Mapping[str, Value]) -> str:
        """What polling itself does to the outputs; empty if nothing."""
        return ""

    def leaving_notice(self, settings: Mapping[str, Value]) -> str:
        """What will happen to the outputs when polling stops; empty if nothing."""
        return ""

    # The steps of safe writing; drivers.operations.writing calls them in order.

    def adapt(self, wanted: Values, held: Values, with_calibration: bool) -> Values:
        """Turn what a file asks for into what this unit should hold."""
        return wanted

    def check_writable(self, held: Mapping[str, Value]) -> None:
        """Raise NotAllowed if the settings just read show that a write would be refused."""

    def change_warnings(self, held: Mapping[str, Value], new: Mapping[str, Value]) -> list[str]:
        """Warnings about the change itself, as opposed to the new settings."""
        return []

    def affected(self, keys: Iterable[str]) -> list[str]:
        """The keys to write when these change: more, where one setting resets others."""
        return list(keys)

    def blocked(self) -> bool | None:
        """Whether the user's block of the outputs is on; None for a model that has no block."""
        return None

    def release_overrides(self) -> None:
        """End whatever an interrupted calibration left driving the outputs."""

    def send(self, values: Mapping[str, Value]) -> None:
        """Send values, stage by stage, without checking them."""
        params = sorted((self.device.by_key[key] for key in values), key=lambda param: param.stage)
        for param in params:
            if self._access(param) is None:
                raise NotAllowed(
                    tr("{key} cannot be written over {protocol}.", key=param.key, protocol=self.link.protocol)
                )
        for _, group in groupby(params, lambda param: param.stage):
            stage = list(group)
            for access in self.accesses:
                if own := {param: values[param.key] for param in stage if self._access(param) is access}:
                    access.write(own)

    def differing(self, values: Mapping[str, Value]) -> Values:
        """Those of the values that the module does not hold now."""
        held = self.read(values)
        return {key: value for key, value in values.items() if not same(held.get(key), value)}

    def _not_taken(self, values: Mapping[str, Value]) -> Values:
        """Those of the values just sent that still differ in a read which is too new to be from before the sending."""
        fresh_from = time.perf_counter() + self.read_lag
        while True:
            is_fresh = time.perf_counter() >= fresh_from
            missing = self.differing(values)
            if not missing or is_fresh:
                return missing
            self.endpoint.task.sleep(_READ_BACK_PAUSE)

    def verify(self, values: Mapping[str, Value]) -> None:
        if missing := self._not_taken(values):
            differs = tr("What was read back differs from what was written: {keys}.", keys=", ".join(missing))
            raise NotAllowed(f"{differs} {self.endpoint.bus.suspects(self.link)}".strip())

    def write(self, values: Mapping[str, Value]) -> None:
        """Send values and read them back. After a lost answer, only what a read shows missing is resent."""
        try:
            self.send(values)
        except LinkError:
            if missing := self._not_taken(values):
                with suppress(LinkError):
                    self.send({key: values[key] for key in self.affected(missing) if key in values})
        self.verify(values)

    def commit(self, keys: Sequence[str]) -> Committed:
        """Put written settings into effect and into non-volatile memory. It must be safe to repeat."""
        return Committed()

    def commit_checked(self, values: Mapping[str, Value]) -> Committed:
        """Commit. After a lost answer, do so once more if a read shows that the values are still there."""
        try:
            return self.commit(list(values))
        except LinkError:
            self.verify(values)
            return self.commit(list(values))

    def write_network(self, values: Mapping[str, Value]) -> Committed:
        """Write and commit network values, and follow the module. Here each takes effect when written."""
        params = self.device.by_key
        moving = [key for key in values if params[key].link_field and not params[key].restart]
        if staying := {key: value for key, value in values.items() if key not in moving}:
            self.write(staying)
        for key in moving:
            change = {key: values[key]}
            with self.moving_to(self.link_after(change), change), suppress(NoAnswer):
                self.send(change)
        return self.commit_checked(values)

    def control(self, values: Mapping[str, Value]) -> None:
        """Drive outputs now. Nothing is backed up or stored."""
        self.write(values)

    def control_warnings(self, controls: Mapping[str, Value]) -> list[str]:
        """What to say before these are driven. Raises NotAllowed if they would be refused. It only reads."""
        return []

    def changes_settings(self, controls: Mapping[str, Value]) -> bool:
        """Whether these controls, unlike most, change a stored setting."""
        return False

    # Following a module to a new address or speed.

    def link_after(self, values: Mapping[str, Value]) -> Link:
        """The link on which the module will answer once it uses these values."""
        params = self.device.by_key
        return self.link.updated({params[k].link_field: v for k, v in values.items() if params[k].link_field})

    def can_follow(self, link: Link) -> bool:
        return link.format == self.link.format or self.endpoint.bus.open(self.link.format).sets_format

    @contextmanager
    def moving_to(self, link: Link, values: Mapping[str, Value]) -> Iterator[None]:
        """Around the request that moves the module. Afterwards the values must read back on the new link."""
        old = self.link
        self.other_links = [link]
        yield
        self.endpoint.link, self.other_links = link, [old]
        self.verify(values)
        self.other_links = []

    def answers_at(self, link: Link, garbled: bool = False) -> bool:
        """Whether any module answers on that link. ``garbled`` is the verdict on damaged replies."""
        before, self.endpoint.link = self.link, link
        try:
            self.probe()
        except Refused:
            pass
        except NoAnswer as error:
            return garbled and isinstance(error, Garbled)
        finally:
            self.endpoint.link = before
        return True

    def relocate(self) -> None:
        """After a move that was not confirmed, settle on the link where the module answers."""
        if self.other_links:
            for link in (self.link, *self.other_links):
                if self.answers_at(link):
                    self.endpoint.link, self.other_links = link, []
                    return
