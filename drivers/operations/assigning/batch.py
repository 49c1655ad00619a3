"""One batch of modules: each press gets the next free address, and a read there tells whether it was taken."""

import logging
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, replace
from enum import StrEnum
from ipaddress import IPv4Address

from drivers.errors import LinkError, Refused
from drivers.operations.assigning import frames
from drivers.operations.assigning.network import ButtonPort, Route, is_taken, read_at, usual_route
from drivers.operations.assigning.plan import Plan
from drivers.task import Task
from translations import Lazy, tr

log = logging.getLogger(__name__)

CAUTION = Lazy(
    "Any module on this network whose DHCP mode is “set once by the button” changes its address when its button is "
    "pressed. The exchange is not in the manual, and has not been tried on a real module."
)
PATIENCE = 20.0
"""Assumed: a module answers at its new address within so many seconds of the offer."""
READ_PAUSE = 1.0
_TICK = 0.05


class State(StrEnum):
    OFFERED = "offered"
    CONFIRMED = "confirmed"
    """A module with this MAC has been read at this address."""
    UNCONFIRMED = "unconfirmed"


@dataclass(frozen=True)
class Assignment:
    mac: str
    ip: IPv4Address
    state: State = State.OFFERED
    name: str = ""
    """As the module gave it in the confirming read."""
    remark: str = ""

    @property
    def verdict(self) -> str:
        texts = {
            State.OFFERED: tr("Offered; not confirmed yet."),
            State.CONFIRMED: tr("It answers at this address."),
            State.UNCONFIRMED: tr("Not confirmed."),
        }
        return f"{texts[self.state]} {self.remark}".strip()


def _confirm(offer: Assignment, route: Route, task: Task) -> Assignment:
    deadline = time.monotonic() + PATIENCE
    while True:
        task.sleep(READ_PAUSE)
        try:
            held = read_at(offer.ip, route, task)
            break
        except (LinkError, Refused) as error:
            if time.monotonic() > deadline:
                log.info("No module could be read at %s: %s", offer.ip, error)
                remark = tr("No module could be read there. It may still have taken the address: restart it and look.")
                return replace(offer, state=State.UNCONFIRMED, remark=remark)
    if held.get("identity.mac") != offer.mac:
        remark = tr(
            "What answers there gives the MAC {mac}. Two devices may now share the address.",
            mac=held.get("identity.mac", "—"),
        )
        return replace(offer, state=State.UNCONFIRMED, remark=remark)
    remark = ""
    if held["network.ip"] != str(offer.ip):
        remark = tr("Its stored address is {ip}, to which a restart may return it.", ip=held["network.ip"])
    return replace(offer, state=State.CONFIRMED, name=str(held["identity.DEV"]), remark=remark)


class Batch:
    """``run`` may work on another thread; ``assignments`` can be read at any time, and after an error too."""

    def __init__(
        self, plan: Plan, route: Route | None = None, listener: Callable[[Assignment], None] = lambda _: None
    ) -> None:
        """The port is open from here on, so that no press is lost."""
        self.plan = plan
        self._route = route or usual_route(plan.interface)
        self._listener = listener
        self._addresses = plan.addresses()
        self._by_mac: dict[bytes, Assignment] = {}
        self._xids: dict[bytes, bytes] = {}
        """By MAC, the exchange that its last offer belongs to."""
        self._reads: dict[bytes, Future[Assignment]] = {}
        # Reads have threads of their own, so that the next press is answered while a module is still silent.
        self._readers = ThreadPoolExecutor(plan.count, "confirming")
        self._reading = Task()
        self._port = ButtonPort(plan.interface, self._route)

    @property
    def assignments(self) -> list[Assignment]:
        return list(self._by_mac.values())

    @property
    def confirmed(self) -> int:
        return sum(assignment.state is State.CONFIRMED for assignment in self.assignments)

    def summary(self) -> str:
        text = tr("Addresses confirmed: {done} of {count}.", done=self.confirmed, count=self.plan.count)
        if self.assignments:
            return text
        advice = tr(
            "No press was heard. Check the cable, that the firewall lets UDP port {port} in, "
            "and the module's DHCP mode, which can be set over USB.",
            port=self._route.listen_port,
        )
        return f"{text} {advice}"

    def run(self, task: Task, wait: float = float("inf")) -> None:
        """Until each module has its verdict, or no button is pressed for ``wait`` seconds."""
        log.info("Waiting for service buttons: %s", self.plan)
        deadline = time.monotonic() + wait
        try:
            while self._reads or (len(self._by_mac) < self.plan.count and time.monotonic() < deadline):
                task.check()
                if call := frames.decode(self._port.receive(_TICK)):
                    self._answer(call, task)
                    deadline = time.monotonic() + wait
                self._collect_reads()
        finally:
            self.close()

    def close(self) -> None:
        """``run`` ends with this. It is safe to repeat."""
        self._port.close()
        self._reading.cancel()
        self._readers.shutdown(wait=False)

    def _answer(self, call: frames.Call, task: Task) -> None:
        if call.kind == frames.DISCOVER:
            self._offer(call, task)
        elif self._xids.get(call.mac) == call.xid and call.server in (None, self.plan.interface.packed):
            self._port.send(frames.encode(frames.ACK, call, self._by_mac[call.mac].ip, self.plan))

    def _offer(self, call: frames.Call, task: Task) -> None:
        mac = call.mac.hex(":").upper()
        if call.mac in self._by_mac:
            ip = self._by_mac[call.mac].ip
        elif len(self._by_mac) < self.plan.count:
            ip = self._next_free(task)
        else:
            log.info("No address for %s: the batch is full", mac)
            return
        self._xids[call.mac] = call.xid
        self._port.send(frames.encode(frames.OFFER, call, ip, self.plan))
        if call.mac not in self._reads:
            offer = Assignment(mac, ip)
            self._note(call.mac, offer)
            self._reads[call.mac] = self._readers.submit(_confirm, offer, self._route, self._reading)

    def _next_free(self, task: Task) -> IPv4Address:
        for ip in self._addresses:
            taken = is_taken(ip, self._route)
            task.check()
            if not taken:
                return ip
            log.info("%s is taken", ip)
        raise self.plan.too_few_addresses()

    def _collect_reads(self) -> None:
        for mac in [mac for mac, read in self._reads.items() if read.done()]:
            self._note(mac, self._reads.pop(mac).result())

    def _note(self, mac: bytes, assignment: Assignment) -> None:
        log.info("Address %s for %s: %s", assignment.ip, assignment.mac, assignment.state)
        self._by_mac[mac] = assignment
        self._listener(assignment)
