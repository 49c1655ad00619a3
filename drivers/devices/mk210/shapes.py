"""The Мх210 family: all that differs from one model to another."""

import re
from dataclasses import dataclass

from drivers.model.text import fold


@dataclass(frozen=True)
class Shape:
    id: str
    title: str
    input_count: int = 0
    fast_count: int = 0
    """So many inputs, from the first, have a mode and a measuring time. The others only count pulses."""
    output_count: int = 0
    diagnostics: bool = False
    """It checks each relay and its load."""
    from_table_alone: bool = True

    @property
    def inputs(self) -> range:
        return range(1, self.input_count + 1)

    @property
    def fast_inputs(self) -> range:
        return range(1, self.fast_count + 1)

    @property
    def outputs(self) -> range:
        return range(1, self.output_count + 1)


# Assumed, for those from a table alone: the addresses of a public register table, with the МК210's ranges and choices.
SHAPES = {
    shape.id: shape
    for shape in (
        Shape("mk210-302", "МК210-302", 12, 8, output_count=4, from_table_alone=False),
        Shape("mk210-312", "МК210-312", 12, 8, output_count=4, diagnostics=True, from_table_alone=False),
        Shape("mk210-301", "МК210-301", 6, 0, output_count=8, diagnostics=True),
        Shape("mv210-202", "МВ210-202", 20, 8),
        Shape("mv210-212", "МВ210-212", 32, 8),
        Shape("mu210-401", "МУ210-401", output_count=8),
        Shape("mu210-402", "МУ210-402", output_count=16),
        Shape("mu210-403", "МУ210-403", output_count=24),
    )
}


def model_named(name: str) -> str | None:
    """The id of the model that calls itself so, in Latin letters (MU210-402) or Cyrillic ones (МУ210-402)."""
    for shape in SHAPES.values():
        if re.search(rf"({shape.id}|{fold(shape.title)})(?!\d)", fold(name)):
            return shape.id
    return None
