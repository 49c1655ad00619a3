from argparse import ArgumentParser, Namespace
from pathlib import Path

from app.cli import options
from app.cli.console import progress, say
from app.cli.show import print_settings
from drivers.files.refreshing import save_over
from drivers.model.validation import validate
from drivers.operations.reading import snapshot
from translations import tr


def configure(parser: ArgumentParser) -> None:
    options.add_link(parser)
    parser.add_argument("-o", "--output", type=Path, metavar="FILE", help=tr("save the settings to this file"))
    options.add_json(parser)


def run(arguments: Namespace) -> int:
    with options.connected(arguments) as module, progress() as task, module.working(task):
        file = snapshot(module)
    if notice := module.absence_notice(file.settings):
        say(notice)
    if arguments.output:
        if kept := save_over(arguments.output, file).copy:
            say(tr("The file that was there is kept as {path}", path=kept))
        say(tr("Saved {path}", path=arguments.output))
    if arguments.json or not arguments.output:
        print_settings(file, arguments.json)
    for problem in validate(file.device, file.settings):
        say(tr("Warning: {text}", text=problem))
    return 0
