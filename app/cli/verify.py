import math
from argparse import ArgumentParser, Namespace
from datetime import date, datetime, time
from pathlib import Path

from app.cli import options, record_flags
from app.cli.console import result, result_json, say
from calibration import readings_file, references
from calibration.catalogue import STANDARDS, find_standard
from calibration.conclusion import MONTHS, breaches, verdict_line
from calibration.record import OPERATIONS, OUTCOMES, Record, Row, Verdict
from calibration.records.folder import keep
from calibration.records.issuing import issue
from drivers.errors import InputError
from reports.saving import save_report
from reports.text import render_text
from translations import tr


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("--device", required=True, metavar="MODEL", help=", ".join(STANDARDS))
    parser.add_argument(
        "--readings",
        required=True,
        type=Path,
        metavar="FILE.csv",
        help=tr("a table with the columns channel, range, point, reading"),
    )
    group = record_flags.add(parser)
    for name, label in OPERATIONS.items():
        group.add_argument(f"--{name}", choices=list(OUTCOMES), help=f"{label} (MDS)")
    group.add_argument("--date", metavar="DATE", help=tr("Date of work"))
    options.add_json(parser)


def _point(row: Row) -> dict[str, object]:
    return {
        "channel": row.channel,
        "range": row.range.id,
        "point": row.point.word or row.point.value,
        "reading": row.reading,
        "low": row.target.low,
        "high": row.target.high if math.isfinite(row.target.high) else None,
        "passed": row.passed,
    }


def _add_details(record: Record, arguments: Namespace) -> None:
    record_flags.fill(record, arguments)
    if arguments.interval:
        MONTHS.accept(arguments.interval)
    if arguments.date:
        record.time = datetime.combine(references.parse_date(arguments.date), time())
    if record.time and record.time.date() > date.today():
        raise InputError(
            tr(
                "The date of work, {date}, is in the future: today is {today}. Give the day on which the readings "
                "were taken (--date), or set this computer's clock right.",
                date=references.format_date(record.time.date()),
                today=references.format_date(date.today()),
            )
        )


def run(arguments: Namespace) -> int:
    standard = find_standard(arguments.device)
    record_flags.check(arguments)
    record = readings_file.load(arguments.readings, standard)
    _add_details(record, arguments)
    issued = issue(record)
    try:
        say(tr("The record is saved as {path}", path=keep(issued, arguments.folder).path))
    except InputError as error:  # the exit code tells of the readings
        say(tr("THE RECORD IS NOT SAVED. {cause}", cause=error))
    document, verdict = issued.document, record.readings_verdict
    if arguments.json:
        points = [_point(row) for row in record.rows.values()]
        result_json(
            {"device": standard.id, "verdict": verdict.value, "record_verdict": record.verdict.value, "points": points}
        )
    else:
        result(render_text(document))
    if arguments.output:
        save_report(document, arguments.output)
        say(tr("Saved {path}", path=arguments.output))
    for row in record.rows.values():
        if row.reading is None:
            where = {"n": row.channel, "range": row.range.id, "point": row.point}
            say(tr("Channel {n}, range {range}: no reading at the point {point}.", **where))
    for line in breaches(record):
        say(tr("Warning: {text}", text=line))
    if record.verdict is Verdict.INCOMPLETE:
        say(verdict_line(record))
    if record.verdict is not verdict:
        say(tr("To finish the record, give --inspection and --trial."))
    return record_flags.EXIT_CODES[verdict]
