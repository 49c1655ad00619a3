"""The kinds of instrument, and ``KIND@PORT[,OPTION=VALUE…]`` as a user writes it."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

from drivers.errors import InputError
from drivers.model.link import PARITIES, LineFormat, is_simulated, link_value
from translations import tr


@dataclass(frozen=True)
class InstrumentKind:
    id: str
    title: str
    is_source: bool
    frames: tuple[LineFormat, ...]
    """They are tried in turn, unless one is given."""
    options: tuple[str, ...] = ("baud", "frame")


MDS = "mds-ao-2ui"
KINDS = {
    kind.id: kind
    for kind in (
        InstrumentKind("keithley-2400", "Keithley 2400", True, (LineFormat(),)),
        InstrumentKind("fluke-55xx", "Fluke 5500A, 5520A, 5522A", True, (LineFormat(),)),
        InstrumentKind(
            MDS, "MDS AO-2UI", True, (LineFormat(stop_bits=2),), ("baud", "frame", "address", "channel", "protocol")
        ),
        InstrumentKind(
            "scpi-meter", "34401A, 34410A, 3446xA", False, (LineFormat(9600, "even", 2, 7), LineFormat(stop_bits=2))
        ),
        InstrumentKind("owon-xdm", "OWON XDM1041, XDM2041", False, (LineFormat(115200),)),
    )
}
_LAST_OPTION = re.compile(r"(.*),\s*(\w+)=([^,]*)")
_FRAME = re.compile(r"([78])([neo])([12])")


@dataclass(frozen=True)
class Named:
    kind: InstrumentKind
    port: str
    options: Mapping[str, str]

    @property
    def frames(self) -> list[LineFormat]:
        frames = list(self.kind.frames)
        if "frame" in self.options:
            parts = _FRAME.fullmatch(self.options["frame"])
            if not parts:
                raise InputError(tr("“{text}” is not a frame. Write it like 8n2 or 7e2.", text=self.options["frame"]))
            parity = next(name for name in PARITIES if name[0] == parts[2])
            frames = [LineFormat(frames[0].baud, parity, int(parts[3]), int(parts[1]))]
        if "baud" in self.options:
            frames = [replace(frame, baud=int(link_value("baud", self.options["baud"]))) for frame in frames]
        return frames


def parse(text: str, is_source: bool) -> Named:
    """Raises InputError. Nothing is opened."""
    kinds = [kind.id for kind in KINDS.values() if kind.is_source == is_source]
    name, _, port = text.partition("@")
    name = name.strip().lower()
    if name not in kinds or not port.strip():
        raise InputError(
            tr(
                "“{text}” names no suitable instrument. Write KIND@PORT, such as {kind}@COM4. The kinds are {kinds}.",
                text=text,
                kind=kinds[0],
                kinds=", ".join(kinds),
            )
        )
    options = {}
    while last := _LAST_OPTION.fullmatch(port):
        port, options[last[2].lower()] = last[1], last[3].strip().lower()
    named = Named(KINDS[name], str(link_value("port", port)), options)
    for option in options:
        if option not in named.kind.options and not (option == "wired" and is_simulated(named.port)):
            known = ", ".join(named.kind.options)
            raise InputError(
                tr("{kind} has no option “{option}”. It has {known}.", kind=name, option=option, known=known)
            )
    return named
