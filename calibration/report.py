"""The printable record of a run."""

from collections.abc import Iterator
from datetime import datetime

from calibration import references
from calibration.conclusion import decision_rule, next_due, reservations, scope_fields, verdict_line
from calibration.findings import findings
from calibration.record import DETAILS, OPERATIONS, OUTCOMES, Record
from calibration.references import format_date
from reports.document import Block, Document, Fields, Heading, Paragraph, Signature, Table, format_time
from translations import tr


def _is_verification(record: Record) -> bool:
    """In the legal sense: by the manual's own method, and by an accredited body."""
    return record.standard.official and not record.adjustment and bool(record.details.get("accreditation"))


def _title(record: Record, number: str) -> str:
    if record.adjustment:
        kind = tr("Adjustment record")
    elif _is_verification(record):
        kind = tr("Verification record")
    else:
        kind = tr("Test record")
    if number:
        kind += tr(" no. {serial}", serial=number)
    unit = record.standard.title
    if serial := record.details.get("serial"):
        unit += tr(" no. {serial}", serial=serial)
    return f"{kind}: {unit}"


def _work_dates(record: Record) -> str:
    return " – ".join(dict.fromkeys(format_date(time) for time in (record.time, record.ended) if time))


def _heading_fields(record: Record, issued: datetime) -> Iterator[tuple[str, str]]:
    def details(*names: str) -> list[tuple[str, str]]:
        return [(str(DETAILS[name]), record.details.get(name, "")) for name in names]

    yield from details("organisation")
    if _is_verification(record):
        yield from details("accreditation")
    yield from details("customer")
    yield tr("Place of work"), record.details.get("site", "")
    yield tr("Module"), record.standard.title
    yield from details("serial")
    if record.link:
        yield (
            tr("Connected at"),
            tr("{port}, address {address}", port=record.link["port"], address=record.link["address"]),
        )
    yield tr("Date of work"), _work_dates(record)
    yield tr("Date of issue"), format_time(issued)
    yield from details("temperature", "humidity", "pressure")
    if record.details.get("instrument") or not record.references:
        yield from details("instrument")
    for name, outcome in record.operations.items():
        yield str(OPERATIONS[name]), str(OUTCOMES.get(outcome, tr("not done")))


def conclusion(record: Record) -> list[Block]:
    """What stands under the verdict."""
    fields = scope_fields(record)
    if due := next_due(record):
        fields.append((tr("Next check due"), format_date(due)))
    blocks: list[Block] = [Fields(fields)]
    if lines := reservations(record):
        blocks.append(Paragraph("\n".join([tr("Reservations:"), *lines]), strong=True))
    return blocks


def _signature(record: Record, role: str, name: str, post: str) -> Signature:
    return Signature(record.details.get(name, ""), ", ".join(filter(None, [role, record.details.get(post)])))


def record_document(record: Record, number: str = "", issued: datetime | None = None) -> Document:
    blocks: list[Block] = []
    if record.simulated:
        blocks.append(Paragraph(tr("Made on the simulator, not on a real module."), strong=True))
    elif record.local_port:
        text = tr("Made over {port}, which is no physical port: the module may be a simulator.", port=record.local_port)
        blocks.append(Paragraph(text, strong=True))
    blocks.append(Fields(list(_heading_fields(record, issued or datetime.now()))))
    if record.references:
        blocks.append(Table(references.headings(), [reference.cells() for reference in record.references]))
    blocks += [
        Paragraph(f"{tr('Method')}: {record.adjustment or record.standard.method}"),
        Paragraph(f"{tr('Decision rule')}: {decision_rule(record)}"),
        *findings(record),
        Heading(tr("Verdict")),
        Paragraph(verdict_line(record), strong=True, boxed=True),
        *conclusion(record),
        _signature(record, tr("Done by"), "engineer", "post"),
        _signature(record, str(DETAILS["approver"]), "approver", "approver_post"),
    ]
    return Document(_title(record, number), blocks)
