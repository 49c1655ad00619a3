"""The flags that commands share, and the connection that the LINK flags describe."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace, _ActionsContainer
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import asdict
from pathlib import Path

from app.cli.console import say
from drivers.devices.catalogue import all_devices, find_device
from drivers.devices.module import Module
from drivers.errors import InputError, WrongModel
from drivers.files import journal, settings_file
from drivers.files.settings_file import SettingsFile
from drivers.model.device import Device
from drivers.model.difference import chosen_roles
from drivers.model.kinds import Integer, Number
from drivers.model.link import FIELDS, PARITIES, PROTOCOLS, LineFormat, is_ethernet, link_value
from drivers.model.param import Role
from drivers.model.values import Value, Values
from drivers.operations import recovery
from drivers.operations.connecting import connect, line_notices
from drivers.operations.ports import bus_on
from reports.document import Author
from translations import tr


def checked(convert: Callable[[str], Value]) -> Callable[[str], Value]:
    """An argparse type that keeps our own message."""

    def check(text: str) -> Value:
        try:
            return convert(text)
        except InputError as error:
            raise ArgumentTypeError(str(error)) from error

    return check


def link_type(name: str) -> Callable[[str], Value]:
    return checked(lambda text: link_value(name, text))


def number_type(low: float, high: float = 1e9, whole: bool = False) -> Callable[[str], Value]:
    return checked((Integer if whole else Number)(low, high).accept)


class _ModelList:
    """It needs every descriptor, so its text is made only when the help is printed."""

    def __str__(self) -> str:
        devices = all_devices()
        return tr(
            "{models}; from a register table alone: {others}",
            models=", ".join(device.id for device in devices if not device.from_table_alone),
            others=", ".join(device.id for device in devices if device.from_table_alone),
        ) + tr("; or the path of a description")


def add_link(parser: ArgumentParser) -> None:
    group = parser.add_argument_group(
        "LINK", tr("What is left out comes from the file, then from the factory settings.")
    )
    device = group.add_argument("--device", metavar="MODEL")
    device.const, device.help = _ModelList(), "%(const)s"
    for name, metavar, text in (
        (
            "port",
            "P",
            "COM3, /dev/ttyUSB0, tcp://HOST, socket://HOST:PORT, udp://HOST:PORT, rfc2217://HOST:PORT, sim://MODEL",
        ),
        ("address", "N", tr("the module's address; in Modbus TCP also 0 or 255")),
        ("baud", "B", tr("the speed in bit/s")),
        ("parity", "|".join(PARITIES), tr("the parity")),
        ("stop_bits", "1|2", tr("stop bits")),
        ("data_bits", "7|8", tr("data bits")),
        ("protocol", "NAME", ", ".join(PROTOCOLS)),
        ("address_bits", "8|11", tr("the length of an OWEN address")),
        ("checksum", "on|off", tr("whether DCON uses a checksum; found out if not given")),
        ("timeout", "SECONDS", tr("how long to wait for a reply (0.5)")),
    ):
        group.add_argument(f"--{name.replace('_', '-')}", type=link_type(name), metavar=metavar, help=text)
    add_pause(group)
    add_rts(group)


def add_pause(parser: _ActionsContainer) -> None:
    text = tr("the least time from a reply to the next request (0)")
    parser.add_argument("--pause", type=link_type("pause"), metavar="SECONDS", help=text)


def add_rts(parser: _ActionsContainer, default: str | None = None) -> None:
    text = tr("the level of RTS while sending, for an adapter whose direction it switches (off)")
    parser.add_argument("--rts", type=link_type("rts"), default=default, metavar="high|low|off", help=text)


def add_port(parser: ArgumentParser, text: str) -> None:
    """For a command that works on a whole line."""
    parser.add_argument("--port", required=True, type=link_type("port"), metavar="P", help=text)


def add_json(parser: ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help=tr("print JSON"))


def add_roles(parser: ArgumentParser) -> None:
    parser.add_argument("--with-calibration", action="store_true", help=tr("include calibration values"))
    parser.add_argument("--with-network", action="store_true", help=tr("include network values"))


def add_yes(parser: ArgumentParser) -> None:
    parser.add_argument("-y", "--yes", action="store_true", help=tr("do not ask"))


def add_write_flags(parser: ArgumentParser) -> None:
    add_yes(parser)
    parser.add_argument("--dry-run", action="store_true", help=tr("only show what would change"))
    add_allow_alarms(parser)


def add_allow_alarms(parser: ArgumentParser) -> None:
    parser.add_argument("--allow-alarms", action="store_true", help=tr("go on even if outputs would become active"))


def add_keep_protection(parser: ArgumentParser) -> None:
    parser.add_argument("--keep-protection", action="store_true", help=tr("refuse a change that weakens protection"))


def add_author(parser: ArgumentParser) -> None:
    parser.add_argument("--site", metavar="NAME", help=tr("the site's name, for the report"))
    parser.add_argument("--engineer", metavar="NAME", help=tr("who signs the report"))


def roles(arguments: Namespace) -> set[Role]:
    return chosen_roles(arguments.with_calibration, arguments.with_network)


def author(arguments: Namespace) -> Author:
    return Author(arguments.site or arguments.preferences.site, arguments.engineer or arguments.preferences.engineer)


def link_hints(arguments: Namespace, file: SettingsFile | None = None) -> Values:
    given = {name: value for name in FIELDS if (value := getattr(arguments, name, None)) is not None}
    hints = dict(file.link) if file else {}
    # A file's protocol does not carry over between an Ethernet port and a serial one.
    if "port" in given and is_ethernet(given["port"]) != is_ethernet(hints.get("port", "")):
        hints = {name: value for name, value in hints.items() if name != "protocol" or "port" not in hints}
    # An I2C bridge has line settings of its own, which have nothing to do with the module's RS-485.
    if "protocol" in given and (given["protocol"] == "i2c") != (hints.get("protocol") == "i2c"):
        hints = {name: value for name, value in hints.items() if name not in asdict(LineFormat())}
    return hints | given


def _named_device(name: str) -> Device:
    """A described model may be left only in a settings file, or in the journal."""
    if Path(name).suffix.lower() == Device.extension:
        return settings_file.load(Path(name)).device
    try:
        return find_device(name)
    except InputError:
        for entry in journal.of_described():
            if entry.device.id == name:
                return entry.device
        raise


def chosen_device(arguments: Namespace, file: SettingsFile | None = None) -> Device | None:
    if not arguments.device or (file and arguments.device == file.device.id):
        return file.device if file else None
    device = _named_device(arguments.device)
    if file and device is not file.device:
        raise WrongModel.of_file(file.device.title, device.title)
    return device


@contextmanager
def connected(arguments: Namespace, file: SettingsFile | None = None, releasing: bool = False) -> Iterator[Module]:
    """The identified module. Work that was left unfinished on it is pointed out.

    A command that is ``releasing`` the block needs no advice if the block is all that is left.
    """
    hints = link_hints(arguments, file)
    with closing(bus_on(str(hints.get("port", "")))) as bus:
        module = connect(bus, hints, chosen_device(arguments, file))
        for notice in line_notices(module):
            say(notice)
        if entries := recovery.unfinished(module):
            say(recovery.describe(entries))
            if not (releasing and all(recovery.ends_with_release(entry) for entry in entries)):
                say(tr("To put it right, run “naladka recover” with the same link flags."))
        for line in recovery.other_reminders(module):
            say(line)
        yield module
