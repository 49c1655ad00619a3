"""The checks between the parameters of a description."""

from collections.abc import Iterator, Mapping, Sequence

from drivers.devices.described.device import Described
from drivers.devices.described.fields import Fields, Mistake, nearest
from drivers.model.kinds import Integer, Number
from drivers.model.param import STORED, Param, Role
from drivers.model.text import fold
from drivers.protocols.codecs import Bits
from drivers.protocols.registers import Register, Table
from translations import tr

Entries = Sequence[tuple[Fields, Described]]
_Cell = tuple[Table, int]


def _masks(param: Param) -> Iterator[tuple[_Cell, int]]:
    """Each register that it lies in, and its bits there."""
    place = param.at(Register)
    size = place.codec.size
    data = place.codec.encode(1, bytes(size)) if isinstance(place.codec, Bits) else b"\xff" * size
    for offset in range(size // 2):
        yield (place.table, place.address + offset), int.from_bytes(data[2 * offset : 2 * offset + 2])


def _overlaps(entries: Entries, commit: int | None) -> Iterator[Mistake]:
    """Writing one value must not change a stored one. Two controls may be two views of one register."""
    taken: dict[_Cell, list[tuple[str, int]]] = {}
    if commit is not None:
        taken[Table.HOLDING, commit] = [("commit", 0xFFFF)]
    for roles in (STORED, (Role.CONTROL,)):
        for fields, detail in entries:
            param = detail.param
            if param.role not in roles:
                continue
            masks = dict(_masks(param))
            others = [key for cell, mask in masks.items() for key, bits in taken.get(cell, ()) if bits & mask]
            if others:
                text = tr("{key} overlaps {other}. Check the address, type and stride.", key=param.key, other=others[0])
                yield fields.mistake("address", text)
            elif param.role in STORED:
                for cell, mask in masks.items():
                    taken.setdefault(cell, []).append((param.key, mask))


def _repeats(entries: Entries) -> Iterator[Mistake]:
    seen: set[tuple[str, str]] = set()
    sections: dict[str, str] = {}
    for fields, detail in entries:
        param = detail.param
        claims = [("key", param.key), ("link", param.link_field)]
        claims += [(name, name) for name in ("serial", "watchdog") if getattr(detail, name)]
        if param.role is Role.IDENTITY:  # a file keeps these by name alone
            claims.append(("key", param.name))
        for field, claim in claims:
            if claim and (field, fold(claim)) in seen:
                yield fields.mistake(field, tr("{key} is given twice. Keep one.", key=claim))
            seen.add((field, fold(claim)))
        if (spelt := sections.setdefault(fold(param.section), param.section)) != param.section:
            yield fields.mistake("key", tr("This section is spelt {name} above. Spell it alike.", name=spelt))


def _references(fields: Fields, detail: Described, params: Mapping[str, Param]) -> Iterator[Mistake]:
    for name, key, roles, kind in (
        ("above", detail.above, STORED, Number),
        ("resets", detail.resets, (Role.LIVE,), Integer),
    ):
        if not key:
            continue
        if key not in params:
            yield fields.mistake(
                name, tr("There is no key {key}. The nearest is {near}.", key=key, near=nearest(key, params))
            )
        elif params[key].role not in roles or not isinstance(params[key].kind, kind):
            yield fields.mistake(name, tr('{key} must be a number with role = "{role}".', key=key, role=roles[0]))


def disagreements(entries: Entries, most_registers: int, commit: int | None) -> Iterator[Mistake]:
    yield from _repeats(entries)
    yield from _overlaps(entries, commit)
    params = {detail.param.key: detail.param for _, detail in entries}
    for fields, detail in entries:
        yield from _references(fields, detail, params)
        if detail.param.at(Register).codec.size > 2 * most_registers:
            yield fields.mistake("type", tr("The value is longer than most_registers allows."))
        if detail.at_commit and commit is None:
            yield fields.mistake("takes_effect", tr("The field {field} is missing. Add it.", field="commit"))
