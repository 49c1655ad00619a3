"""Starts the window, or passes the files to the one that is already open."""

from collections.abc import Sequence
from contextlib import closing
from pathlib import Path

from app.cli.console import say
from app.desktop.display import check_display
from app.preferences import Preferences
from translations import tr


def launch(paths: Sequence[Path], demo: bool, preferences: Preferences) -> int:
    check_display()
    from app.desktop.instance import Instance, Request

    request = Request(tuple(paths), demo)
    with closing(Instance()) as instance:
        if instance.claim(request):
            from app.desktop.application import Application

            Application(preferences).run(request, instance)
        else:
            say(tr("Naladka is already running, so its window has taken over."))
    return 0
