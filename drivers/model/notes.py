"""The plant's own words about a module. They live in its file, and are never sent to it."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from drivers.model.text import fold
from translations import Label, Lazy

Notes = dict[str, str]
"""Texts by name, each name spelt as the user has it."""


@dataclass(frozen=True)
class Topic:
    """Something that the program offers a note on."""

    id: str
    label: Label


TAG = Topic("tag", Lazy("Tag"))
JUMPERS = Topic("jumpers", Lazy("Jumpers"))
BASIS = Topic("basis", Lazy("Basis of the setpoints"))
SENSOR = Topic("sensor", Lazy("Sensor"))
JUMPER = Topic("jumper", Lazy("Jumper"))
WIRED_TO = Topic("sensor", Lazy("Sensor or load"))


@dataclass(frozen=True)
class Part:
    """A channel, an input, an output or a lamp. The note under its id is its name at the plant."""

    id: str
    label: Label
    """As messages call it."""
    topics: tuple[Topic, ...] = ()
    name_key: str = ""
    """The setting in which the module keeps a name of its own for it."""

    def note_name(self, topic: Topic) -> str:
        return f"{self.id}.{topic.id}"


def _matching_form(name: str) -> str:
    """``ch1.sensor``, ``CH1_Sensor`` and ``ch1 sensor`` are one note, as are ``out2`` and ``out2.name``."""
    return re.sub(r"""[\s._="'-]""", "", fold(name).removesuffix(".name"))


def spelling(notes: Mapping[str, str], name: str) -> str:
    """The name under which the notes have that note, or else the name itself."""
    wanted = _matching_form(name)
    if name in notes:
        return name
    return next((own for own in notes if _matching_form(own) == wanted), name)


def note(notes: Mapping[str, str], name: str) -> str:
    """On one line; empty if there is none."""
    return " ".join(notes.get(spelling(notes, name), "").split())


def merged(notes: Mapping[str, str], newer: Mapping[str, str]) -> Notes:
    kept = {name: text for name, text in notes.items() if spelling(newer, name) not in newer}
    return kept | dict(newer)
