"""One unit's records, the drift of its errors, and when it is next due."""

from collections.abc import Mapping, Sequence
from datetime import date

from calibration.findings import signed
from calibration.record import Verdict
from calibration.records.stored import StoredCheck, StoredRecord
from calibration.references import format_date
from calibration.steps import Level, Status
from drivers.model.device import Device
from drivers.model.link import is_simulated
from drivers.model.place import same_port
from drivers.model.text import fold, format_number
from drivers.model.unit import Identity, surely_same_unit
from drivers.model.values import Value
from reports.document import Table
from translations import tr

Place = Mapping[str, Value]
_MOST_DATES = 5


def _of_the_demo(record: StoredRecord) -> bool:
    return is_simulated(record.link["port"]) if record.link else record.simulated


def _is_at(record: StoredRecord, link: Place) -> bool:
    if not record.link or record.link["address"] != link.get("address"):
        return False
    return same_port(str(record.link["port"]), str(link.get("port", "")))


def _by_place(records: Sequence[StoredRecord], link: Place) -> list[StoredRecord]:
    """The unit at a place is the one whose number was last typed there. That number is its own anywhere else."""
    serial, unnumbered = "", []
    for record in (record for record in records if _is_at(record, link)):
        if not record.serial:
            unnumbered.append(record)
        elif not serial:
            serial = fold(record.serial)
        elif fold(record.serial) != serial:
            break  # before this, another unit stood here
    return [record for record in records if record in unnumbered or (serial and fold(record.serial) == serial)]


def of_unit(records: Sequence[StoredRecord], device: Device, identity: Identity, link: Place) -> list[StoredRecord]:
    """``records`` have the newest first. A real unit may have the demo's number, and never gets the demo's records."""
    demo = is_simulated(link.get("port", ""))
    own = [record for record in records if record.device == device.id and _of_the_demo(record) == demo]
    if not device.serial_name:
        return _by_place(own, link)
    return [r for r in own if surely_same_unit(device, r.identity or {device.serial_name: r.serial}, identity)]


def standing(records: Sequence[StoredRecord]) -> list[StoredRecord]:
    """Leaves out a record whose every row was done again later, in finished work of the same kind."""
    redone: set[tuple[str, str]] = set()
    kept = []
    for record in records:
        rows = {(record.kind, check.key) for check in record.checks if check.passed is not None}
        if not rows or not rows <= redone:
            kept.append(record)
        if record.verdict is not Verdict.INCOMPLETE:
            redone |= rows
    return kept


def _standing_failure(records: Sequence[StoredRecord]) -> StoredRecord | None:
    """A later check of other channels does not clear a channel that has failed, nor does one of another kind."""
    checked: set[tuple[str, str]] = set()
    for record in (record for record in records if record.kind != "adjustment"):
        results = [((record.kind, check.key.partition(".")[0]), check.passed) for check in record.checks]
        if any(passed is False and channel not in checked for channel, passed in results):
            return record
        if record.verdict is not Verdict.INCOMPLETE:
            checked.update(channel for channel, passed in results if passed)
    return None


def last_check(records: Sequence[StoredRecord]) -> StoredRecord | None:
    return next((r for r in records if r.kind == "check" and r.verdict is not Verdict.INCOMPLETE), None)


def due_status(records: Sequence[StoredRecord], today: date) -> Status:
    """By the unit's last check that came to a verdict. A proof test sets no date, but its failure is told."""
    last = last_check(records)
    text = tr("This unit has no finished check of its accuracy on record.")
    if last:
        text = tr("Last check: {date}, {verdict}.", date=format_date(last.date), verdict=last.verdict_text)
    if last and last.verdict is Verdict.FAILED:
        return Status(Level.DANGER, text)
    if failed := _standing_failure(records):
        warning = tr("A channel that failed in record no. {number} has not been checked since.", number=failed.number)
        return Status(Level.DANGER, f"{text} {warning}")
    if last is None:
        return Status(Level.WAIT, text)
    if last.due is None:
        return Status(Level.WAIT, f"{text} {tr('Its record sets no date for the next one.')}")
    if last.due < today:
        return Status(Level.DANGER, f"{text} {tr('OVERDUE: the next was due on {date}.', date=format_date(last.due))}")
    level = Level.CLEAR if last.whole and not last.reservations else Level.WAIT
    return Status(level, f"{text} {tr('The next is due on {date}.', date=format_date(last.due))}")


def _worst(record: StoredRecord) -> dict[str, StoredCheck]:
    with_error = [check for check in record.checks if check.error is not None]
    return {check.key: check for check in sorted(with_error, key=lambda check: abs(check.error or 0))}


def drift(records: Sequence[StoredRecord]) -> Table:
    """The largest error as found, for each channel and range, in the last few records from left to right."""
    dated = [(record, worst) for record in records if (worst := _worst(record))][:_MOST_DATES][::-1]
    header = [tr("Channel"), tr("Limit")]
    for record, _ in dated:
        day = format_date(record.date)
        header.append(tr("{date}, before adjustment", date=day) if record.kind == "adjustment" else day)
    rows: list[list[str]] = []
    outside = []
    for key, last in sorted({key: check for _, worst in dated for key, check in worst.items()}.items()):
        if abs(last.error or 0) > (last.limit or 0):
            outside.append(len(rows))
        errors = [signed(worst[key].error or 0, last.error_unit) if key in worst else "—" for _, worst in dated]
        rows.append([last.what, f"±{format_number(last.limit or 0)} {last.error_unit}", *errors])
    return Table(header, rows, marked=outside)
