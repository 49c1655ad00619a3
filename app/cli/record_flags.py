"""What the commands that issue a record share: its details, where it goes, and the verdict's exit code."""

from argparse import ArgumentParser, Namespace, _ArgumentGroup
from collections.abc import Collection
from pathlib import Path

from calibration import references
from calibration.record import DETAILS, OPERATIONS, Record, Verdict
from drivers.errors import InputError
from reports.saving import check_extension
from translations import tr

EXIT_CODES = {Verdict.PASSED: 0, Verdict.FAILED: 1, Verdict.INCOMPLETE: 2}


def add(parser: ArgumentParser, without: Collection[str] = ()) -> _ArgumentGroup:
    parser.add_argument("-o", "--output", type=Path, metavar="OUT", help=tr("a report to save: .txt, .html or .pdf"))
    parser.add_argument("--folder", type=Path, metavar="FOLDER", help=tr("the site to keep the record with"))
    group = parser.add_argument_group(tr("Details for the record"))
    for name, label in DETAILS.items():
        if name not in without:
            group.add_argument(f"--{name.replace('_', '-')}", metavar="TEXT", help=str(label).replace("%", "%%"))
    text = tr("a saved reference instrument; may be repeated")
    group.add_argument("--reference", action="append", default=[], metavar="SERIAL", help=text)
    return group


def check(arguments: Namespace) -> None:
    """Before any work."""
    if arguments.output:
        check_extension(arguments.output)
    if arguments.folder and not arguments.folder.is_dir():
        raise InputError(tr("{path} is not a folder.", path=arguments.folder))


def fill(record: Record, arguments: Namespace) -> None:
    usual = {"site": arguments.preferences.site, "engineer": arguments.preferences.engineer}
    given = {name: text for name in (*DETAILS, *OPERATIONS) if (text := getattr(arguments, name, None))}
    record.details = usual | record.details | given
    record.references = list(dict.fromkeys([*record.references, *map(references.find, arguments.reference)]))
