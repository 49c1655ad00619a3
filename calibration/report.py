"""The printable record of a run."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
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


def _kind(record: Record) -> str:
    if record.adjustment:
        return tr("Adjustment record")
    return tr("Verification record") if _is_verification(record) else tr("Test record")


def title(record: Record, kind: str, number: str) -> str:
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
    if record.instruments:
        yield tr("Programmable instruments"), "\n".join(record.instruments)
    for name, outcome in record.operations.items():
        yield str(OPERATIONS[name]), str(OUTCOMES.get(outcome, tr("not done")))


def conclusion(record: Record) -> list[Block]:
    """What stands under the verdict."""
    fields = scope_fields(record)
    if due := next_due(record):
        fields.append((tr("Next check due"), format_date(due)))
    return [*named(record, [Fields(fields)]), *reservation_blocks(record)]


def reservation_blocks(record: Record) -> list[Block]:
    if lines := reservations(record):
        return [Paragraph("\n".join([tr("Reservations:"), *lines]), strong=True)]
    return []


def named(record: Record, blocks: Iterable[Block]) -> list[Block]:
    """With the plant's names for the channels and outputs that they mention."""
    if record.names is None:
        return list(blocks)
    text = record.names.text

    def one(block: Block) -> Block:
        if isinstance(block, Heading | Paragraph):
            return replace(block, text=text(block.text))
        if isinstance(block, Fields):
            return Fields([(name, text(value)) for name, value in block.rows])
        if isinstance(block, Table):
            rows = [[text(cell) for cell in row] for row in block.rows]
            return replace(block, header=[text(name) for name in block.header], rows=rows)
        return block

    return [one(block) for block in blocks]


def _signature(record: Record, role: str, name: str, post: str) -> Signature:
    return Signature(record.details.get(name, ""), ", ".join(filter(None, [role, record.details.get(post)])))


def signatures(record: Record) -> list[Block]:
    return [
        _signature(record, tr("Done by"), "engineer", "post"),
        _signature(record, str(DETAILS["approver"]), "approver", "approver_post"),
    ]


def head(record: Record, issued: datetime) -> list[Block]:
    """What every record begins with."""
    blocks: list[Block] = []
    if record.simulated:
        blocks.append(Paragraph(tr("Made on the simulator, not on a real module."), strong=True))
    elif record.local_port:
        text = tr("Made over {port}, which is no physical port: the module may be a simulator.", port=record.local_port)
        blocks.append(Paragraph(text, strong=True))
    blocks.append(Fields(list(_heading_fields(record, issued))))
    if record.references:
        blocks.append(Table(references.headings(), [reference.cells() for reference in record.references]))
    return blocks


def record_document(record: Record, number: str = "", issued: datetime | None = None) -> Document:
    blocks = [
        *head(record, issued or datetime.now()),
        Paragraph(f"{tr('Method')}: {record.adjustment or record.standard.method}"),
        Paragraph(f"{tr('Decision rule')}: {decision_rule(record)}"),
        *named(record, findings(record)),
        Heading(tr("Verdict")),
        Paragraph(verdict_line(record), strong=True, boxed=True),
        *conclusion(record),
        *signatures(record),
    ]
    return Document(title(record, _kind(record), number), blocks)
