"""Finds DCON frames. Only the commands that all makers share are put into words; the others are text already."""

import re

from drivers.monitoring.listening.reader import Message, Reader, text_frame
from drivers.protocols import dcon
from translations import Label, Lazy

_OPENING = re.compile(
    b"[%s][ -~\xa8\xb8\xc0-\xff]{0,120}" % re.escape(dcon.REQUEST_MARKS + dcon.REPLY_MARKS),
)
_REQUEST = re.compile(b"[%s]([0-9A-F]{2}|\\*\\*)" % re.escape(dcon.REQUEST_MARKS))
_OTHER_START = re.compile(_REQUEST.pattern + rb"|#[G-V]{12}|:[0-9A-F]{6}")
_COMMANDS = (
    (r"\$..M", Lazy("read the name")),
    (r"\$..F", Lazy("read the firmware version")),
    (r"\$..2", Lazy("read the network settings")),
    (r"%..[0-9A-F]{8}", Lazy("write the network settings")),
    (r"#..|@..|\$..6", Lazy("read the inputs")),
    (r"#..[0-9]", Lazy("read one channel")),
    (r"#..[0-9][+-][0-9.]+|@..[0-9A-F]{2}", Lazy("set outputs")),
    (r"~\*\*", Lazy("the master is alive")),
)


def _text(frame: bytes, least: int) -> str:
    """Without the checksum, if its last two characters are one: nothing else on the line tells."""
    checked = dcon.decode(frame, checksum=True)
    return checked if checked and len(checked) >= least else dcon.decode(frame, checksum=False) or ""


class DconReader(Reader):
    protocol = "dcon"

    def read(self, data: bytes, asked: Message | None, final: bool) -> Message | None:
        frame = text_frame(data, _OPENING, b"\r", final)
        # A stray mark before a frame must not swallow that frame.
        if not frame or _OTHER_START.search(frame, 1):
            return None
        meaning: Label
        if frame[0] in dcon.REPLY_MARKS:
            text = _text(frame, 1)
            refused = text.startswith("?")
            meaning = Lazy("the command was rejected") if refused else Lazy("reply: {request}", request=text)
            return Message(self.protocol, frame, asked.address if asked else None, False, meaning, refused, weak=True)
        if not _REQUEST.match(frame):
            return None
        text = _text(frame, 3)
        known = next((words for pattern, words in _COMMANDS if re.fullmatch(pattern, text)), None)
        meaning = Lazy("{what}: command {code}", what=known, code=text) if known else Lazy("command {code}", code=text)
        return Message(self.protocol, frame, None if text[1] == "*" else int(text[1:3], 16), True, meaning)
