"""The body of a record: its tables of readings, their plots, and what was changed."""

from collections.abc import Iterator, Mapping, Sequence

from calibration.figure import Figure
from calibration.limits import Range, Transfer
from calibration.record import Record, Row
from drivers.model.text import format_number
from reports.document import Block, Heading, Paragraph, Plot, Series, Table
from translations import tr

Channels = Mapping[int, Sequence[Row]]
_MOST_SERIES = 4


def result_text(passed: bool | None) -> str:
    return {True: tr("pass"), False: tr("FAIL"), None: tr("not measured")}[passed]


def shown(reading: Figure | None) -> str:
    return "—" if reading is None else reading.shown


def signed(error: float, unit: object) -> str:
    text = format_number(error, 3 if unit == "%" else 4)
    return f"+{text}" if error > 0 and text.strip("0.,") else text


def error_text(row: Row, reading: float | None) -> str:
    error = None if reading is None else row.range.error(row.target, reading)
    return "—" if error is None else signed(error, row.range.error_unit)


def point_text(row: Row) -> str:
    return str(row.point) if row.actual is None else row.actual.shown


def _headed(name: str, unit: object) -> str:
    return f"{name}, {unit}" if unit else name


def _cells(row: Row, adjusted: bool) -> list[str]:
    cells = [point_text(row)]
    if isinstance(row.range, Transfer):
        cells.append(format_number(round(row.range.expected(row.target.value), 6) + 0.0))
    cells.append(row.range.allowed(row.target))
    if adjusted:
        outside = row.before is not None and not row.target.admits(row.before)
        cells += [shown(row.before), error_text(row, row.before) + (" *" if outside else "")]
    return [*cells, shown(row.reading), error_text(row, row.reading), result_text(row.passed)]


def readings_table(chosen: Range, channels: Channels, adjusted: bool) -> Table:
    unit, error = chosen.reading_unit, _headed(tr("Error"), chosen.error_unit)
    header = [_headed(tr("Point"), chosen.unit)]
    if isinstance(chosen, Transfer):
        header.append(_headed(tr("Nominal"), unit))
    header.append(_headed(tr("Allowed"), unit))
    if adjusted:
        header += [_headed(tr("As found"), unit), error, _headed(tr("As left"), unit)]
    else:
        header.append(_headed(tr("Reading"), unit))
    lines: list[list[str]] = []
    failed = []
    for channel, rows in channels.items():
        lines.append([tr("Channel {n}", n=channel)])
        for row in rows:
            if row.passed is False:
                failed.append(len(lines))
            lines.append(_cells(row, adjusted))
    return Table([*header, error, tr("Result")], lines, marked=failed)


def _contacts_table(record: Record) -> Table:
    """A line for each contact, with its resistance closed and open."""
    contacts = [rows for channels in record.groups().values() for rows in channels.values()]
    lines: list[list[str]] = []
    failed = []
    for closed, opened in sorted(contacts, key=lambda rows: rows[0].channel):
        passed = closed.passed and opened.passed
        if False in (closed.passed, opened.passed):
            passed = False
            failed.append(len(lines))
        readings = [shown(row.reading) + (" *" if row.passed is False else "") for row in (closed, opened)]
        lines.append([str(closed.channel), closed.range.title, *readings, result_text(passed)])
    header = [tr("Relay no."), tr("Relay contact"), tr("Closed, Ω"), tr("Open, Ω"), tr("Result")]
    return Table(header, lines, marked=failed)


def _error_plot(chosen: Range, channels: Channels, adjusted: bool) -> Plot:
    def errors(name: str, readings: Sequence[tuple[Row, float | None]]) -> Series:
        return Series(name, [(r.target.value, chosen.error(r.target, x) or 0.0) for r, x in readings if x is not None])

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
    drawn = [one for one in series if one.points]
    return Plot(f"{tr('Point')}, {chosen.unit}", f"{tr('Error')}, {chosen.error_unit}", [*drawn, *limits])


def _plots(chosen: Range, channels: Channels, adjusted: bool) -> Iterator[Plot]:
    """A few channels each, so that they can be told apart in black and white. One point makes no curve."""
    measured = [n for n, rows in channels.items() if sum(row.measured for row in rows) > 1]
    size = _MOST_SERIES // 2 if adjusted else _MOST_SERIES
    for start in range(0, len(measured), size):
        yield _error_plot(chosen, {n: channels[n] for n in measured[start : start + size]}, adjusted)


def _remarks(record: Record, blocks: Sequence[Block]) -> Iterator[str]:
    cells = [cell for block in blocks if isinstance(block, Table) for row in block.rows for cell in row]
    if any(cell.endswith(" *") for cell in cells):
        yield tr("* Outside the limit.")
    if "—" in cells:
        yield tr("A dash: not measured.")
    if record.standard.contacts:
        yield tr("OL: beyond the ohmmeter's range.")
    elif not record.adjustment:
        yield tr("Nothing was adjusted: the values as found are the values as left.")
    yield from dict.fromkeys(record.remarks)


def findings(record: Record) -> list[Block]:
    adjusted = bool(record.adjustment)
    blocks: list[Block] = []
    if record.standard.contacts:
        blocks += [Heading(tr("Resistance of the contacts")), _contacts_table(record)]
    else:
        for chosen, channels in record.groups().items():
            blocks.append(Heading(tr("{range}; limit {limit}", range=chosen.caption, limit=chosen.limit_text)))
            blocks += [readings_table(chosen, channels, adjusted), *_plots(chosen, channels, adjusted)]
    if remarks := "\n".join(_remarks(record, blocks)):
        blocks.append(Paragraph(remarks))
    if record.changes:
        changes = [[name, *values] for name, values in record.changes.items()]
        blocks += [Heading(tr("Changed settings")), Table([tr("Parameter"), tr("As found"), tr("As left")], changes)]
    return blocks
