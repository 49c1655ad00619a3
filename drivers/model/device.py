"""The descriptor of one model: all that pages, files, reports and validation are made from."""

import difflib
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from drivers.errors import InputError
from drivers.model.link import Link
from drivers.model.notes import BASIS, JUMPERS, TAG, WIRED_TO, Part, Topic
from drivers.model.param import STORED, Param, Role
from drivers.model.problem import Rule
from drivers.model.protection import Stakes
from drivers.model.text import fold
from drivers.model.values import Value, Values
from translations import Label, tr

_MOST_PARTS = 64
"""A description may have thousands of numbered sections. Each part costs a row of editors and a look in every text."""


@dataclass(frozen=True)
class Section:
    id: str
    title: Label


@dataclass(frozen=True)
class Page:
    """A page of settings. Each table is the ids of the sections that stand side by side in it."""

    id: str
    title: Label
    tables: tuple[tuple[str, ...], ...]


@dataclass(frozen=True)
class Command:
    """An action of a module beyond reading and writing. ``run`` returns what to tell the user."""

    id: str
    label: Label
    run: Callable[[Any], str]
    question: Label = ""
    """Asked first. A command without one only reads."""
    preview: Callable[[Any], str] | None = None
    """Reads the module and returns what the user should know before answering."""
    shortcut: str = ""
    menu: Label = ""
    """The submenu that it belongs to."""
    stakes: Callable[[Any], Stakes] | None = None
    """Reads the module, and tells what the command would do to its outputs."""
    blocks: bool = False
    """The module carries it out only while its outputs are blocked."""
    touches: tuple[str, ...] = ()
    """The settings that it puts into effect."""
    stores: bool = False
    """It stores the working memory, whatever that holds."""
    releases: bool = False
    """It follows the end of the block, whoever set that."""
    to_silent: bool = False
    """It is meant for a module that does not answer, so the module is not identified first."""


