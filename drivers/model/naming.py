"""Puts the plant's names into what a user is shown. Drivers know nothing of them, and say "Output 2"."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace

from drivers.errors import NaladkaError
from drivers.model.device import Device
from drivers.model.notes import TAG, Part, note, spelling
from drivers.model.protection import Stakes
from drivers.model.values import Value

_OPENS_A_CLAUSE = r"(?:^[ ▲]*|(?<=[:;,.] ))"
_ENDS_THERE = r"(?![\w/\\]|\.\w)"
"""Neither "Output 1" of "Output 12", nor a piece of a file's path."""


@dataclass(frozen=True)
class Names:
    device: Device
    notes: Mapping[str, str]

    @property
    def tag(self) -> str:
        return note(self.notes, TAG.id)

    def offered(self) -> dict[str, str]:
        """The names of the notes that the program uses, each with its label."""
        labels = {topic.id: str(topic.label) for topic in self.device.topics}
        for part in self.device.parts:
            labels[part.id] = str(part.label)
            labels |= {part.note_name(topic): f"{part.label}: {topic.label}" for topic in part.topics}
        return labels

    def others(self) -> list[str]:
        """The names of the notes that the user has made up."""
        known = {spelling(self.notes, name) for name in self.offered()}
        return [name for name in self.notes if name not in known]

    def rows(self) -> list[tuple[str, str]]:
        """Every note that says something, with its label."""
        rows = [(label, note(self.notes, name)) for name, label in self.offered().items()]
        rows += [(name, note(self.notes, name)) for name in self.others()]
        return [(label, text) for label, text in rows if text]

    def _part(self, part_id: str) -> Part | None:
        return next((part for part in self.device.parts if part.id == part_id), None)

    def name(self, part_id: str, settings: Mapping[str, Value]) -> str:
        """By the notes or else by the module's own name for it; empty if it has neither."""
        part = self._part(part_id)
        if part is None:
            return ""
        return note(self.notes, part.id) or str(settings.get(part.name_key, "")).strip()

    def title(self, part_id: str, settings: Mapping[str, Value]) -> str:
        """Of a part or a section, such as "Output 2 «Turbine trip»"."""
        part = self._part(part_id)
        if part is None:
            return self.device.section_title(part_id)
        if name := self.name(part_id, settings):
            return f"{part.label} «{name}»"
        return str(part.label)

    def heading(self, section: str, settings: Mapping[str, Value]) -> str:
        """The name alone, unless two parts share it."""
        name = self.name(section, settings)
        if name and sum(self.name(part.id, settings) == name for part in self.device.parts) == 1:
            return name
        return self.title(section, settings)

    def caption(self, key: str, settings: Mapping[str, Value]) -> str:
        """A parameter's full name where room is short: "ОСР: Value"."""
        param = self.device.by_key[key]
        if param.blockable:  # an output's label says it all
            return self.text(param.label)
        return f"{self.heading(param.section, settings)}: {self.text(param.label)}"

    def text(self, text: object) -> str:
        """The text with the name of each part that it mentions. What is named already stays as it is."""
        titles = {str(part.label): self.title(part.id, {}) for part in self.device.parts if note(self.notes, part.id)}
        if not titles:
            return str(text)
        # A whole title is tried first, so that a name which itself mentions a part is passed over.
        mentions = "|".join(re.escape(words) for words in (*titles.values(), *titles))
        pattern = re.compile(f"({_OPENS_A_CLAUSE})({mentions}){_ENDS_THERE}", re.MULTILINE)
        return pattern.sub(lambda found: found[1] + titles.get(found[2], found[2]), str(text))

    def stakes(self, stakes: Stakes) -> Stakes:
        return Stakes(
            {output: self.text(line) for output, line in stakes.activates.items()},
            {output: self.text(line) for output, line in stakes.interrupts.items()},
            tuple(replace(item, reason=self.text(item.reason)) for item in stakes.weakens),
        )

    @contextmanager
    def in_errors(self) -> Iterator[None]:
        """An error that passes through gets the names too, and keeps its class and exit code."""
        try:
            yield
        except NaladkaError as error:
            if (named := self.text(error)) != str(error):
                error.args = (named,)
            raise
