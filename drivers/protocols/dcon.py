"""DCON: text commands closed by CR, with an optional checksum. Each model has its own commands."""

import re
from dataclasses import replace

from drivers.errors import NoAnswer, Refused
from drivers.model.text import decode_cp1251, encode_cp1251
from drivers.transport.endpoint import Endpoint
from drivers.transport.exchange import DAMAGED, Exchange, Match, Verdict, delimited
from translations import Label, tr

REQUEST_MARKS = b"$#%@~^"
REPLY_MARKS = b"!>?"
_REQUEST = re.compile(r".[0-9A-F]{2}[^!>?]*$")


def encode(text: str, checksum: bool) -> bytes:
    body = encode_cp1251(text)
    return body + (b"%02X" % (sum(body) & 0xFF) if checksum else b"") + b"\r"


def decode(frame: bytes, checksum: bool) -> str | None:
    """The text of exactly one whole frame; None if it is not sound."""
    body = frame[:-3] if checksum else frame[:-1]
    if not frame.endswith(b"\r") or not body or min(body) < 0x20:
        return None
    if checksum and frame[-3:-1].upper() != b"%02X" % (sum(body) & 0xFF):
        return None
    return decode_cp1251(body)


def ask(
    endpoint: Endpoint,
    command: str,
    reply: str,
    meaning: Label,
    *,
    checksum: bool,
    writes: bool = False,
    reply_size: int = 24,
) -> re.Match[str]:
    """Send a command and match its reply against the pattern ``reply``.

    ``{aa}`` in either stands for the module's address. A ``?AA`` reply raises Refused.
    """
    address = f"{endpoint.link.address:02X}"
    pattern = re.compile(reply.replace("{aa}", address), re.ASCII)

    def judge(frame: bytes) -> Match:
        text = decode(frame, checksum)
        # At address 3F, the refusal of a module that uses no checksum passes for "?" with its checksum.
        if text is None or (checksum and frame == f"?{address}\r".encode()):
            return DAMAGED
        if frame[0] in REQUEST_MARKS:
            return Match(Verdict.FOREIGN, len(frame), asks=True) if _REQUEST.match(text) else DAMAGED
        if text.replace(" ", "") in ("?", f"?{address}"):
            refusal = Refused(tr("the module rejected the command: {meaning}", meaning=meaning), 0)
            return Match(Verdict.REPLY, len(frame), refusal=refusal)
        if pattern.fullmatch(text):
            return Match(Verdict.REPLY, len(frame), encode_cp1251(text))
        return Match(Verdict.FOREIGN, len(frame))

    request = encode(command.replace("{aa}", address, 1), checksum)
    # Many replies carry neither the address nor the command, so any two may be mistaken for each other,
    # if they have one format: a module does not answer in both.
    shape = ("dcon", checksum, address if "{aa}" in reply else "")
    match = delimited(REPLY_MARKS + REQUEST_MARKS, b"\r", judge)
    exchange = Exchange(request, match, reply_size, meaning, writes, shape)
    found = pattern.fullmatch(decode_cp1251(endpoint.transact(exchange)))
    assert found
    return found


def find_checksum(
    endpoint: Endpoint, command: str, reply: str, meaning: Label, *, first: bool, heard: bool | None
) -> tuple[bool, re.Match[str]]:
    """Whether the module uses a checksum, and its reply. Both formats are tried, unless the link names one.

    ``heard`` is the format in which the module last answered, if it has; otherwise ``first`` is tried first.

    A module that expects no checksum takes ours for data. So the command must be a read that stays harmless with
    two more hex digits: ``@AA`` would then set the outputs, and ``~AATE`` enable tuning.
    """
    given = endpoint.link.checksum
    if given is not None:
        formats = [given] * endpoint.attempts
    elif heard is not None:
        formats = [heard] * endpoint.attempts + [not heard]
    else:
        formats = [first, not first] * endpoint.attempts
    once = replace(endpoint, attempts=1)
    failures = []
    for checksum in formats:
        try:
            return checksum, ask(once, command, reply, meaning, checksum=checksum)
        except NoAnswer as error:
            failures.append(error)
    raise most_telling(failures)


def most_telling(failures: list[NoAnswer]) -> NoAnswer:
    """Garbage or a foreign frame says more about the cause than a silence."""
    return next((error for error in failures if type(error) is not NoAnswer), failures[0])
