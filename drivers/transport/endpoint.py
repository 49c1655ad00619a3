"""One module's place on a bus. Protocols send through it; it carries the task that may cancel them."""

from dataclasses import dataclass, field

from drivers.model.link import Link
from drivers.task import Task
from drivers.transport.bus import ATTEMPTS, Bus
from drivers.transport.exchange import Exchange


@dataclass
class Endpoint:
    bus: Bus
    link: Link
    """Replaced when the module moves, so read it anew for each request."""
    task: Task = field(default_factory=Task)
    attempts: int = ATTEMPTS

    def transact(self, exchange: Exchange) -> bytes:
        return self.bus.transact(exchange, self.link, self.attempts, self.task)
