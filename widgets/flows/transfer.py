"""Reading a module into the editor, writing the editor into a module, and recovering unfinished work."""

from collections.abc import Collection

from PySide6.QtWidgets import QWidget

from drivers.errors import InputError, NaladkaError
from drivers.files.journal import Entry
from drivers.model.param import Role
from drivers.model.protection import Condition
from drivers.model.values import Values
from drivers.operations import recovery
from drivers.operations.outcome import Outcome, WriteFailed
from drivers.operations.planning import Plan, plan_write
from drivers.operations.reading import snapshot
from drivers.operations.writing import carry_out
from translations import tr
from widgets import dialogs
from widgets.flows.connection import refresh_held
from widgets.flows.consent import agrees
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
    at_stake = edits.settings_modified and any(key.startswith(f"{section}.") or not section for key in edits.pending())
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
        write_values(parent, session, wanted, {Role.SETTING, *typed}, session.identity)


def write_values(
    parent: QWidget, session: Session, wanted: Values, roles: Collection[Role], origin: Values
) -> Outcome | None:
    """Safe writing with its preview. None if the user backed out; errors are raised.

    ``origin`` is the identity of the unit that the values came from.
    """

    def replan(over: QWidget, chosen: Collection[Role]) -> Plan:
        job = session.submit(lambda module: plan_write(module, wanted, chosen, origin=origin))
        plan = dialogs.wait(over, tr("Reading…"), job)
        plan.before.notes = session.edits.notes  # for the backup, and the names in the preview
        return plan

    plan = replan(parent, roles)
    session.take_held(plan.before)
    if plan.is_empty and not plan.left_out:
        outcome = Outcome(notices=plan.warnings, condition=plan.condition, compared=plan.compared > 0)
        tell(parent, session.names.text(outcome), plan.condition)
        return outcome
    preview = WritePreview(parent, session.name, plan, roles, replan)
    if not dialogs.run(preview):
        return None
    plan = preview.plan
    job = session.submit(lambda module: carry_out(module, plan, allow_alarms=True))
    try:
        outcome = dialogs.wait(parent, tr("Writing…"), job, block_warning(plan))
    except WriteFailed:
        session.edits.set_held(None)
        refresh_held(session)
        raise
    session.take_written({change.key: change.right for change in plan.changes})
    tell(parent, session.names.text(outcome), outcome.condition)
    return outcome


def tell(parent: QWidget, text: object, condition: Condition) -> None:
    """News of a module that is not in order must not look like good news."""
    if condition.lines():
        dialogs.warn(parent, text)
    else:
        dialogs.inform(parent, text)


def block_warning(plan: Plan) -> str:
    return tr("The outputs are blocked: the machine is unprotected.") if plan.blocks else ""


def remind(parent: QWidget, session: Session, lines: list[str]) -> None:
    """Of unfinished work that cannot be tied to this module, and so cannot be put right from here."""
    if dialogs.ask(parent, "\n".join([session.name, *lines]), tr("Stop reminding")):
        session.submit(recovery.forget_other_reminders)


def _agrees_to_recovery(parent: QWidget, session: Session, plan: Plan) -> bool:
    plan.before.notes = session.edits.notes
    if plan.changes:
        return dialogs.run(WritePreview(parent, session.name, plan))
    question = tr("Put the module back as it was before that work?")
    stakes = session.names.stakes(plan.stakes)
    return not stakes.lines() or agrees(parent, session.name, question, stakes, tr("Put it back"))


def offer_recovery(parent: QWidget, session: Session, entries: list[Entry]) -> None:
    text = f"{session.name}\n{recovery.describe(entries)}\n\n" + tr("Put the module back as it was before that work?")
    answer = dialogs.choose(parent, text, [tr("Put it back"), tr("Leave it and stop reminding")])
    if answer == 1:
        with dialogs.reporting(parent):
            job = session.submit(lambda module: recovery.forget(module, entries))
            dialogs.warn(parent, dialogs.wait(parent, tr("Reading…"), job))
    if answer != 0:
        return
    try:
        plan = dialogs.wait(parent, tr("Reading…"), session.submit(lambda m: recovery.plan_recovery(m, entries)))
        if plan and not _agrees_to_recovery(parent, session, plan):
            return
        job = session.submit(lambda module: recovery.recover(module, entries, plan, allow_alarms=True))
        dialogs.inform(parent, session.names.text(dialogs.wait(parent, tr("Restoring the earlier settings…"), job)))
    except NaladkaError as error:
        dialogs.complain(parent, error)
        refresh_held(session)
    else:
        session.found_blocked = session.found_blocked and not any(entry.must_unblock for entry in entries)
        session.take_written({change.key: change.right for change in plan.changes} if plan else {})
