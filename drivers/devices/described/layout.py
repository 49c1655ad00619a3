"""The sections and pages of a described module, which follow from its keys."""

import re
from collections.abc import Iterator, Mapping, Sequence

from drivers.devices.described.fields import numbered
from drivers.model.device import Page, Section
from drivers.model.param import STORED, Param, Role
from translations import Label, Lazy

_MOST_COLUMNS = 4
_MOST_ROWS, _MOST_ROW_LENGTH = 16, 6
"""Sections with few settings each take a row, so more of them fit one table."""
_NETWORK = Lazy("Network settings")
_SYSTEM = Lazy("System")


def _title(section: str, titles: Mapping[str, Label]) -> Label:
    if title := titles.get(section):
        return title
    if found := re.fullmatch(r"(.*?)([0-9]{1,9})(\D*)", section):
        stem, n = f"{found[1]}{{n}}{found[3]}", int(found[2])
        usual = {"ch{n}": Lazy("Channel {n}", n=n), "in{n}": Lazy("Input {n}", n=n), "out{n}": Lazy("Output {n}", n=n)}
        return numbered(titles.get(stem, ""), n) or usual.get(stem, section)
    return {"network": _NETWORK, "system": _SYSTEM}.get(section, section)


def sections_of(params: Sequence[Param], titles: Mapping[str, Label]) -> tuple[Section, ...]:
    names = dict.fromkeys(param.section for param in params if param.section != "identity")
    return tuple(Section(name, _title(name, titles)) for name in names)


def _tables(sections: Mapping[str, list[Param]]) -> Iterator[tuple[str, ...]]:
    """Sections stand side by side only if one label and one unit are true of each whole row."""
    alike: dict[object, list[str]] = {}
    for section, params in sections.items():
        rows = tuple((param.name, str(param.label), str(param.unit)) for param in params)
        alike.setdefault((re.sub(r"\d+", "", section), rows), []).append(section)
    for names in alike.values():
        most = _MOST_ROWS if len(sections[names[0]]) <= _MOST_ROW_LENGTH else _MOST_COLUMNS
        for start in range(0, len(names), most):
            yield tuple(names[start : start + most])


def pages_of(params: Sequence[Param]) -> tuple[Page, ...]:
    sections: dict[str, list[Param]] = {}
    for param in params:
        if param.role in STORED:
            sections.setdefault(param.section, []).append(param)
    network = {name: own for name, own in sections.items() if all(param.role is Role.NETWORK for param in own)}
    others = {name: own for name, own in sections.items() if name not in network}
    pages = (
        Page("settings", Lazy("Settings"), tuple(_tables(others))),
        Page("network", _NETWORK, tuple(_tables(network))),
    )
    return tuple(page for page in pages if page.tables)
