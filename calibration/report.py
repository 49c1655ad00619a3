"""The printable record of a run."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress

from calibration.limits import Range, Reading
from calibration.record import DETAILS, Record, Row, Verdict
from drivers.errors import InputError
from drivers.model.text import format_number, parse_number
from reports.document import Block, Document, Fields, Heading, Paragraph, Plot, Series, Signature, Table, format_time
from translations import tr

Channels = Mapping[int, Sequence[Row]]
_MOST_SERIES = 4
_OHM_DECADES = (-3, 8)
"""A short circuit and an instrument's overload are drawn at these powers of ten."""


def _cells(row: Row, reading: float | None) -> list[str]:
    if reading is None:
        return ["—", "—"]
    error = row.range.error(row.point, reading)
    error = error and round(error, 3 if row.range.error_unit == "%" else 4) + 0.0
    shown = "—" if error is None else "+" * (error > 0) + format_number(error)
    return [Reading(row.range, row.point).show(reading), shown + " *" * (not row.point.admits(reading))]


def readings_table(chosen: Range, channels: Channels, adjusted: bool) -> Table:
    def headed(name: str, unit: object = chosen.unit) -> str:
        return f"{name}, {unit}"

    error = headed(tr("Error"), chosen.error_unit)
    measured = [headed(tr("As found")), error, headed(tr("As left"))] if adjusted else [headed(tr("Reading"))]
    results = {True: tr("pass"), False: tr("FAIL"), None: tr("not measured")}
    lines: list[list[str]] = []
    for channel, rows in channels.items():
        lines.append([tr("Channel {n}", n=channel)])
        for row in rows:
            cells = (_cells(row, row.before) if adjusted else []) + _cells(row, row.reading)
            lines.append([str(row.point), chosen.allowed(row.point), *cells, results[row.passed]])
    point = tr("Point") if chosen.points[0].word else headed(tr("Point"))
    return Table([point, headed(tr("Allowed")), *measured, error, tr("Result")], lines)


def _error_plot(chosen: Range, channels: Channels, adjusted: bool) -> Plot:
    def errors(name: str, readings: Sequence[tuple[Row, float | None]]) -> Series:
        points = [(r.point.value, chosen.error(r.point, x) or 0.0) for r, x in readings if x is not None]
        return Series(name, points)

    series = []
    for n, rows in channels.items():
        name = tr("Channel {n}", n=n)
        if adjusted:
            series.append(errors(tr("{n}: as found", n=n), [(row, row.before) for row in rows]))
            name = tr("{n}: as left", n=n)
        series.append(errors(name, [(row, row.reading) for row in rows]))
    limits = [
        Series(tr("Limit"), [(chosen.low, side * chosen.limit), (chosen.high, side * chosen.limit)], limit=True)
        for side in (1, -1)
    ]
    return Plot(f"{tr('Point')}, {chosen.unit}", f"{tr('Error')}, {chosen.error_unit}", [*series, *limits])


def _state_plot(chosen: Range, channels: Channels) -> Plot:
    """Points that are states have readings decades apart, and one limit each."""

    def decade(value: float) -> float:
        return min(math.log10(max(value, 10.0 ** _OHM_DECADES[0])), _OHM_DECADES[1])

    rows = [row for own in channels.values() for row in own]
    series = []
    for point in chosen.points:
        own = [(row.channel, decade(row.reading)) for row in rows if row.point == point and row.reading is not None]
        edge = [(x, decade(point.value)) for x in (0, max(*channels, _MOST_SERIES) + 1)]
        series += [Series(str(point), own), Series(tr("Limit"), edge, limit=True)]
    return Plot(tr("Channel"), f"lg({tr('Reading')}, {chosen.unit})", sorted(series, key=lambda one: one.limit))


def _plots(chosen: Range, channels: Channels, adjusted: bool) -> Iterator[Plot]:
    """A few channels each, so that they can be told apart in black and white."""
    measured = [n for n, rows in channels.items() if any(row.measured for row in rows)]
    size = _MOST_SERIES // (1 + adjusted)
    for start in range(0, len(measured), size):
        some = {n: channels[n] for n in measured[start : start + size]}
        yield _state_plot(chosen, some) if chosen.points[0].word else _error_plot(chosen, some, adjusted)


def verdict_line(record: Record) -> str:
    results = [row.passed for row in record.rows.values()]
    return {
        Verdict.PASSED: tr("PASSED: every point is within its limit."),
        Verdict.FAILED: tr("FAILED. Points outside the limit: {count}.", count=results.count(False)),
        Verdict.INCOMPLETE: tr("INCOMPLETE. Points not measured: {count}.", count=results.count(None)),
    }[record.verdict]


def _remarks(record: Record) -> Iterator[str]:
    rows = record.rows.values()
    if any(not row.point.admits(x) for row in rows for x in (row.before, row.reading) if x is not None):
        yield tr("* Outside the limit.")
    if any(row.point.strict and not row.point.word for row in rows):
        yield tr("A reading exactly on a limit fails.")
    if not record.adjustment:
        yield tr("Nothing was adjusted: the values as found are the values as left.")
    for name, low, high in record.standard.conditions:
        with suppress(InputError):
            if not low <= parse_number(record.details.get(name, "")) <= high:
                span = f"{format_number(low)}…{format_number(high)}"
                yield tr(
                    "{condition}: outside the {range} that the method asks for.", condition=DETAILS[name], range=span
                )
    yield from dict.fromkeys(record.remarks)


def findings(record: Record) -> list[Block]:
    """The body of the record: its readings, changes and remarks."""
    adjusted = bool(record.adjustment)
    blocks: list[Block] = []
    for chosen, channels in record.groups().items():
        blocks.append(Heading(tr("{range}; limit {limit}", range=chosen.title, limit=chosen.limit_text)))
        blocks += [readings_table(chosen, channels, adjusted), *_plots(chosen, channels, adjusted)]
    if record.changes:
        changes = [[name, *values] for name, values in record.changes.items()]
        blocks += [Heading(tr("Changed settings")), Table([tr("Parameter"), tr("As found"), tr("As left")], changes)]
    if remarks := "\n".join(_remarks(record)):
        blocks.append(Paragraph(remarks))
    return blocks


def record_document(record: Record) -> Document:
    standard, adjusted = record.standard, bool(record.adjustment)
    blocks: list[Block] = []
    if record.simulated:
        blocks.append(Paragraph(tr("Made on the simulator, not on a real module."), strong=True))
    elif record.local_port:
        text = tr("Made over {port}, which is no physical port: the module may be a simulator.", port=record.local_port)
        blocks.append(Paragraph(text, strong=True))
    fields = [
        (tr("Module"), standard.title),
        *((str(label), record.details.get(name, "")) for name, label in DETAILS.items()),
        (tr("Date"), format_time(record.time)),
        *((str(label), "") for label in standard.by_hand if not adjusted),
    ]
    blocks += [Fields(fields), Paragraph(f"{tr('Method')}: {record.adjustment or standard.method}"), *findings(record)]
    blocks += [Heading(tr("Verdict")), Paragraph(verdict_line(record), strong=True)]
    blocks.append(Signature(record.details.get("engineer", "")))
    title = f"{tr('Adjustment record') if adjusted else tr('Verification record')}: {standard.title}"
    serial = record.details.get("serial")
    return Document(title + (tr(" no. {serial}", serial=serial) if serial else ""), blocks)
