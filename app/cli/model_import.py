from argparse import ArgumentParser, Namespace
from pathlib import Path

from app.cli.console import say
from drivers.errors import InputError
from drivers.tables.addresses import Numbering, UnclearAddresses
from drivers.tables.draft import save_draft
from drivers.tables.importing import import_file
from drivers.tables.orders import ORDERS
from translations import tr


def configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "table", type=Path, metavar="TABLE", help=tr("a register table (.csv, .xlsx) or a Rapid SCADA template (.xml)")
    )
    parser.add_argument(
        "-o", "--output", type=Path, required=True, metavar="FILE.toml", help=tr("the description to save")
    )
    parser.add_argument(
        "--addresses",
        choices=[numbering.value for numbering in Numbering],
        help=tr("how the table numbers its registers, where that is unclear"),
    )
    parser.add_argument("--order", choices=ORDERS, default="", help=tr("the byte order of 32-bit values (abcd)"))
    parser.add_argument("--model", default="", metavar="NAME", help=tr("the name for --device; the file's by default"))
    parser.add_argument("--title", default="", metavar="TEXT", help=tr("the model's name as it is shown"))


def run(arguments: Namespace) -> int:
    numbering = Numbering(arguments.addresses) if arguments.addresses else None
    try:
        draft = import_file(arguments.table, numbering, arguments.order)
    except UnclearAddresses as error:
        advice = tr(
            "Say how to take them: --addresses wire (as they are, in decimal), --addresses reference "
            "(40001 is holding register 0), --addresses from-one or --addresses hex."
        )
        raise InputError(f"{arguments.table}, {error} {advice}") from error
    kept = save_draft(draft, arguments.output, arguments.title, arguments.model)
    for remark in draft.remarks():
        say(remark)
    if kept:
        say(tr("The file that was there is kept as {path}", path=kept))
    say(draft.summary())
    say(tr("Saved {path}", path=arguments.output))
    return 0
