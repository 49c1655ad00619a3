# coding: utf-8
"""Sets Naladka up in .venv on first use, then runs it. Needs only Python.

    python run.py [ARGUMENT...]         the program; try --demo or --help
    python run.py test [ARGUMENT...]    the tests; arguments go to pytest
    python run.py bench [NAME...]       the benchmarks
    python run.py bundle                a self-contained folder for a laptop with no Python; on Windows, an installer

The syntax stays within Python 3.6, so that an old Python gets as far as the advice.
"""

import locale
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path
from typing import IO, List, NoReturn

OLDEST_PYTHON = (3, 11)
ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
INSTALLED = VENV / "naladka-installed.txt"
"""The requirements that the last finished installations met, one a line."""

TASKS = {
    "test": ("test", ["-m", "pytest", "--numprocesses=auto", "--maxprocesses=4"]),
    "bench": ("test", ["-m", "benchmarks"]),
    "bundle": ("bundle", ["-m", "bundle.build"]),
}
"""Each with its extra in pyproject.toml and its arguments to Python."""


def say(english: str, russian: str) -> None:  # A syntax error here means Python 2. Run: python3 run.py
    names = [os.environ.get(name) for name in ("LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG")]
    language = next(filter(None, names), None) or locale.setlocale(locale.LC_CTYPE)
    print(russian if language.lower().startswith("ru") else english, file=sys.stderr, flush=True)


def fail(english: str, russian: str) -> NoReturn:
    say(english, russian)
    sys.exit(2)


def check_python() -> None:
    if sys.version_info < OLDEST_PYTHON:
        found, oldest = sys.version.split()[0], ".".join(map(str, OLDEST_PYTHON))
        fail(
            f"Naladka needs Python {oldest} or newer, and this is {found}. Install a newer one from python.org "
            f"or your system's packages, and start run.py with it, for example: python{oldest} run.py",
            f"Для Naladka нужен Python {oldest} или новее, а запущен {found}. Установите новую версию с python.org "
            f"или из пакетов системы и запустите run.py ею, например: python{oldest} run.py",
        )


def requirements(extras: List[str]) -> List[str]:
    import tomllib

    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    return [*project["dependencies"], *(line for extra in extras for line in project["optional-dependencies"][extra])]


def installed() -> List[str]:
    """Nothing, if the environment has lost the Python that it was made from."""
    try:
        lines = (VENV / "pyvenv.cfg").read_text(encoding="utf-8").splitlines()
        homes = [line.partition("=")[2].strip() for line in lines if line.startswith("home")]
        if PYTHON.exists() and all(Path(home).exists() for home in homes):
            return INSTALLED.read_text(encoding="utf-8").splitlines()
    except (OSError, ValueError):
        pass
    return []


def succeeds(*command: object, quiet: bool = False) -> bool:
    """Standard input and output belong to the program, so a set-up step gets neither."""
    output = subprocess.DEVNULL if quiet else sys.stderr.fileno()
    return not subprocess.call(list(map(str, command)), stdin=subprocess.DEVNULL, stdout=output, stderr=output)


def wait_for_turn(lock: IO[bytes]) -> None:
    """Two first runs at once must not install over each other. The system frees the lock of a killed run."""
    if sys.platform == "win32":
        import errno
        import msvcrt

        while True:
            try:
                msvcrt.locking(lock.fileno(), msvcrt.LK_LOCK, 1)
                return
            except OSError as error:
                if error.errno != errno.EDEADLOCK:  # which means: still held after ten seconds
                    raise
    else:
        import fcntl

        fcntl.flock(lock, fcntl.LOCK_EX)


