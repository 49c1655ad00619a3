from argparse import ArgumentParser, Namespace
from pathlib import Path

from app.cli import options
from app.cli.console import result, result_json, say
from drivers.devices.catalogue import add_description, all_devices
from drivers.devices.described import library
from drivers.errors import InputError
from drivers.model.device import Device
from drivers.model.param import Role
from reports.text import columns
from translations import tr


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("action", choices=list(_ACTIONS), help=tr("list the models, check a description, or add it"))
    parser.add_argument("file", nargs="?", type=Path, metavar="FILE", help=tr("the description"))
    options.add_json(parser)
    parser.epilog = tr("To make a description from a register table: naladka model import TABLE -o FILE.toml")


def _facts(device: Device) -> dict[str, object]:
    return {
        "model": device.id,
        "title": device.title,
        "vendor": device.vendor,
        "built_in": not device.description,
        "from_table_alone": device.from_table_alone,
        "named_only": device.named_only,
        "parameters": len(device.params),
    }


def _remarks(device: Device) -> str:
    remarks = []
    if device.description:
        remarks.append(tr("your description"))
    if device.named_only:
        remarks.append(tr("used only when named"))
    return ", ".join(remarks)


def _list(arguments: Namespace) -> None:
    devices = all_devices()
    if arguments.json:
        result_json([_facts(device) for device in devices])
    else:
        result("\n".join(columns([(device.id, device.listed_title, _remarks(device)) for device in devices])))
    for error in library.added().errors:
        say(tr("Warning: {text}", text=error))


def _file(arguments: Namespace) -> Path:
    if arguments.file is None:
        raise InputError(tr("Name the description: naladka model {action} FILE.", action=arguments.action))
    return Path(arguments.file)


def _tell(device: Device, arguments: Namespace) -> None:
    if arguments.json:
        result_json(_facts(device))
        return
    result(
        tr(
            "{model} ({title}): no mistakes found. Settings: {settings}; readings: {live}; controls: {controls}.",
            model=device.id,
            title=device.title,
            settings=len(device.stored),
            live=len(device.having(Role.LIVE)),
            controls=len(device.having(Role.CONTROL)),
        )
    )
    if device.named_only:
        say(tr("No value has expect, so the model is used only when named, and a scan does not find it."))


def _check(arguments: Namespace) -> None:
    _tell(library.load(_file(arguments)), arguments)


def _add(arguments: Namespace) -> None:
    replaces = library.would_replace(library.load(_file(arguments)))
    device = add_description(_file(arguments))
    _tell(device, arguments)
    say(tr("Added. Name it with --device {model}.", model=device.id))
    if replaces:
        say(
            tr(
                "The earlier description of that name is kept in {folder}. Files saved with it keep their own.",
                folder=library.folder(),
            )
        )


_ACTIONS = {"list": _list, "check": _check, "add": _add}


def run(arguments: Namespace) -> int:
    _ACTIONS[arguments.action](arguments)
    return 0
