import math
from argparse import ArgumentParser, Namespace
from pathlib import Path

from app.cli import options
from app.cli.console import result, result_json, say
from calibration import readings_file
from calibration.catalogue import STANDARDS, find_standard
from calibration.record import DETAILS, Row, Verdict
from calibration.report import record_document, verdict_line
from reports.saving import check_extension, save_report
from reports.text import render_text
from translations import tr

_EXIT_CODES = {Verdict.PASSED: 0, Verdict.FAILED: 1, Verdict.INCOMPLETE: 2}


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("--device", required=True, metavar="MODEL", help=", ".join(STANDARDS))
    parser.add_argument(
        "--readings",
        required=True,
        type=Path,
        metavar="FILE.csv",
        help=tr("a table with the columns channel, range, point, reading"),
    )
    parser.add_argument("-o", "--output", type=Path, metavar="OUT", help=tr("a report to save: .txt, .html or .pdf"))
    group = parser.add_argument_group(tr("Details for the record"))
    for name, label in DETAILS.items():
        group.add_argument(f"--{name}", metavar="TEXT", help=str(label).replace("%", "%%"))
    options.add_json(parser)


def _point(row: Row) -> dict[str, object]:
    return {
        "channel": row.channel,
        "range": row.range.id,
        "point": row.point.word or row.point.value,
        "reading": row.reading,
        "low": row.point.low,
        "high": row.point.high if math.isfinite(row.point.high) else None,
        "passed": row.passed,
    }


def run(arguments: Namespace) -> int:
    standard = find_standard(arguments.device)
    if arguments.output:
        check_extension(arguments.output)
    record = readings_file.load(arguments.readings, standard)
    usual = {"site": arguments.preferences.site, "engineer": arguments.preferences.engineer}
    record.details = usual | record.details | {name: text for name in DETAILS if (text := getattr(arguments, name))}
    document = record_document(record)
    if arguments.json:
        points = [_point(row) for row in record.rows.values()]
        result_json({"device": standard.id, "verdict": record.verdict.value, "points": points})
    else:
        result(render_text(document))
    if arguments.output:
        save_report(document, arguments.output)
        say(tr("Saved {path}", path=arguments.output))
    for row in record.rows.values():
        if row.reading is None:
            where = {"n": row.channel, "range": row.range.id, "point": row.point}
            say(tr("Channel {n}, range {range}: no reading at the point {point}.", **where))
    if record.verdict is Verdict.INCOMPLETE:
        say(verdict_line(record))
    return _EXIT_CODES[record.verdict]
