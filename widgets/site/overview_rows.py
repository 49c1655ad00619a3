"""What the overview says of each module. What has not been read, or was read too long ago, is "unknown"."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path

from calibration.record import Verdict
from calibration.records.folder import Listing
from calibration.records.history import due_status, last_check, of_unit
from calibration.references import format_date
from calibration.steps import Level
from drivers.devices.guarding import Guarding
from drivers.model.device import Device
from drivers.model.link import is_simulated
from drivers.model.protection import listed
from drivers.model.text import natural
from drivers.model.values import Values
from drivers.site.folder import Member
from reports.document import format_time
from translations import tr
from widgets.site.survey import Drift, Survey
from widgets.state.poller import STALE_AFTER
from widgets.state.session import Session
from widgets.state.workspace import Workspace
from widgets.theme import Tone

_MOST_DIFFERENCES = 5


@dataclass(frozen=True)
class Cell:
    text: str
    tone: Tone = Tone.PLAIN
    """MUTED means "not known"; a cell that does not apply is PLAIN."""
    detail: str = ""
    """All that there is to say, if that is more than the text."""


_NOT_APPLICABLE = Cell("—")


@dataclass(frozen=True)
class Row:
    path: Path
    name: Cell
    place: Cell
    link: Cell
    alarms: Cell
    protection: Cell
    drift: Cell
    due: Cell
    broken: bool = False
    """Its file cannot be used."""

    def states(self) -> list[Cell]:
        return [self.link, self.alarms, self.protection, self.drift, self.due]

    def cells(self) -> list[Cell]:
        return [self.name, self.place, *self.states()]


def _unknown(detail: str = "") -> Cell:
    return Cell(tr("unknown"), Tone.MUTED, detail)


def _as_of_now(cell: Cell, fresh: bool) -> Cell:
    """Trouble that was seen last is not forgotten with the link, but neither is it said to stand."""
    if fresh:
        return cell
    if cell.tone is Tone.ALARM:
        detail = tr("Unknown now. By the last readings: {state}", state=cell.detail or cell.text)
        return Cell(tr("unknown; was: {state}", state=cell.text), Tone.WARNING, detail)
    return _unknown()


def _place(device: Device, link: Values) -> Cell:
    port = str(link.get("port", ""))
    shown = "sim://" if is_simulated(port) else port
    module = f"{device.title} @{link.get('address', '')}"
    return Cell(f"{module}, {shown}", detail=f"{module}, {port}")


def _link(session: Session, fresh: bool) -> Cell:
    if session.error:
        return Cell(session.state_text(), Tone.WARNING, str(session.error).partition("\n")[0])
    if not session.online:
        return Cell(session.state_text(), Tone.MUTED, session.notice)
    if session.readings is None:
        return Cell(tr("Reading…"), Tone.MUTED)
    if fresh and session.age <= STALE_AFTER:
        return Cell(tr("connected"), Tone.GOOD)
    age = round(session.age)
    detail = tr("Readings: {age} s ago", age=age)
    return Cell(tr("{age} s ago", age=age), Tone.GOOD if fresh else Tone.MUTED, detail)


def _alarms(session: Session) -> Cell:
    if alarms := session.alarms():
        text = "; ".join(alarms)
        if session.blocked:
            return Cell(text, Tone.ALARM, tr("Held back by the block: {outputs}.", outputs=text))
        return Cell(text, Tone.ALARM)
    return Cell(tr("no alarms"), Tone.GOOD)


def _protection(session: Session) -> Cell:
    condition = session.condition
    detail = session.names.text(listed(condition.unprotected + condition.warnings, "; "))
    if condition.blocked:
        return Cell(tr("blocked"), Tone.ALARM, detail)
    if condition.unprotected:
        return Cell(tr("unprotected"), Tone.ALARM, detail)
    if condition.warnings:
        return Cell(tr("needs attention"), Tone.WARNING, detail)
    return Cell(tr("in operation"), Tone.GOOD)


def _when(time: datetime) -> str:
    return f"{time:%H:%M}" if time.date() == date.today() else format_date(time.date())


def _drift(session: Session, drift: Drift | None) -> Cell:
    if drift is None or drift.standing is None:
        return _unknown(drift.error if drift else "")
    found, time = drift.standing, _when(drift.read_at)
    keys = [difference.key for difference in found.comparison.differences]
    lines = [tr("The settings were read at {time}.", time=format_time(drift.read_at))]
    if found.replaced:
        lines.append(found.replaced)
    if keys:
        names = [session.names.caption(key, session.edits.kept) for key in keys[:_MOST_DIFFERENCES]]
        if len(keys) > _MOST_DIFFERENCES:
            names.append("…")
        lines.append(tr("Differences ({count}): {names}", count=len(keys), names="; ".join(names)))
    if found.unread:
        lines.append(tr("Settings that this link does not reach: {count}.", count=len(found.unread)))
    detail = " ".join(lines)
    if found.replaced:
        return Cell(tr("another unit, {time}", time=time), Tone.WARNING, detail)
    if keys:
        return Cell(tr("differs, {time}", time=time), Tone.WARNING, detail)
    if found.half_written:
        return Cell(tr("A write was interrupted"), Tone.WARNING, detail)
    if not found.comparison.compared:
        return _unknown(tr("The file and the module have no setting in common, so nothing was compared."))
    if found.unread:
        return Cell(tr("partly read, {time}", time=time), Tone.MUTED, detail)
    return Cell(tr("same, {time}", time=time), Tone.GOOD, detail)


def _due(listing: Listing | None, device: Device, identity: Values, link: Values) -> Cell:
    if listing is None:
        return _unknown()
    records, today = of_unit(listing.records, device, identity, link), date.today()
    status = due_status(records, today)
    last = last_check(records)
    if status.level is Level.DANGER:
        if last and last.verdict is not Verdict.FAILED and last.due and last.due < today:
            return Cell(tr("overdue: {date}", date=format_date(last.due)), Tone.ALARM, status.text)
        return Cell(tr("check failed"), Tone.ALARM, status.text)
    if not records:
        return Cell(tr("no record"), Tone.MUTED, status.text)
    if last is None or last.due is None:
        return Cell(tr("no date set"), Tone.MUTED, status.text)
    return Cell(format_date(last.due), Tone.GOOD if status.level is Level.CLEAR else Tone.WARNING, status.text)


def _file_error(error: Exception) -> Cell:
    return Cell(tr("Error in the file"), Tone.WARNING, str(error))


def _open_row(workspace: Workspace, survey: Survey, session: Session, path: Path) -> Row:
    device, fresh = session.device, workspace.is_fresh(session)
    protection = _NOT_APPLICABLE
    if issubclass(device.driver, Guarding):
        protection = _as_of_now(_protection(session), fresh)
    drift = _drift(session, survey.drift(session) if fresh else None)
    error = survey.site.broken.get(path) if survey.site else None
    return Row(
        path,
        Cell(session.name),
        _place(device, session.link),
        _link(session, fresh),
        _as_of_now(_alarms(session), fresh),
        protection,
        _file_error(error) if error else drift,
        _due(survey.records, device, session.unit or session.identity, session.link),
        broken=error is not None,
    )


def _closed_row(survey: Survey, member: Member) -> Row:
    """Of a file that was closed, or has been put into the folder since it was opened."""
    device, link = member.device, member.link.hints()
    return Row(
        member.path,
        Cell(member.name),
        _place(device, link),
        Cell(tr("not connected"), Tone.MUTED),
        _unknown(),
        _unknown() if issubclass(device.driver, Guarding) else _NOT_APPLICABLE,
        _unknown(),
        _due(survey.records, device, member.file.identity, link),
    )


def _broken_row(path: Path, error: Exception) -> Row:
    unknown = _unknown()
    return Row(
        path, Cell(path.name), _NOT_APPLICABLE, unknown, unknown, unknown, _file_error(error), unknown, broken=True
    )


def rows_of(workspace: Workspace, survey: Survey) -> list[Row]:
    """In the order of the files, which never changes under the mouse."""
    rows = {s.path: _open_row(workspace, survey, s, s.path) for s in workspace.sessions if s.path and s.in_site}
    if site := survey.site:
        rows |= {member.path: _closed_row(survey, member) for member in site.members if member.path not in rows}
        rows |= {path: _broken_row(path, error) for path, error in site.broken.items() if path not in rows}
    return sorted(rows.values(), key=lambda row: natural(row.path.name.casefold()))


def summary(rows: Sequence[Row]) -> list[tuple[str, Tone]]:
    """Counts of the modules that need a look, since not all rows may be in sight. It never says that all is well."""
    alarms = sum(row.alarms.tone is Tone.ALARM for row in rows)
    unprotected = sum(row.protection.tone is Tone.ALARM for row in rows)
    attention = sum(row.protection.tone is Tone.WARNING and row.link.tone is Tone.GOOD for row in rows)
    unknown = sum(row.link.tone is not Tone.GOOD for row in rows)
    drifted = sum(row.drift.tone is Tone.WARNING and not row.broken for row in rows)
    broken = sum(row.broken for row in rows)
    due = sum(row.due.tone is Tone.ALARM for row in rows)
    counts = (
        (alarms, tr("With an alarm: {count}.", count=alarms), Tone.ALARM),
        (unprotected, tr("Unprotected: {count}.", count=unprotected), Tone.ALARM),
        (attention, tr("Need attention: {count}.", count=attention), Tone.WARNING),
        (unknown, tr("State unknown: {count}.", count=unknown), Tone.WARNING),
        (drifted, tr("Not as in the file: {count}.", count=drifted), Tone.WARNING),
        (broken, tr("Files with an error: {count}.", count=broken), Tone.WARNING),
        (due, tr("Check overdue or failed: {count}.", count=due), Tone.WARNING),
    )
    return [(text, tone) for count, text, tone in counts if count]
