"""run.py beside a stand-in project that has no dependencies and builds itself, so that no network is needed."""

import ast
import json
import os
import shutil
import signal
import subprocess
import sys

import pytest

import run
from tests.support.rig import ROOT

PYPROJECT = """
[build-system]
requires = []
build-backend = "backend"
backend-path = ["."]

[project]
name = "naladka"
version = "1"
dependencies = ["pip"]
optional-dependencies = { can = [], test = ["absent-package"] }
"""
BACKEND = r"""
import tomllib, zipfile

def build_editable(folder, *_, **__):
    extras = tomllib.load(open("pyproject.toml", "rb"))["project"]["optional-dependencies"]
    lines = ["Metadata-Version: 2.1", "Name: naladka", "Version: 1", *(f"Provides-Extra: {e}" for e in extras)]
    lines += [f"Requires-Dist: {name}; extra == '{extra}'" for extra in extras for name in extras[extra]]
    with zipfile.ZipFile(f"{folder}/naladka-1-py3-none-any.whl", "w") as wheel:
        wheel.writestr("naladka-1.dist-info/METADATA", "\n".join(lines))
        wheel.writestr("naladka-1.dist-info/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any")
        wheel.writestr("naladka-1.dist-info/RECORD", "")
    return "naladka-1-py3-none-any.whl"
"""
PROGRAM = """
import json, os, signal, sys, time

signal.signal(signal.SIGTERM, lambda *_: sys.exit(4))
print(json.dumps({"arguments": sys.argv[1:], "folder": os.getcwd(), "prefix": sys.prefix}), flush=True)
if sys.argv[1:] == ["wait"]:
    time.sleep(60)
sys.exit(int(sys.stdin.read() or 0))
"""


def start(project, *arguments):
    env = {name: value for name, value in os.environ.items() if not name.startswith("PIP_")}
    env.update(PIP_NO_INDEX="1", PIP_CONFIG_FILE=os.devnull, LANGUAGE="en", PYTHONUTF8="1")
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    command = [sys.executable, project / "run.py", *arguments]
    return subprocess.Popen(command, cwd=project.parent, env=env, encoding="utf-8", **pipes)


def finish(process, typed=""):
    out, err = process.communicate(typed)
    return process.returncode, out, err


def test_from_a_fresh_folder_through_a_failed_installation(tmp_path):
    """One story, because making an environment is the slow part."""
    project = tmp_path / "моя папка"
    (project / "app/desktop").mkdir(parents=True)
    (project / "app/__init__.py").touch()
    shutil.copy(ROOT / "run.py", project)
    for name, text in {"pyproject.toml": PYPROJECT, "backend.py": BACKEND, "app/desktop/start.py": PROGRAM}.items():
        (project / name).write_text(text)

    twins = (start(project, "show", "щит 1.mk10") for _ in range(2))
    if os.name == "posix":  # both at once; Wine cannot tell a lock that is held from one that has failed
        twins = list(twins)
    results = [finish(twin, "3") for twin in twins]
    expected = {"arguments": ["show", "щит 1.mk10"], "folder": str(tmp_path), "prefix": str(project / ".venv")}
    assert [(code, json.loads(out)) for code, out, _ in results] == [(3, expected)] * 2
    assert sum("Setting up" in err for *_, err in results) == 1

    half_installed = next(project.glob(".venv/**/site-packages")) / "absent_package-1.dist-info"
    half_installed.mkdir()
    (half_installed / "METADATA").write_text("Metadata-Version: 2.1\nName: absent-package\nVersion: 1\n")
    code, out, err = finish(start(project, "test"))
    assert (code, out) == (2, "")
    assert "Check the internet connection" in err
    assert "Traceback" not in err

    (project / "backend.py").unlink()  # from here on any installation would fail
    assert finish(start(project))[::2] == (0, "")
    if os.name == "posix":
        waiting = start(project, "wait")
        waiting.stdout.readline()
        waiting.send_signal(signal.SIGTERM)
        assert finish(waiting)[0] == 4
        assert finish(start(project.rename(tmp_path / "moved")))[::2] == (0, "")


@pytest.fixture
def advice(tmp_path, monkeypatch, capsys):
    shutil.copy(ROOT / "pyproject.toml", tmp_path)
    for name in ("VENV", "PYTHON", "INSTALLED", "ROOT"):
        monkeypatch.setattr(run, name, tmp_path / getattr(run, name).relative_to(ROOT))

    def told():
        with pytest.raises(SystemExit) as stop:
            run.main(["--demo"])
        out, err = capsys.readouterr()
        assert (stop.value.code, out, run.installed()) == (2, "", [])
        return err

    return told


@pytest.mark.parametrize(("language", "text"), [("en", "needs Python 3.99 or newer"), ("ru_RU", "нужен Python 3.99")])
def test_an_old_python_is_named(advice, monkeypatch, language, text):
    monkeypatch.setattr(run, "OLDEST_PYTHON", (3, 99))
    monkeypatch.setenv("LANGUAGE", language)
    assert text in advice()


def test_an_old_python_can_read_the_script():
    tree = ast.parse((ROOT / "run.py").read_text(encoding="utf-8"), feature_version=(3, 7))
    imported = {alias.name for node in tree.body if isinstance(node, ast.Import) for alias in node.names}
    assert imported <= sys.stdlib_module_names - {"tomllib"}


def test_a_missing_venv_module_names_its_package(advice, monkeypatch):
    monkeypatch.setattr(run, "succeeds", lambda *command, **_: "venv" not in command)
    assert f"apt install python3.{sys.version_info.minor}-venv" in advice()


@pytest.mark.parametrize(
    ("error", "text"), [(KeyboardInterrupt, "Run the same command again"), (PermissionError, "a folder of your own")]
)
def test_a_stopped_installation_says_how_to_go_on(advice, monkeypatch, error, text):
    def stop(*_, **__):
        raise error

    monkeypatch.setattr(run, "succeeds", stop)
    assert text in advice()


@pytest.mark.parametrize("qt_loads", [True, False])
def test_the_tests_run_in_parallel_once_qt_loads(monkeypatch, qt_loads):
    extras = []
    monkeypatch.chdir(ROOT)
    monkeypatch.setattr(run, "set_up", extras.extend)
    monkeypatch.setattr(run, "succeeds", lambda *command: qt_loads)
    monkeypatch.setattr(run, "become", sys.exit)
    with pytest.raises(SystemExit) as stop:
        run.main(["test", "-k", "wire"])
    command = ["-m", "pytest", "--numprocesses=auto", "--maxprocesses=4", "-k", "wire"]
    assert (stop.value.code, extras) == (command if qt_loads else 2, ["can", "test"])
