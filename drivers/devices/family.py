"""A capability: one probe tells all the models of a family apart."""

from abc import ABC, abstractmethod

from drivers.devices.module import Module


class InFamily(Module, ABC):
    @abstractmethod
    def sister(self) -> Module | None:
        """After a probe that said no: a driver for the model that it did find, if any. Nothing is sent."""
