from argparse import ArgumentParser, Namespace
from pathlib import Path

from app.cli import options
from app.cli.console import result, result_json, say
from drivers.devices.guarding import condition_of
from drivers.errors import InputError, WrongModel
from drivers.files import settings_file
from drivers.model.difference import compare
from drivers.operations.reading import snapshot
from reports.comparison import comparison_blocks, comparison_report
from reports.document import Document
from reports.saving import save_report
from reports.text import render_text
from translations import tr


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help=tr("a settings file"))
    parser.add_argument("other", nargs="?", type=Path, metavar="FILE", help=tr("another file; without it, the module"))
    parser.add_argument("-o", "--output", type=Path, metavar="OUT", help=tr("a report to save: .txt, .html or .pdf"))
    options.add_link(parser)
    options.add_roles(parser)
    options.add_author(parser)
    options.add_json(parser)


def run(arguments: Namespace) -> int:
    left = settings_file.load(arguments.file)
    remarks: list[str] = []
    if arguments.other and arguments.port:
        raise InputError(tr("Give a second file or a port, not both."))
    if arguments.other:
        right, names = settings_file.load(arguments.other), (str(arguments.file), str(arguments.other))
        if right.device is not left.device:
            raise WrongModel.of_file(right.device.title, left.device.title)
    else:
        with options.connected(arguments, left) as module:
            right, names = snapshot(module), (str(arguments.file), tr("Module"))
            remarks = condition_of(module).lines()
        if notice := module.absence_notice(right.settings):
            say(notice)
    comparison = compare(left.device, left.settings, right.settings, options.roles(arguments))
    comparison.check_not_empty()
    for remark in remarks:
        say(left.names.text(remark))
    if arguments.json:
        result_json([{"key": item.key, "left": item.left, "right": item.right} for item in comparison.differences])
    else:
        result(render_text(Document(tr("Comparison"), comparison_blocks(left, right, names, comparison))))
    if arguments.output:
        save_report(comparison_report(left, right, names, comparison, options.author(arguments)), arguments.output)
    return 1 if comparison.differences else 0
