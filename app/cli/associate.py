from argparse import ArgumentParser, Namespace

from app.cli.console import result
from app.desktop import association
from translations import tr


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("state", nargs="?", choices=("on", "off"), help=tr("without it, the present state is printed"))


def run(arguments: Namespace) -> int:
    if arguments.state:
        result(association.switch(arguments.state == "on"))
    else:
        result(association.describe(association.is_on()))
    return 0
