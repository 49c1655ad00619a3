from argparse import ArgumentParser, Namespace
from pathlib import Path

from app.cli.console import say
from app.diagnostics import save_diagnostics, suggested_name
from translations import tr


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("-o", "--output", type=Path, metavar="FILE", help=tr("the text file to save"))


def run(arguments: Namespace) -> int:
    path = arguments.output or suggested_name()
    save_diagnostics(path, {})
    say(tr("Saved {path}", path=path))
    return 0
