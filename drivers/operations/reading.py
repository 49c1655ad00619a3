"""Reading a whole module."""

from drivers.devices.module import Module
from drivers.files.settings_file import SettingsFile
from drivers.files.source import FromModule


def snapshot(module: Module) -> SettingsFile:
    """The module's identity and settings as they are now, with its link."""
    identity, settings = module.endpoint.read_surely(lambda: (module.read_identity(), module.read_settings()))
    return SettingsFile(module.device, settings, identity, module.link.hints(), FromModule())
