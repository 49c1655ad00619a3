"""A number that was read from a module or typed by the operator. Only such a number is a record's reading."""

import math
import re
from typing import Self

from drivers.model.text import format_number

_DECIMALS = re.compile(r"[.,](\d{1,9})\D*$")


class Figure(float):
    """It keeps its digits: 3.000 says more than 3."""

    decimals: int | None

    def __new__(cls, value: float, decimals: int | None = None) -> Self:
        figure = super().__new__(cls, value if decimals is None else round(value, decimals) + 0.0)
        figure.decimals = decimals
        return figure

    @classmethod
    def typed(cls, value: float, text: str) -> Self:
        """``value`` is what ``text`` was taken for. An exponent, or a spreadsheet's 17 digits, fix no decimals."""
        found = _DECIMALS.search(text)
        return cls(value, len(found[1]) if found else None)

    @property
    def shown(self) -> str:
        return "OL" if self == math.inf else format_number(self, self.decimals)
