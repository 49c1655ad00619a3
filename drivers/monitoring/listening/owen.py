"""Finds OWEN frames, and turns the hash in each back into a name where some descriptor has it."""

import re
from contextlib import suppress
from dataclasses import replace

from drivers.errors import Garbled
from drivers.model.text import shortest_float32
from drivers.model.values import Fault
from drivers.monitoring.listening.reader import Message, Reader, hexed, text_frame
from drivers.protocols.owen import frames
from drivers.protocols.owen.access import COMMANDS, Named
from drivers.protocols.owen.client import MEANINGS
from drivers.protocols.owen.frames import Frame, name_hash
from translations import Label, Lazy

_OPENING = re.compile(rb"#[G-V]{0,42}")
_COMMANDS = {name_hash(name): name for name in COMMANDS}


def _value(places: list[Named], data: bytes) -> Label:
    """The bytes always, and before them the value if all the models that have the name agree on it."""
    values = set()
    for place in places:
        with suppress(Garbled):
            value = replace(place, bit=None, steps=0).decode(data)
            values.add(shortest_float32(value) if isinstance(value, float) else value)
    if len(values) != 1:
        return hexed(data)
    value = values.pop()
    return Lazy("{value} ({data})", value=value.label if isinstance(value, Fault) else value, data=hexed(data))


class OwenReader(Reader):
    protocol = "owen"

    def read(self, data: bytes, asked: Message | None, final: bool) -> Message | None:
        wire = text_frame(data, _OPENING, frames.END, final)
        frame = frames.decode(wire)
        if frame is None:
            return None
        if frame.error:
            code, failed = frame.error
            words = MEANINGS.get(code, Lazy("unknown error"))
            refusal = Lazy("OWEN error {code}: {meaning}", code=f"{code:02X}", meaning=words)
            meaning = Lazy("{what}: {meaning}", what=self._name(frame.address, failed), meaning=refusal)
            return Message(self.protocol, wire, frame.address, False, meaning, refusal=True)
        # A write and a reply look alike: only the frame before tells them apart.
        before = frames.decode(asked.data) if asked else None
        answers = before is not None and before.read and not frame.read and before[:2] == frame[:2]
        told = self._meaning(frame, answers)
        if answers or (before == frame and not frame.read):
            return Message(self.protocol, wire, frame.address, False, Lazy("reply: {request}", request=told))
        return Message(self.protocol, wire, frame.address, True, told)

    def _name(self, address: int, code: int) -> Label:
        places = self.names.in_owen(address, code)
        return places[0].name if places else _COMMANDS.get(code) or Lazy("hash {code}", code=f"{code:04X}")

    def _meaning(self, frame: Frame, answers: bool) -> Label:
        places = self.names.in_owen(frame.address, frame.hash)
        what, data = self._name(frame.address, frame.hash), frame.data
        if len(data) == 2 if frame.read else len(data) > 2 and places and all(p.index is not None for p in places):
            what, data = Lazy("{what}[{index}]", what=what, index=int.from_bytes(data[-2:])), data[:-2]
        if frame.read:
            return Lazy("read {what}", what=what)
        if not data:
            return Lazy("command {code}", code=what)
        what = Lazy("{what} = {value}", what=what, value=_value(places, data))
        return what if answers else Lazy("write {what}", what=what)
