"""The reports that can be made of a model's settings."""

from pkgutil import resolve_name

from drivers.model.device import Device
from reports.kind import ReportKind
from reports.setup import setup_report
from translations import Lazy

SETUP = ReportKind("setup", Lazy("Setup report"), setup_report)
REPORTS = {
    "mk10": (
        "reports.devices.mk10:LOGIC",
        "reports.devices.mk10:STICKER",
        "reports.devices.mk10_setpoints:SETPOINTS",
        "reports.devices.mk10_order:ORDER",
    ),
}
"""Each model's own, beside the setup report."""


def reports_of(device: Device) -> tuple[ReportKind, ...]:
    return (SETUP, *map(resolve_name, REPORTS.get(device.id, ())))
