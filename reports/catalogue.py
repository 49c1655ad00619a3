"""The reports that can be made of a model's settings."""

from collections.abc import Callable
from dataclasses import dataclass

from drivers.files.settings_file import SettingsFile
from drivers.model.device import Device
from reports.devices import mk10
from reports.document import Author, Document
from reports.setup import setup_report
from translations import Label, Lazy


@dataclass(frozen=True)
class ReportKind:
    id: str
    label: Label
    make: Callable[[SettingsFile, Author], Document]


SETUP = ReportKind("setup", Lazy("Setup report"), setup_report)
_OWN = {
    "mk10": (
        ReportKind("logic", Lazy("Logic report"), mk10.logic_report),
        ReportKind("sticker", Lazy("Board sticker"), mk10.sticker),
    ),
}


def reports_of(device: Device) -> tuple[ReportKind, ...]:
    return (SETUP, *_OWN.get(device.id, ()))
