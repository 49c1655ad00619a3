"""Chooses the command, and imports only that one."""

import argparse
import re
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path

from app import VERSION
from translations import LANGUAGES, Lazy, set_language, tr

COMMANDS = {
    "ports": Lazy("list the serial ports"),
    "scan": Lazy("find the modules on a port"),
    "read": Lazy("read a module's settings"),
    "show": Lazy("print a settings file"),
    "write": Lazy("write a settings file to a module"),
    "set": Lazy("change single values in a module"),
    "compare": Lazy("compare a file with another file or a module"),
    "report": Lazy("make a report from a settings file"),
    "watch": Lazy("print or record live values"),
    "command": Lazy("run one of a module's own commands, such as reset"),
    "recover": Lazy("put a module right after an interrupted write or calibration"),
    "archive": Lazy("download a module's archive"),
    "assign-ip": Lazy("give new Мх210 modules IP addresses by their service buttons"),
    "verify": Lazy("judge a table of verification readings"),
    "prove": Lazy("prove the setpoints of an МК10's channel with a programmable source"),
    "records": Lazy("list the saved records, or reprint one"),
    "listen": Lazy("decode a line's traffic without sending"),
    "registers": Lazy("read raw registers of any Modbus device"),
    "site": Lazy("check, back up, write or report a folder of modules"),
    "model": Lazy("list the models, or check and add a description of your own"),
    "model import": Lazy("make a description from a register table"),
    "selftest": Lazy("check on a module, by reads alone, what was assumed about it"),
    "associate": Lazy("open settings files by a double-click: on or off"),
    "diagnostics": Lazy("save versions, ports and the log in one file"),
    "simulate": Lazy("serve simulated modules on a pseudo-terminal or a TCP port"),
}

_ARGPARSE = {
    text.message: text
    for text in (
        Lazy("usage: "),
        Lazy("options"),
        Lazy("positional arguments"),
        Lazy("show this help message and exit"),
        Lazy("%(prog)s: error: %(message)s\n"),
        Lazy("argument %(argument_name)s: %(message)s"),
        Lazy("the following arguments are required: %s"),
        Lazy("unrecognized arguments: %s"),
        Lazy("expected one argument"),
        Lazy("expected at least one argument"),
        Lazy("invalid choice: %(value)r (choose from %(choices)s)"),
        Lazy("invalid %(type)s value: %(value)r"),
        Lazy("not allowed with argument %s"),
    )
}
# argparse takes its own words from gettext's `_`.
vars(argparse)["_"] = lambda message: str(_ARGPARSE.get(message, message))


def _new_parser(name: str, description: str, epilog: str = "") -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        name,
        description=description,
        epilog=epilog,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("--lang", choices=list(LANGUAGES), help=tr("the language of messages"))
    return parser


def _open_window(arguments: argparse.Namespace) -> int:
    from app.launch import launch

    return launch(arguments.files, arguments.demo, arguments.preferences)


def _window_parser() -> argparse.ArgumentParser:
    lines = [f"  {name:<13} {summary}" for name, summary in COMMANDS.items()]
    epilog = "\n".join([tr("commands (naladka COMMAND --help tells more):"), *lines])
    parser = _new_parser(
        "naladka", tr("Configures I/O and protection modules. With no command, opens the window."), epilog
    )
    parser.add_argument("files", nargs="*", type=Path, metavar="FILE", help=tr("settings files or a site folder"))
    parser.add_argument("--demo", action="store_true", help=tr("connect a simulated rack"))
    parser.add_argument("--version", action="version", version=f"Naladka {VERSION}", help=tr("print the version"))
    parser.set_defaults(run=_open_window)
    return parser


def parse(argv: Sequence[str]) -> argparse.Namespace:
    words = list(argv)
    for word, following in zip(words, [*words[1:], ""], strict=False):
        code = following if word == "--lang" else word.removeprefix("--lang=") if word.startswith("--lang=") else ""
        if code in LANGUAGES:
            set_language(code)
    position = 2 if words[:1] == ["--lang"] else 1 if words and words[0].startswith("--lang=") else 0
    name = words[position] if position < len(words) else ""
    if (both := " ".join(words[position : position + 2])) in COMMANDS:
        name = both
    if name in COMMANDS:
        del words[position : position + len(name.split())]
        command = import_module("app.cli." + re.sub("[- ]", "_", name))
        parser = _new_parser(f"naladka {name}", str(COMMANDS[name]))
        command.configure(parser)
        parser.set_defaults(run=command.run)
    else:
        parser = _window_parser()
        if re.fullmatch(r"[a-z]+", name) and not Path(name).exists():
            parser.error(tr("“{name}” is neither a command nor a file. See naladka --help.", name=name))
    # Left to itself, parse_intermixed_args cuts seven characters off the usage, whatever its language.
    parser.usage = parser.format_usage().removeprefix(tr("usage: ")).rstrip()
    return parser.parse_intermixed_args(words)
