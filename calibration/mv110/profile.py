"""The commands of the internal adjustment, which the maker has not published. They come only from a user's file."""

import re
import time
from dataclasses import dataclass, replace
from typing import Any

from calibration.mv110.tables import STANDARD
from drivers.errors import InputError, NotAllowed
from drivers.files.toml_text import at_line, parse_entries
from drivers.model.kinds import Flag, Number
from drivers.model.text import fold
from drivers.protocols.modbus.client import Modbus
from drivers.protocols.owen import frames
from drivers.protocols.owen.client import matcher
from drivers.transport.endpoint import Endpoint
from drivers.transport.exchange import Exchange
from translations import Label, tr

FORMAT = 1
SIGNALS = ("0-5ma", "0-20ma", "0-10v")
NEEDED = ("offset", "scale", "store")
_KEY = re.compile(
    rf"({'|'.join(SIGNALS)})\.({'|'.join(NEEDED)}|cancel)(?:\.(\d{{1,2}}))?\.(modbus|owen|data|read|wait|reply)"
)
_MODBUS_FUNCTIONS = (3, 4, 6, 16)


@dataclass(frozen=True)
class Command:
    owen_hash: int | None
    """None for Modbus, where ``data`` is the whole PDU."""
    data: bytes
    read: bool
    wait: float
    success: re.Pattern[str]

    def _exchange(self, endpoint: Endpoint, meaning: Label) -> bytes:
        """Always as a write, so that it is never sent twice."""
        link = endpoint.link.updated({"timeout": endpoint.link.timeout + self.wait})
        if self.owen_hash is None:
            link = link if link.protocol.startswith("modbus") else link.updated({"protocol": "modbus-rtu"})
            return Modbus(replace(endpoint, link=link)).call(self.data, (self.data[:1],), 253, meaning, writes=True)
        request = frames.Frame(link.address, self.owen_hash, self.data, self.read, link.address_bits)
        match = matcher(request, lambda _: True)
        exchange = Exchange(frames.encode(request), match, frames.wire_size(frames.MOST_DATA), meaning, writes=True)
        return replace(endpoint, link=link).transact(exchange)

    def send(self, endpoint: Endpoint, meaning: Label) -> None:
        due = time.monotonic() + self.wait
        reply = self._exchange(endpoint, meaning).hex(" ").upper()
        if not self.success.fullmatch(reply.replace(" ", "")):
            raise NotAllowed(
                tr(
                    "The module's reply, {reply}, does not mean success. Check the signal on input 1 and repeat.",
                    reply=reply or "—",
                )
            )
        endpoint.task.sleep(due - time.monotonic())


Profile = dict[str, dict[str, list[Command]]]
"""By signal type, then by step."""


def _hex(given: object, pair: str = "[0-9A-F]{2}") -> str:
    digits = "".join(str(given).upper().split())
    if not isinstance(given, str) or not re.fullmatch(f"({pair})*", digits):
        raise InputError(tr("Write bytes in hexadecimal and in quotes, such as “06 00 10”, not {text}.", text=given))
    return digits


def _owen_hash(name: str) -> int:
    if re.fullmatch(r"0x[0-9a-f]{4}", name, re.IGNORECASE):
        return int(name, 16)
    if not re.fullmatch(r"([\w/-]\.?){1,4}", name, re.ASCII):
        raise InputError(tr("“{text}” is neither an OWEN name nor a hash such as 0x1A2B.", text=name))
    return frames.name_hash(name)


def _command(given: dict[str, Any]) -> Command:
    if ("modbus" in given) == ("owen" in given) or "reply" not in given:
        raise InputError(tr("A command needs either modbus or owen, and the reply that means success."))
    owen = "owen" in given
    data = bytes.fromhex(_hex(given.get("data", "") if owen else given["modbus"]))
    if len(data) > frames.MOST_DATA if owen else not (5 <= len(data) <= 253 and data[0] in _MODBUS_FUNCTIONS):
        raise InputError(
            tr("Give up to 15 bytes of OWEN data, or a Modbus request 03, 04, 06 or 10 without its address.")
        )
    return Command(
        _owen_hash(str(given["owen"])) if owen else None,
        data,
        bool(Flag().accept(given.get("read", False))),
        float(Number(0, 30).accept(given.get("wait", 0))),
        re.compile(_hex(given["reply"], r"[0-9A-F]{2}|\?\?").replace("?", ".")),
    )


def parse(text: str, source: object) -> Profile:
    entries = parse_entries(text, source)
    head = {fold(entry.key): entry.value for entry in entries if "." not in entry.key}
    if head.get("format") != FORMAT or fold(str(head.get("device"))) != STANDARD.id:
        raise InputError(
            tr('{path} is not a profile: it must begin with format = 1 and device = "mv110-8as".', path=source)
        )
    commands: dict[tuple[str, str, int], dict[str, Any]] = {}
    for entry in entries:
        if found := _KEY.fullmatch(fold(entry.key)):
            given = commands.setdefault((found[1], found[2], int(found[3] or 0)), {"line": entry.line})
            given[found[4]] = entry.value
        elif fold(entry.key) not in ("format", "device"):
            raise at_line(source, entry.line, tr("A profile has no key {key}.", key=entry.key))
    profile: Profile = {}
    for (signal, step, _), given in sorted(commands.items(), key=lambda item: item[0]):
        try:
            profile.setdefault(signal, {}).setdefault(step, []).append(_command(given))
        except InputError as error:
            raise at_line(source, given["line"], error) from error
    for signal, steps in (profile or {SIGNALS[0]: {}}).items():
        if missing := [f"[{signal}.{step}]" for step in NEEDED if step not in steps]:
            raise InputError(tr("{path} lacks {sections}.", path=source, sections=", ".join(missing)))
    return profile
