"""What a report says of where its values came from."""

from drivers.files.settings_file import SettingsFile
from drivers.files.source import Draft, FromFile, FromModule
from drivers.model.link import is_simulated
from drivers.model.unit import unit_title
from reports.document import format_time
from translations import tr


def source_text(file: SettingsFile) -> str:
    """Empty if that is not known."""
    source = file.source
    if isinstance(source, FromModule):
        unit, time = unit_title(file.device, file.identity), format_time(source.time)
        if is_simulated(file.link.get("port", "")):
            return tr("read from the simulated {unit} on {time}", unit=unit, time=time)
        return tr("read from {unit} on {time}", unit=unit, time=time)
    if isinstance(source, FromFile):
        return tr("taken from the file {name}", name=source.path.name)
    if isinstance(source, Draft) and source.path:
        return tr("DRAFT based on the file {name}, not written to the module", name=source.path.name)
    if isinstance(source, Draft):
        return tr("DRAFT, not written to the module")
    return ""


def marked_if_draft(title: str, *files: SettingsFile) -> str:
    if any(isinstance(file.source, Draft) for file in files):
        return tr("DRAFT. {title}", title=title)
    return title
