"""Gives a finished run its number and its final form."""

import math
from datetime import datetime

from calibration.conclusion import next_due, reservations, untested
from calibration.record import Record, Row
from calibration.records.folder import new_number
from calibration.records.stored import StoredCheck, StoredRecord
from calibration.report import record_document
from translations import tr


def _plain(reading: float | None) -> float | str | None:
    """JSON has no infinity."""
    if reading == math.inf:
        return "OL"
    return None if reading is None else float(reading)


def _check(row: Row, adjusted: bool) -> StoredCheck:
    found, left = (row.before, row.reading) if adjusted else (row.reading, None)
    chosen, target = row.range, row.target
    error = None if found is None else chosen.error(target, found)
    return StoredCheck(
        f"ch{row.channel}.{chosen.id}",
        f"{tr('Channel {n}', n=row.channel)}: {chosen.caption}",
        target.word or round(chosen.expected(target.value), 9),
        _plain(found),
        target.low,
        target.high if math.isfinite(target.high) else None,
        row.passed,
        _plain(left),
        error,
        str(chosen.error_unit),
        None if error is None else chosen.limit,
    )


def issue(record: Record) -> StoredRecord:
    """It is not saved yet."""
    issued = datetime.now()
    number = new_number(issued)
    details = record.details | {"instruments": "; ".join(record.instruments)}
    return StoredRecord(
        number=number,
        device=record.standard.id,
        kind="adjustment" if record.adjustment else "check",
        serial=record.details.get("serial", ""),
        date=(record.ended or record.time or issued).date(),
        issued=issued,
        verdict=record.verdict,
        whole=not untested(record),
        reservations=reservations(record),
        due=next_due(record),
        simulated=record.simulated,
        identity=dict(record.identity),
        link=dict(record.link),
        details={name: text for name, text in details.items() if text},
        references=[reference.data() for reference in record.references],
        checks=[_check(row, bool(record.adjustment)) for row in record.rows.values()],
        document=record_document(record, number, issued),
    )
