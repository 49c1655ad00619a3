"""What the instruments that speak in lines of text have in common."""

from abc import abstractmethod

from drivers.model.link import LineFormat
from drivers.simulator.module import SimulatedModule


class TextInstrument(SimulatedModule):
    identity: str
    frame = LineFormat()
    ending = b"\r\n"
    no_error = '+0,"No error"'
    bad_command = '-113,"Undefined header"'

    def __init__(self) -> None:
        super().__init__()
        self.commands: list[str] = []
        """All that it has received."""
        self.errors: list[str] = []
        self.remote = False
        self.unplugged = False
        self._received = b""

    @property
    def address(self) -> int:
        return 0

    @property
    def line_format(self) -> LineFormat:
        return self.frame

    def power_cycle(self) -> None:
        self.errors, self.remote, self._received = [], False, b""

    def respond(self, frame: bytes) -> bytes:
        if self.unplugged:
            return b""
        *lines, self._received = (self._received + frame).rpartition(b"\x03")[2].split(b"\n")
        replies = (self._take(line.decode("ascii", "replace").strip()) for line in lines if line.strip())
        return b"".join(reply.encode() + self.ending for reply in replies if reply)

    def _take(self, command: str) -> str | None:
        self.commands.append(command)
        header, _, argument = command.upper().removeprefix(":").partition(" ")
        if header == "*IDN?":
            return self.identity
        if header == "*CLS":
            self.errors.clear()
            return None
        try:
            return self.execute(header, argument)
        except ValueError:
            self.errors.append(self.bad_command)
            return None

    def next_error(self) -> str:
        return self.errors.pop(0) if self.errors else self.no_error

    @abstractmethod
    def execute(self, header: str, argument: str) -> str | None:
        """The reply, if there is one. Raises ValueError for a command that it does not have."""
