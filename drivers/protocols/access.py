"""What every family of protocols offers to a driver: parameters in, values out."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence

from drivers.model.param import Param
from drivers.model.values import Fault, Value
from translations import Label

Fetched = dict[str, Value | Fault]


class Access(ABC):
    family: str
    """The ``Location.family`` that it serves."""

    @abstractmethod
    def read(self, params: Sequence[Param]) -> Fetched:
        """Values by key, in as few requests as the module allows."""

    @abstractmethod
    def write(self, values: Mapping[Param, Value]) -> None:
        """Send the values, each request once. The caller reads them back."""


def summary(params: Sequence[Param]) -> Label:
    """Names some parameters in a line of the traffic view."""
    return params[0].key if len(params) == 1 else f"{params[0].key} … {params[-1].key}"