def make_environment() -> None:
    # pip marks a package last, but would take one that an interruption left unmarked for installed.
    for record in list(VENV.glob("[Ll]ib/**/site-packages/*.dist-info")):
        if not (record / "INSTALLER").exists():
            shutil.rmtree(record)
    if PYTHON.exists() and succeeds(PYTHON, "-I", "-m", "pip", "list", quiet=True):
        return
    if not succeeds(sys.executable, "-I", "-m", "venv", "--clear", VENV):
        package = f"python3.{sys.version_info.minor}-venv"
        fail(
            f"Python could not make the environment {VENV}. On Debian or Ubuntu run “sudo apt install {package}” "
            "and try again. The folder must be on a local disk with about 1 GB free.",
            f"Python не смог создать окружение {VENV}. В Debian или Ubuntu выполните «sudo apt install {package}» "
            "и повторите запуск. Папка должна быть на локальном диске, где свободно около 1 ГБ.",
        )


def install(extras: List[str]) -> None:
    say(
        f"Setting up {VENV}. This happens once, needs the internet and takes a few minutes.",
        f"Идёт установка в {VENV}. Она выполняется один раз, требует интернета и занимает несколько минут.",
    )
    make_environment()
    options = ["--disable-pip-version-check", "--no-input", "--prefer-binary", "--retries", "2"]
    if not succeeds(PYTHON, "-I", "-m", "pip", "install", *options, "--editable", f"{ROOT}[{','.join(extras)}]"):
        fail(
            "The installation failed; the cause is above. Check the internet connection (behind a proxy, set "
            "HTTPS_PROXY) and the free disk space, then run the same command again. For a laptop with no internet, "
            "run “python run.py bundle” on a connected one: see resources/help/en/installing.md.",
            "Установка не удалась, причина указана выше. Проверьте подключение к интернету (при работе через прокси "
            "задайте HTTPS_PROXY) и свободное место на диске, затем повторите команду. Для ноутбука без интернета "
            "выполните «python run.py bundle» на компьютере с интернетом: см. resources/help/ru/installing.md.",
        )
    packages = [marker.parent for marker in ROOT.glob("*/__init__.py")]
    succeeds(PYTHON, "-I", "-m", "compileall", *packages, quiet=True)  # as pip does for a wheel: a quick first start
    INSTALLED.write_text("\n".join(sorted({*installed(), *requirements(extras)})), encoding="utf-8")


def set_up(extras: List[str]) -> None:
    needed = set(requirements(extras))
    if needed.issubset(installed()):
        return
    try:
        with (ROOT / ".venv.lock").open("ab") as lock:
            wait_for_turn(lock)
            if not needed.issubset(installed()):
                install(extras)
    except KeyboardInterrupt:
        fail(
            "The installation was interrupted. Run the same command again to finish it.",
            "Установка прервана. Чтобы завершить её, повторите ту же команду.",
        )
    except OSError as error:
        fail(
            f"Cannot set up in {ROOT}: {error}. Copy the project to a folder of your own and run it there.",
            f"Установка в {ROOT} невозможна: {error}. Скопируйте проект в свою папку и запустите его оттуда.",
        )


def become(arguments: List[str]) -> NoReturn:
    """Hand the terminal, the signals and the exit code to the environment's Python."""
    command = [str(PYTHON), *arguments]
    if sys.platform == "win32":
        # Windows has no exec. The console sends Ctrl+C to the program too, which decides when to stop.
        for number in (signal.SIGINT, signal.SIGBREAK):
            signal.signal(number, lambda *_: None)
        sys.exit(subprocess.call(command))
    os.execv(command[0], command)


def main(arguments: List[str]) -> NoReturn:
    check_python()
    if not arguments or arguments[0] not in TASKS:
        set_up(["can"])
        become(["-P", str(ROOT / "app" / "desktop" / "start.py"), *arguments])
    extra, command = TASKS[arguments[0]]
    set_up(["can", extra])
    os.chdir(ROOT)
    if not succeeds(PYTHON, "-m", "app.desktop.display"):
        sys.exit(2)
    become([*command, *arguments[1:]])


if __name__ == "__main__":
    main(sys.argv[1:])
