"""Reading a module into the editor, writing the editor into a module, and recovering unfinished work."""

from collections.abc import Collection

from PySide6.QtWidgets import QWidget

from drivers.errors import InputError, NaladkaError
from drivers.files.journal import Entry
from drivers.model.param import Role
from drivers.model.values import Values
from drivers.operations import recovery
from drivers.operations.planning import Plan, plan_write
from drivers.operations.reading import snapshot
from drivers.operations.writing import Outcome, WriteFailed, carry_out
from translations import tr
from widgets import dialogs
from widgets.flows.connection import refresh_held
from widgets.flows.write_preview import WritePreview
from widgets.state.session import Session


def settle_fields(session: Session) -> None:
    """Take what is being typed. Raises InputError while a field holds text that could not be taken."""
    session.edits.flushing.emit()
    if rejected := session.edits.rejected:
        lines = [f"{session.device.caption(key)}. {message}" for key, message in rejected.items()]
        raise InputError("\n".join([*lines, tr("Correct it first.")]))


def read(parent: QWidget, session: Session, section: str = "") -> None:
    edits = session.edits
    edits.flushing.emit()
    at_stake = edits.modified and any(key.startswith(f"{section}.") or not section for key in edits.pending())
    question = tr("Reading replaces your edits with the module's settings. Undo can bring them back.")
    if at_stake and not dialogs.ask(parent, question, tr("Read")):
        return
    with dialogs.reporting(parent):
        file = dialogs.wait(parent, tr("Reading…"), session.submit(snapshot))
        session.take_read(file, section)
        if session.module and (notice := session.module.absence_notice(file.settings)):
            dialogs.inform(parent, notice)


def write(parent: QWidget, session: Session, section: str = "") -> None:
    with dialogs.reporting(parent):
        settle_fields(session)
        edits = session.edits
        wanted = {key: value for key, value in edits.own.items() if key.startswith(f"{section}.") or not section}
        # Calibration and network values go in unasked only where the user typed every one that differs.
        differing = {role: wanted.keys() & edits.pending([role]) for role in (Role.CALIBRATION, Role.NETWORK)}
        typed = {role for role, keys in differing.items() if keys and keys <= edits.typed}
        write_values(parent, session, wanted, {Role.SETTING, *typed})


def write_values(parent: QWidget, session: Session, wanted: Values, roles: Collection[Role]) -> Outcome | None:
    """Safe writing with its preview. None if the user backed out; errors are raised."""

    def replan(over: QWidget, chosen: Collection[Role]) -> Plan:
        return dialogs.wait(over, tr("Reading…"), session.submit(lambda module: plan_write(module, wanted, chosen)))

    plan = replan(parent, roles)
    session.edits.set_held(plan.before.settings)
    if not plan.changes and not plan.left_out:
        dialogs.inform(parent, "\n".join([str(Outcome()), *plan.warnings]))
        return Outcome()
    preview = WritePreview(parent, session.name, plan, roles, replan)
    if not dialogs.run(preview):
        return None
    plan = preview.plan
    job = session.submit(lambda module: carry_out(module, plan, allow_alarms=bool(plan.hazards)))
    try:
        outcome = dialogs.wait(parent, tr("Writing…"), job, _block_warning(plan))
    except WriteFailed:
        session.edits.set_held(None)
        refresh_held(session)
        raise
    session.take_written({change.key: change.right for change in plan.changes})
    dialogs.inform(parent, outcome)
    return outcome


def _block_warning(plan: Plan) -> str:
    return tr("The outputs are blocked: the machine is unprotected.") if plan.blocks else ""


def offer_recovery(parent: QWidget, session: Session, entries: list[Entry]) -> None:
    text = f"{session.name}\n{recovery.describe(entries)}\n\n" + tr("Put the module back as it was before that work?")
    answer = dialogs.choose(parent, text, [tr("Put it back"), tr("Leave it and stop reminding")])
    if answer == 1:
        recovery.dismiss(entries)
    if answer != 0:
        return
    try:
        plan = dialogs.wait(parent, tr("Reading…"), session.submit(lambda m: recovery.plan_recovery(m, entries)))
        if plan and plan.changes and not dialogs.run(WritePreview(parent, session.name, plan)):
            return
        job = session.submit(lambda module: recovery.recover(module, entries, plan, bool(plan and plan.hazards)))
        dialogs.inform(parent, dialogs.wait(parent, tr("Restoring the earlier settings…"), job))
    except NaladkaError as error:
        dialogs.complain(parent, error)
        refresh_held(session)
    else:
        session.found_blocked = session.found_blocked and not any(entry.must_unblock for entry in entries)
        session.take_written({change.key: change.right for change in plan.changes} if plan else {})
