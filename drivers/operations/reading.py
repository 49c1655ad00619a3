"""Reading a whole module."""

from drivers.devices.module import Module
from drivers.files.settings_file import SettingsFile


def snapshot(module: Module) -> SettingsFile:
    """The module's identity and settings as they are now, with its link."""
    identity = module.read_identity()
    return SettingsFile(module.device, module.read_settings(), identity, module.link.hints())
