"""Drives a module's outputs directly, at the user's word."""

import logging
from collections.abc import Mapping

from drivers.devices.guarding import Guarding
from drivers.devices.module import Module
from drivers.files.backups import save_backup
from drivers.files.journal import Entry
from drivers.model.protection import Stakes
from drivers.model.values import Value
from drivers.operations.reading import snapshot
from drivers.operations.recovery import unfinished

log = logging.getLogger(__name__)


def control_stakes(module: Module, settings: Mapping[str, Value], controls: Mapping[str, Value]) -> Stakes:
    if isinstance(module, Guarding):
        return module.control_stakes(settings, controls)
    return Stakes()


def drive(module: Module, controls: Mapping[str, Value]) -> None:
    """A held output of a module that guards a machine is unfinished work, until it is let go."""
    guards = isinstance(module, Guarding)
    if module.changes_settings(controls):
        save_backup(snapshot(module))
    if guards and any(controls.values()) and not any(entry.overrides for entry in unfinished(module)):
        Entry(module.device, module.read_identity(), module.link, overrides=True).save()
    log.info("Driving %s on %s", dict(controls), module.link)
    module.control(controls)
    if guards:
        unfinished(module)  # which drops the entry if nothing is held now
