"""The entry point: the window, or a command."""

import math
import sys
from argparse import Namespace
from collections.abc import Sequence

from app.cli import console, parser
from app.cli.console import say
from app.desktop.windows_console import reopen_without_console
from app.log import explain
from app.preferences import Preferences
from drivers.errors import Cancelled, NaladkaError
from translations import set_language, tr

_ENDLESS = ("app.cli.watch", "app.cli.listen", "app.cli.simulate")


def _ends_with_its_reader(arguments: Namespace) -> bool:
    """An endless command stops when `head` has had enough, unless it is recording a file of a set length."""
    if arguments.run.__module__ not in _ENDLESS:
        return False
    given = vars(arguments)
    limited = given.get("count") or given.get("duration", math.inf) < math.inf
    return not (limited and given.get("output"))


def _run(words: Sequence[str], preferences: Preferences) -> int:
    try:
        arguments = parser.parse(words)
    except SystemExit as stop:  # after --help, --version or a slip in the arguments
        console.flush()
        return int(stop.code or 0)
    opens_window = arguments.run.__module__ == parser.__name__
    if opens_window and reopen_without_console(words):
        return 0
    if _ends_with_its_reader(arguments):
        console.stop_when_unread()
    arguments.preferences = preferences
    return int(arguments.run(arguments))


def main(argv: Sequence[str] | None = None) -> int:
    console.prepare()
    preferences = Preferences.load()
    set_language(preferences.effective_language())
    try:
        return _run(sys.argv[1:] if argv is None else argv, preferences)
    except SystemExit as stop:
        return int(stop.code or 0)
    except KeyboardInterrupt:
        say(tr("Cancelled."))
        return Cancelled.exit_code
    except Exception as error:
        say(explain(error))
        return error.exit_code if isinstance(error, NaladkaError) else NaladkaError.exit_code
