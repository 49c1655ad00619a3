from argparse import ArgumentParser, Namespace
from pathlib import Path

from app.cli import options
from app.cli.console import result, say
from drivers.errors import InputError
from drivers.files import settings_file
from reports.catalogue import SETUP, reports_of
from reports.saving import save_report
from reports.text import render_text
from translations import tr


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help=tr("a settings file"))
    parser.add_argument("-o", "--output", type=Path, metavar="OUT", help=tr("a report to save: .txt, .html or .pdf"))
    parser.add_argument(
        "--kind", default=SETUP.id, help=tr("setup, or a model's own report such as setpoints, logic, order or sticker")
    )
    options.add_author(parser)


def run(arguments: Namespace) -> int:
    file = settings_file.load(arguments.file)
    kinds = {kind.id: kind for kind in reports_of(file.device)}
    if arguments.kind not in kinds:
        raise InputError(tr("“{text}” is not one of: {choices}.", text=arguments.kind, choices=", ".join(kinds)))
    document = kinds[arguments.kind].make(file, options.author(arguments))
    if arguments.output:
        save_report(document, arguments.output)
        say(tr("Saved {path}", path=arguments.output))
    else:
        result(render_text(document))
    return 0
