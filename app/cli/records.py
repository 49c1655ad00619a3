from argparse import ArgumentParser, Namespace
from pathlib import Path

from app.cli import options
from app.cli.console import result, result_json, say
from calibration.records import stored
from calibration.records.folder import find, list_records
from calibration.records.stored import StoredRecord
from calibration.references import format_date
from drivers.errors import InputError
from reports.saving import save_report
from reports.text import columns, render_text
from translations import tr


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("folder", nargs="?", metavar="FOLDER", help=tr("a site; without it, the data folder"))
    parser.add_argument("number", nargs="?", metavar="NUMBER", help=tr("the record to reprint"))
    parser.add_argument("-o", "--output", type=Path, metavar="OUT", help=tr("a report to save: .txt, .html or .pdf"))
    options.add_json(parser)


def _summary(record: StoredRecord) -> dict[str, object]:
    return {
        "number": record.number,
        "device": record.device,
        "serial": record.serial,
        "date": record.date.isoformat(),
        "verdict": record.verdict.value,
        "kind": record.kind,
        "whole": record.whole,
        "reservations": record.reservations,
        "simulated": record.simulated,
        "due": record.due.isoformat() if record.due else None,
    }


def _list(folder: Path | None, arguments: Namespace) -> int:
    if arguments.output:
        raise InputError(tr("Give the number of the record to reprint."))
    listing = list_records(folder)
    if arguments.json:
        result_json([_summary(record) for record in listing.records])
    elif listing.records:
        header = [tr("Record no."), tr("Module"), tr("Serial number"), tr("Date"), tr("Verdict")]
        rows = [[r.number, r.device, r.serial or "—", format_date(r.date), r.verdict_text] for r in listing.records]
        result("\n".join(columns(rows, header)))
    else:
        say(tr("There are no records."))
    for error in listing.broken:
        say(error)
    return InputError.exit_code if listing.broken else 0


def _reprint(record: StoredRecord, arguments: Namespace) -> int:
    if arguments.output:
        save_report(record.document, arguments.output)
        say(tr("Saved {path}", path=arguments.output))
    if arguments.json:
        result_json(_summary(record))
    elif not arguments.output:
        result(render_text(record.document))
    return 0


def run(arguments: Namespace) -> int:
    """A single word is a folder if there is one of that name, then a record's file, and else a number."""
    if not arguments.folder:
        return _list(None, arguments)
    first = Path(arguments.folder)
    if arguments.number:
        return _reprint(find(arguments.number, first), arguments)
    if first.is_dir():
        return _list(first, arguments)
    return _reprint(stored.load(first) if first.is_file() else find(arguments.folder), arguments)
