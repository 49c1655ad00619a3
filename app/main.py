"""The entry point: the window, or a command."""

import io
import os
import sys
from collections.abc import Sequence

from app.cli import parser
from app.cli.console import say
from app.log import explain
from app.preferences import Preferences
from drivers.errors import Cancelled, NaladkaError
from translations import set_language, tr


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    preferences = Preferences.load()
    set_language(preferences.effective_language())
    try:
        arguments = parser.parse(sys.argv[1:] if argv is None else argv)
        arguments.preferences = preferences
        return int(arguments.run(arguments))
    except SystemExit as stop:
        return int(stop.code or 0)
    except KeyboardInterrupt:
        say(tr("Cancelled."))
        return Cancelled.exit_code
    except BrokenPipeError:  # the reader, such as `head`, has had enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except Exception as error:
        say(explain(error))
        return error.exit_code if isinstance(error, NaladkaError) else NaladkaError.exit_code