@dataclass(frozen=True, eq=False)
class Device:
    id: str
    title: str
    vendor: str
    driver: type
    """The subclass of ``drivers.devices.module.Module`` that speaks to it."""
    factory: Link
    protocols: tuple[str, ...]
    sections: tuple[Section, ...]
    params: tuple[Param, ...]
    pages: tuple[Page, ...]
    rules: tuple[Rule, ...] = ()
    commands: tuple[Command, ...] = ()
    extension: str = ".naladka"
    serial_name: str = ""
    """The identity entry that tells one unit from another, if the model has one."""
    year_name: str = "Year"
    """The identity entry with the year of manufacture, if the model has one."""
    owen_addresses: int = 0
    """How many addresses it takes from its base in the OWEN protocol."""
    factory_reset: Label = ""
    """How to reach a module whose link settings are unknown; shown when nothing answers."""
    foreign_file: Label = ""
    """What to say of a binary file that has this model's extension."""
    topics: tuple[Topic, ...] = (TAG, JUMPERS, BASIS)
    """The notes that are offered on the module as a whole."""
    own_parts: tuple[Part, ...] = ()
    """What notes may give a name to, if that is not simply the numbered sections."""
    explain: Callable[[str, Any, Mapping[str, Value]], str] | None = None
    """Takes a key, the ``Names`` and the settings, and puts into words a value that is in code, such as a formula."""
    from_table_alone: bool = False
    """It rests on a register table, with no manual of its own. Every list of models says so."""
    description: str = ""
    """The text that a user's own model was made from. Every file of such a model carries it."""
    named_only: bool = False
    """Nothing in it marks the model, so it is never probed for."""
    note: Label = ""
    """What a user should know before relying on the model, such as what it leaves out."""

    @cached_property
    def parts(self) -> tuple[Part, ...]:
        numbered = [section for section in self.sections if re.fullmatch(r"(ch|in|out)\d+", section.id)]
        return self.own_parts or tuple(
            Part(section.id, section.title, (WIRED_TO,)) for section in numbered[:_MOST_PARTS]
        )

    @property
    def listed_title(self) -> str:
        """Its line in a list of models."""
        title = f"{self.vendor} {self.title}".strip()
        if self.from_table_alone:
            return tr("{model} (from a register table alone)", model=title)
        return title

    @cached_property
    def by_key(self) -> dict[str, Param]:
        return {param.key: param for param in self.params}

    @cached_property
    def _by_folded_key(self) -> dict[str, Param]:
        return {fold(param.key): param for param in self.params}

    def find(self, key: str) -> Param:
        """The parameter that a typed key means, in any letter case."""
        if param := self._by_folded_key.get(fold(key)):
            return param
        nearest = difflib.get_close_matches(fold(key), self._by_folded_key, 1, 0)[0]
        raise InputError(
            tr(
                "{device} has no key {key}. The nearest is {nearest}.",
                device=self.title,
                key=key,
                nearest=self._by_folded_key[nearest].key,
            )
        )

    def unsupported_protocol(self, protocol: Value) -> InputError:
        """The error for a protocol that this model lacks."""
        message = tr(
            "{device} does not speak {protocol}. Use {protocols}.",
            device=self.title,
            protocol=protocol,
            protocols=", ".join(self.protocols),
        )
        return InputError(message)

    def having(self, *roles: Role) -> list[Param]:
        return [param for param in self.params if param.role in roles]

    @property
    def stored(self) -> list[Param]:
        return self.having(*STORED)

    @cached_property
    def _stored_places(self) -> dict[str, list[int]]:
        places: dict[str, list[int]] = {}
        for place, param in enumerate(self.params):
            if param.role in STORED:
                places.setdefault(param.section, []).append(place)
        return places

    def stored_in(self, sections: Iterable[str]) -> list[Param]:
        """In the descriptor's order, and without a walk through all the other sections."""
        places = sorted(place for section in sections for place in self._stored_places.get(section, ()))
        return [self.params[place] for place in places]

    def defaults(self) -> Values:
        return {param.key: param.default for param in self.stored if param.default is not None}

    def file_only(self, settings: Mapping[str, Value]) -> Values:
        """Those of the settings that no module holds."""
        return {key: value for key, value in settings.items() if not self.by_key[key].where}

    def ordered(self, keys: Iterable[str]) -> list[str]:
        wanted = set(keys)
        return [param.key for param in self.params if param.key in wanted]

    @cached_property
    def _titles(self) -> dict[str, Label]:
        return {section.id: section.title for section in self.sections}

    def section_title(self, section: str) -> str:
        return str(self._titles.get(section, section))

    def caption(self, key: str) -> str:
        """A parameter's full name for a user: "Channel 1: Setpoint 2"."""
        param = self.by_key[key]
        return f"{self.section_title(param.section)}: {param.label}"

    def unit(self, key: str, settings: Mapping[str, Value]) -> str:
        param = self.by_key[key]
        return str(settings.get(param.unit_key, "") if param.unit_key else param.unit)

    def show(self, key: str, value: Value | None, settings: Mapping[str, Value]) -> str:
        """A value with its unit, or a dash for one that is absent or empty."""
        if value is None or value == "":
            return "—"
        return f"{self.by_key[key].kind.show(value)} {self.unit(key, settings)}".rstrip()

    def identity_rows(self, identity: Mapping[str, Value]) -> list[tuple[str, str]]:
        labels = {param.name: str(param.label) for param in self.having(Role.IDENTITY)}
        return [(labels.get(name, name), str(value)) for name, value in identity.items()]

    def serial(self, identity: Mapping[str, Value]) -> str:
        """For display. Whether two identities are of one unit is decided in ``drivers.model.unit``."""
        return str(identity.get(self.serial_name, ""))

    def year(self, identity: Mapping[str, Value]) -> str:
        return str(identity.get(self.year_name, ""))
