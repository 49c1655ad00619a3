"""Frames and counters as text, for the traffic view, the command line and saved logs."""

from datetime import datetime

from drivers.monitoring.listening.heard import Heard
from drivers.transport.traffic import Counters, Frame
from translations import tr

_LINE_ENDS = {0x0D: "<CR>", 0x0A: "<LF>"}


def moment(time: float, with_date: bool = False) -> str:
    return datetime.fromtimestamp(time).isoformat(" ", "milliseconds")[0 if with_date else 11 :]


def direction(frame: Frame) -> str:
    if frame.sent:
        return "→"
    return "!" if frame.problem else "←"


def as_text(data: bytes) -> str:
    """The characters of a text frame; empty for any other."""
    text = data.decode("latin-1").translate(_LINE_ENDS)
    return text if data.endswith((b"\r", b"\n")) and text.isascii() and text.isprintable() else ""


def meaning(frame: Frame) -> str:
    """On one line, whatever a module has put into it."""
    text = str(frame.meaning)
    if isinstance(frame, Heard) and frame.protocol:
        text = f"{frame.protocol}{'' if frame.address is None else f' @{frame.address}'}: {text}"
    return "".join(character if character.isprintable() else " " for character in text)


def log_line(frame: Frame) -> str:
    """The time, the direction, the meaning and every byte, between tabs."""
    fields = (moment(frame.time, True), direction(frame), meaning(frame), frame.data.hex(" ").upper())
    return "\t".join((*fields, as_text(frame.data))).rstrip("\t")


def counter_line(counters: Counters) -> str:
    rows = (
        (tr("Requests"), counters.requests),
        (tr("Unanswered"), counters.silences),
        (tr("Damaged frames"), counters.damaged),
        (tr("Refusals"), counters.refusals),
        (tr("Foreign frames"), counters.foreign),
        (tr("Late replies"), counters.late),
        (tr("Noise bytes"), counters.noise),
    )
    return "   ".join(f"{name}: {count}" for name, count in rows)
