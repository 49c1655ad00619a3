"""Drives a module's outputs directly, at the user's word."""

from collections.abc import Mapping

from drivers.devices.module import Module
from drivers.files.backups import save_backup
from drivers.model.values import Value
from drivers.operations.reading import snapshot


def drive(module: Module, controls: Mapping[str, Value]) -> None:
    if module.changes_settings(controls):
        save_backup(snapshot(module))
    module.control(controls)
