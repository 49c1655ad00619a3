"""Locations in protocols that carry one whole value per request, of which a parameter may be some bits."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from drivers.model.param import Location, Param
from drivers.model.values import Raw, Value
from drivers.protocols.access import Fetched


@dataclass(frozen=True)
class Field(Location):
    bits: range | None = field(default=None, kw_only=True, compare=False)
    """Fields of one whole value are equal to each other."""

    def describe_bits(self) -> str:
        if not self.bits:
            return ""
        return f" bit {self.bits[0]}" + (f"–{self.bits[-1]}" if len(self.bits) > 1 else "")

    def pick(self, whole: Raw) -> Raw:
        return int(whole) >> self.bits[0] & (1 << len(self.bits)) - 1 if self.bits else whole

    def put(self, raw: Raw, whole: Raw) -> Raw:
        return int(whole) ^ (int(self.pick(whole)) ^ int(raw)) << self.bits[0] if self.bits else raw


def grouped(params: Iterable[Param], key: Callable[[Param], Hashable]) -> list[list[Param]]:
    """In the order in which each group is first met."""
    groups: dict[Hashable, list[Param]] = {}
    for param in params:
        groups.setdefault(key(param), []).append(param)
    return list(groups.values())


def take_apart(whole: Raw, group: Sequence[Param], kind: type[Field]) -> Fetched:
    return {param.key: param.kind.from_raw(param.at(kind).pick(whole)) for param in group}


def put_together(whole: Raw, group: Sequence[Param], kind: type[Field], values: Mapping[Param, Value]) -> Raw:
    for param in group:
        whole = param.at(kind).put(param.kind.to_raw(values[param]), whole)
    return whole
