import os
from contextlib import ExitStack

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
os.environ["NALADKA_KEEP_AWAKE"] = "0"

import pytest
from hypothesis import HealthCheck, settings

from app.main import main
from drivers.devices import guarding
from drivers.simulator import rack
from drivers.simulator.line import Line
from drivers.simulator.servers import PtyServer
from tests.support import com_port
from tests.support.cabinet import Cabinet
from tests.support.rig import Result
from translations import set_language

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    """Each test has its own data folder, its own simulated lines, and English."""
    monkeypatch.setenv("NALADKA_HOME", str(tmp_path / "home"))
    monkeypatch.setenv("LANGUAGE", "en")
    # A line that a test has cut for good is not waited for in real time; ``virtual_time`` brings the patience back.
    monkeypatch.setattr(guarding, "PATIENCE", 1.0)
    set_language("en")
    rack.forget_lines()
    return tmp_path / "home"


@pytest.fixture
def naladka(capsys, qapp):
    """Runs the command line in this process. (A PDF must find the widget application, not make its own.)"""

    def run(*arguments):
        capsys.readouterr()
        code = main([str(argument) for argument in arguments])
        return Result(code, *capsys.readouterr())

    return run


@pytest.fixture
def cabinet(naladka, tmp_path):
    return lambda specs, name="Шкаф 1": Cabinet(naladka, tmp_path / name, specs)


@pytest.fixture
def pty():
    """Serves simulated modules on a real pseudo-terminal, a COM port under Wine; the server's ``name`` is the port."""
    if os.name == "nt" and not com_port.SERVICE:
        pytest.skip("Windows has no pseudo-terminals")
    server = com_port.ComServer if os.name == "nt" else PtyServer
    with ExitStack() as stack:
        yield lambda *modules, **options: stack.enter_context(server(Line(modules, **options)))


@pytest.fixture
def user(qtbot, monkeypatch):
    """The real main window and someone to work it."""
    from tests.support.window import User

    someone = User(monkeypatch)
    yield someone
    someone.leave()
