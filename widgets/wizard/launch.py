"""Opens a wizard, and afterwards brings the editor into step with the module."""

from collections.abc import Callable, Mapping, MutableMapping

from PySide6.QtWidgets import QWidget

from calibration import references
from calibration.procedure import OnModule, Procedure
from calibration.records.folder import last_details
from drivers.awake import keep_awake
from reports.document import Author
from translations import tr
from widgets import dialogs
from widgets.state.session import Session
from widgets.state.workspace import Workspace
from widgets.wizard.dialog import Wizard

Remembered = MutableMapping[str, str]
"""The ``source`` and the ``meter`` that were last chosen."""

_CARRIED = ("instrument", "temperature", "humidity", "pressure")
_CARRIED_PROPERTY = "record_details"
_REFERENCES_PROPERTY = "record_references"
_OWN = ("organisation", "accreditation", "post")
_OF_SITE = ("customer", "approver", "approver_post")


def _usual_details(workspace: Workspace) -> dict[str, str]:
    """The instrument and the conditions carry over from one run to the next while the program is open.

    Who does the work, and for whom at this site, is as in the last record.
    """
    author, site = workspace.author, workspace.site_folder
    last = last_details(site) or last_details(None)
    usual = {name: last.get(name, "") for name in _OWN}
    if site:
        usual |= {name: text for name, text in last_details(site).items() if name in _OF_SITE}
    return usual | {**(workspace.property(_CARRIED_PROPERTY) or {}), "site": author.site, "engineer": author.engineer}


def _show(
    parent: QWidget, workspace: Workspace, procedure: Procedure, remembered: Remembered, session: Session | None = None
) -> None:
    instruments = procedure.instruments
    if instruments.on_simulator:  # the demo neither drives a real instrument unasked, nor replaces its name
        remembered = {}
    else:
        instruments.source_name, instruments.meter_name = remembered.get("source", ""), remembered.get("meter", "")
    procedure.site = workspace.site_folder
    with dialogs.reporting(parent):
        procedure.saved_references = references.load()
    used = workspace.property(_REFERENCES_PROPERTY) or []
    procedure.record.references = [reference for reference in procedure.saved_references if reference.title in used]
    with keep_awake("a wizard"):
        wizard = Wizard(parent, workspace, procedure, session)
        dialogs.run(wizard)
        wizard.abandon()
    if procedure.uses_source:
        remembered["source"] = instruments.source_name
    if procedure.uses_meter:
        remembered["meter"] = instruments.meter_name
    details = procedure.record.details
    workspace.setProperty(_CARRIED_PROPERTY, {name: details.get(name, "") for name in _CARRIED})
    workspace.setProperty(_REFERENCES_PROPERTY, [reference.title for reference in procedure.record.references])
    workspace.author = Author(details.get("site", ""), details.get("engineer", ""))
    if session and procedure.kept:
        session.take_written(procedure.kept)
    if session and procedure.for_file:
        session.edits.edit(procedure.for_file, tr("the adjustment"))


def run_without_module(
    parent: QWidget, workspace: Workspace, remembered: Remembered, make: Callable[[Mapping[str, str]], Procedure]
) -> None:
    _show(parent, workspace, make(_usual_details(workspace)), remembered)


def run_on(
    parent: QWidget,
    workspace: Workspace,
    remembered: Remembered,
    session: Session,
    kind: type[OnModule],
    at_once: bool = False,
) -> None:
    session.edits.flushing.emit()
    if session.module:
        procedure = kind(session.module, _usual_details(workspace), session.edits.values)
        procedure.work.notes, procedure.at_once = dict(session.edits.notes), at_once
        _show(parent, workspace, procedure, remembered, session)
