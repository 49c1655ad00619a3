import shutil
import sys

import pytest

from tests.app.desktop.screen import Desktop


@pytest.fixture
def desktop(tmp_path):
    """A virtual screen with a new user on it."""
    tools = ("Xvfb", "xdotool", "xdg-open", "xdg-mime", "update-mime-database", "gio")
    if sys.platform != "linux" or not all(map(shutil.which, tools)):
        pytest.skip(f"needs Linux with {', '.join(tools)}")
    with Desktop(tmp_path) as started:
        yield started
