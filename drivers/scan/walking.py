"""Walks the addresses of one port with a short wait, and goes back with a long one wherever something was heard."""

import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from drivers.errors import Busy, FormatRefused, Garbled, NoAnswer, PortLost, SharedAddress
from drivers.model.link import Link
from drivers.scan.findings import Finding, Findings
from drivers.scan.knocks import knock
from drivers.scan.naming import base_link, name
from drivers.scan.order import REPLY_TIME, Stretch
from drivers.task import Task
from drivers.transport.bus import Bus, frame_gap
from drivers.transport.endpoint import Endpoint
from drivers.transport.sifting import IDLE_BYTES

LOOK_BACK = 0.6
"""A stray reply may belong to any request of so many seconds."""
NAMING_WAIT = 0.12
"""The least wait while naming. A model's probe often gets only silence from another model."""
_LAST_8_BIT_ADDRESS = 254
_GARBLED_TRIES = 3
_NEIGHBOURS = 2
"""The late replies of so many earlier addresses may have come together with one that is accounted for."""


class Walk:
    def __init__(self, bus: Bus, findings: Findings, task: Task) -> None:
        self._bus = bus
        self._findings = findings
        self._task = task
        self._silent: deque[tuple[Link, float]] = deque(maxlen=16)
        """The latest links that did not answer, and when each was asked."""
        self._speeds: set[int] = set()

    def run(self, planned: Sequence[Stretch], progress: Callable[[Stretch, int], None]) -> None:
        """``progress`` is called after each address."""
        self._speeds = {stretch.link.baud for stretch in planned}
        for stretch in planned:
            for address in stretch.addresses:
                with self._if_the_adapter_can(stretch.link):
                    self._try(stretch.link, address)
                progress(stretch, address)
            with self._if_the_adapter_can(stretch.link):
                # A reply to the last addresses may be on its way, and would be lost with a change of speed.
                if self._silent and self._hears(stretch.link, REPLY_TIME):
                    self._go_back(stretch.link)
            self._silent.clear()

    @contextmanager
    def _if_the_adapter_can(self, link: Link) -> Iterator[None]:
        """A format that the adapter refuses is noted, and the scan goes on with the others."""
        try:
            yield
        except FormatRefused:
            if link.format not in self._findings.refused:
                self._findings.refused.append(link.format)

    def _try(self, line: Link, address: int) -> None:
        wide = line.protocol == "owen" and address > _LAST_8_BIT_ADDRESS
        link = replace(line, address=address, address_bits=11 if wide else 8)
        if link.format in self._findings.refused or self._findings.has(link) or self._is_the_host(link):
            return
        self._visit(link)

    def _is_the_host(self, link: Link) -> bool:
        """A module with Ethernet of its own has no others behind it, whatever unit numbers it answers."""
        return link.protocol == "modbus-tcp" and any(
            found.link.port == link.port and found.device and link.protocol in found.device.protocols
            for found in self._findings.found
        )

    def _strays(self) -> int:
        counters = self._bus.traffic.counters
        return counters.late + counters.damaged + counters.foreign

    def _hears(self, link: Link, seconds: float) -> bool:
        """Listen without asking."""
        port = self._bus.open(link.format)
        deadline, heard = time.perf_counter() + seconds, False
        while (left := deadline - time.perf_counter()) > 0:
            heard |= bool(port.read(left).strip(IDLE_BYTES))
        return heard

    def _knock(self, link: Link) -> NoAnswer | None:
        try:
            with self._bus.sampling():  # whatever answers is asked again anyway
                knock(Endpoint(self._bus, link, self._task, attempts=1))
        except NoAnswer as error:
            return error
        except PortLost as error:
            if "://" not in link.port:
                raise
            # Some gateways hang up on an absent unit. If it is gone for good, the next request says so.
            return NoAnswer(str(error))
        return None

    def _visit(self, link: Link) -> None:
        strays, foreign, asked = self._strays(), self._bus.traffic.counters.foreign, time.perf_counter()
        answered = self._knock(link) is None
        # Some replies do not name their sender, so the first one may be a late reply from another address.
        if answered and self._knock(_patient(link)) is None:
            self._name(_patient(link))
            self._findings.late |= self._bus.traffic.counters.foreign != foreign
        else:
            self._silent.append((link, asked))
            if answered or self._strays() != strays:
                self._go_back(link)

    def _falls_quiet(self, link: Link) -> bool:
        """Let late replies pass. A line that is known to be busy is not waited for."""
        deadline = time.perf_counter() + (0 if self._findings.busy else LOOK_BACK)
        while self._hears(link, NAMING_WAIT):
            if time.perf_counter() > deadline:
                return False
        return True

    def _go_back(self, current: Link) -> None:
        """Ask the latest silent addresses again, the newest first, each for as long as its reply would have taken."""
        heard = time.perf_counter()
        suspects = [_patient(link, heard - asked + REPLY_TIME) for link, asked in reversed(self._silent)]
        self._silent.clear()
        if not self._falls_quiet(current):
            self._findings.busy = True
            return
        last: int | None = None
        for number, link in enumerate(suspects):
            too_old = number > 1 and link.timeout > max(LOOK_BACK, current.timeout) + REPLY_TIME
            if too_old or last == 0 or (last and number > last + _NEIGHBOURS):
                break
            if self._settle(link):
                last = number
        if last is None:
            self._findings.late = True
            return
        # Those asked after a slow module may be as slow.
        for link in suspects[:last]:
            if link.timeout < suspects[last].timeout and not self._findings.has(link):
                self._settle(_patient(link, suspects[last].timeout))

    def _settle(self, link: Link) -> bool:
        """Whether something is at that address."""
        for _ in range(_GARBLED_TRIES):
            failure = self._knock(link)
            if failure is None:
                self._name(link)
                return True
            if not isinstance(failure, Garbled):
                return False
        self._findings.garbled.append(link)
        return True

    def _name(self, link: Link) -> None:
        try:
            self._name_one(link)
        except SharedAddress:
            self._findings.shared.append(link)
        except Busy:  # it is there, but does not tell what it is
            self._findings.add(Finding(None, link))

    def _name_one(self, link: Link) -> None:
        link = base_link(Endpoint(self._bus, link, self._task, attempts=1))
        if self._findings.has(link):
            return
        strays = self._strays()
        finding = name(self._bus, link, self._speeds, self._task)
        if finding.device is None and self._strays() != strays:
            finding = name(self._bus, _patient(link, Link.timeout), self._speeds, self._task)
        if finding.device is None and (failure := self._knock(link)):
            # It was another module's late reply, or the base address is one that a neighbour takes too.
            if isinstance(failure, Garbled):
                self._findings.garbled.append(link)
            return
        if not self._is_another_address_of_one_found(finding):
            # The short wait served the scan. Other work gets the usual one, or a longer one if that was needed.
            timeout = max(Link.timeout, round(link.timeout, 1))
            self._findings.add(replace(finding, link=replace(finding.link, timeout=timeout)))

    def _is_another_address_of_one_found(self, finding: Finding) -> bool:
        """For a module that a jumper holds at another OWEN address than the one it reports."""
        return finding.link.protocol == "owen" and any(
            (found.device, found.marks) == (finding.device, finding.marks)
            and set(finding.owen_range[:1]) & set(found.owen_range)
            for found in self._findings.found
        )


def _patient(link: Link, wait: float = 0.0) -> Link:
    return replace(link, timeout=max(link.timeout, wait, NAMING_WAIT + frame_gap(link.format)))
