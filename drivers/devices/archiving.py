"""The capability of keeping an archive. A model has it if its driver derives from this one."""

from abc import ABC, abstractmethod

from drivers.devices.module import Module
from drivers.errors import InputError
from drivers.model.archive import Download
from translations import tr


class Archiving(Module, ABC):
    @abstractmethod
    def download_archive(self) -> Download:
        """By reads alone, reporting to the endpoint's task."""


def download_archive(module: Module) -> Download:
    if not isinstance(module, Archiving):
        raise InputError(tr("{device} keeps no archive.", device=module.device.title))
    return module.download_archive()
