"""The cheapest reads that every model answers in each protocol. A knock says only that something is there."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from drivers.errors import NoAnswer, Refused
from drivers.protocols import dcon
from drivers.protocols.modbus.client import Modbus
from drivers.protocols.owen.client import Owen
from drivers.protocols.rnet.client import Rnet, RnetRegister
from drivers.transport.endpoint import Endpoint
from drivers.transport.exchange import DAMAGED, Exchange, Match, Verdict, delimited
from translations import Lazy

_MEANING = Lazy("scan: is anything here?")


def _modbus(endpoint: Endpoint) -> None:
    """Function 03 is the one that all models have. Register 0 gets a value or an exception, of any length."""
    Modbus(endpoint).call(b"\x03\x00\x00\x00\x01", (b"\x03",), 4, _MEANING)


def _owen(endpoint: Endpoint) -> None:
    Owen(endpoint).read("dEv")


def _rnet(endpoint: Endpoint) -> None:
    Rnet(endpoint).get(RnetRegister(0, 0), Lazy("the model's code"))


def _dcon(command: str, checksum: bool, endpoint: Endpoint) -> None:
    address = f"{endpoint.link.address:02X}"

    def judge(frame: bytes) -> Match:
        # A module that uses no checksum takes ours for part of the command, and may object.
        if frame == f"?{address}\r".encode():
            return Match(Verdict.REPLY, len(frame))
        text = dcon.decode(frame, checksum)
        if text is None:
            return DAMAGED
        addressed = command == "F" or text.startswith("?")
        ours = not addressed or text[1:].lstrip().upper().startswith(address)
        return Match(Verdict.REPLY if ours else Verdict.FOREIGN, len(frame))

    request = dcon.encode(f"${address}{command}", checksum)
    endpoint.transact(Exchange(request, delimited(dcon.REPLY_MARKS, b"\r", judge), 24, _MEANING))


@dataclass(frozen=True)
class Knock:
    requests: tuple[Callable[[Endpoint], None], ...]
    size: int
    """The bytes of all its requests."""
    addresses: range
    text: bool = False
    """The protocol also works with 7 data bits."""


KNOCKS = {
    "modbus-rtu": Knock((_modbus,), 8, range(1, 248)),
    "modbus-ascii": Knock((_modbus,), 17, range(1, 248), text=True),
    "modbus-tcp": Knock((_modbus,), 12, range(1, 248)),
    "owen": Knock((_owen,), 14, range(2040), text=True),
    # DCON has no command that all modules know: analogue ones give their version, discrete ones their inputs.
    # @AA and #AAN are avoided, since with a checksum appended they are writes to a module that expects none.
    "dcon": Knock(
        tuple(partial(_dcon, command, checksum) for checksum in (True, False) for command in ("F", "6")),
        24,
        range(256),
        text=True,
    ),
    "rnet": Knock((_rnet,), 5, range(1, 256)),
}


def knock(endpoint: Endpoint) -> None:
    """Raises NoAnswer unless something answers; a module's own refusal is an answer, a gateway's is not."""
    failures = []
    for request in KNOCKS[endpoint.link.protocol].requests:
        try:
            request(endpoint)
        except Refused:
            return
        except NoAnswer as error:
            failures.append(error)
        else:
            return
    raise dcon.most_telling(failures)
