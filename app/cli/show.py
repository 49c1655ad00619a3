from argparse import ArgumentParser, Namespace
from pathlib import Path

from app.cli import options
from app.cli.console import result, result_json, say
from drivers.files import settings_file
from drivers.files.settings_file import SettingsFile
from drivers.model.validation import validate
from reports.text import columns
from translations import tr


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help=tr("a settings file"))
    options.add_json(parser)


def print_settings(file: SettingsFile, as_json: bool) -> None:
    device, settings = file.device, file.settings
    if as_json:
        result_json({"device": device.id, "identity": file.identity, "settings": settings})
        return
    rows = [(key, device.show(key, value, settings), str(device.by_key[key].label)) for key, value in settings.items()]
    heading = [
        (tr("Module"), f"{device.title} ({device.id})"),
        *device.identity_rows(file.identity),
        *file.names.rows(),
    ]
    result("\n".join([*columns(heading), "", *columns(rows)]))


def print_problems(file: SettingsFile) -> None:
    for problem in validate(file.device, file.settings):
        say(tr("Cannot be written: {text}", text=problem) if problem.error else tr("Warning: {text}", text=problem))


def run(arguments: Namespace) -> int:
    file = settings_file.load(arguments.file)
    print_settings(file, arguments.json)
    print_problems(file)
    return 0
