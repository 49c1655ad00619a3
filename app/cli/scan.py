from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from app.cli import options
from app.cli.console import progress, result, result_json, say
from drivers.errors import LinkError, NaladkaError
from drivers.scan.findings import Finding, Findings, advice
from drivers.scan.scanning import estimate, scan
from drivers.scan.scope import SLOW_WAIT, Scope, parse_addresses, parse_list
from drivers.site.backing_up import back_up, newcomers
from drivers.site.results import exit_code, summary
from drivers.site.visiting import visit_all
from translations import tr

_LISTS = ("baud", "protocol", "parity", "data_bits")


def _list_type(parse: Callable[[str], Any]) -> Callable[[str], Any]:
    return options.checked(parse)


def configure(parser: ArgumentParser) -> None:
    options.add_port(parser, tr("a port, or hosts: tcp://HOST, tcp://FIRST-LAST, tcp://NET/24"))
    for name, metavar, text in (
        ("baud", "B,B|all", tr("the speeds to try (the factory ones)")),
        ("protocol", "P,P|all", tr("the protocols to try (modbus-rtu; modbus-tcp on tcp://)")),
        ("parity", "P,P|all", tr("the parities to try (none)")),
        ("data_bits", "7|8|all", tr("data bits")),
    ):
        flag = f"--{name.replace('_', '-')}"
        parser.add_argument(flag, type=_list_type(partial(parse_list, name)), metavar=metavar, help=text)
    parser.add_argument(
        "--addresses", type=_list_type(parse_addresses), default=(), metavar="1-247", help=tr("the addresses to try")
    )
    parser.add_argument("--sweep", action="store_true", help=tr("settings unknown: try all that no flag narrows"))
    parser.add_argument("--slow", action="store_true", help=tr("wait 1 s per address, for gateways and long delays"))
    parser.add_argument(
        "--timeout", type=options.link_type("timeout"), metavar="SECONDS", help=tr("wait this long per address")
    )
    options.add_pause(parser)
    options.add_rts(parser, Scope.rts)
    parser.add_argument("--save", type=Path, metavar="FOLDER", help=tr("read the modules found into this site"))
    options.add_json(parser)


def _scope(arguments: Namespace) -> Scope:
    lists: list[Any] = [getattr(arguments, n) or (parse_list(n, "all") if arguments.sweep else ()) for n in _LISTS]
    speeds, protocols, parities, data_bits = lists
    wait = arguments.timeout or (SLOW_WAIT if arguments.slow else None)
    pause = arguments.pause or Scope.pause
    return Scope(
        arguments.port, speeds, protocols, parities, data_bits, arguments.addresses, wait, pause, arguments.rts
    )


def _line(finding: Finding) -> str:
    model = f" ({finding.device.id})" if finding.device else ""
    serial = tr(" no. {serial}", serial=finding.serial) if finding.serial else ""
    return f"{finding.title}{model}{serial}: {finding.link}"


def _entry(finding: Finding) -> dict[str, object]:
    link = finding.link
    line = {"baud": link.baud, "parity": link.parity, "stop_bits": link.stop_bits, "data_bits": link.data_bits}
    return {
        "device": finding.device.id if finding.device else None,
        "address": link.address,
        **(dict.fromkeys(line) if link.protocol == "modbus-tcp" else line),
        "protocol": link.protocol,
        "port": link.port,
        "serial": finding.serial or None,
    }


def _save(folder: Path, findings: list[Finding]) -> int:
    members = newcomers(folder, findings)
    with progress() as task:
        results = visit_all(members, partial(back_up, False), task)
    for outcome in results:
        say("\n".join([f"{outcome.path}: {outcome.verdict}", *outcome.notes]))
    say("\n".join(summary(results)) if members else tr("No module was added: none is both known and new to the site."))
    return exit_code(results)


def run(arguments: Namespace) -> int:
    scope = _scope(arguments)
    if arguments.save:
        newcomers(arguments.save, [])  # a wrong folder is named before the long work
    say(tr("Scanning takes about {seconds} s. Ctrl+C stops it.", seconds=max(1, round(estimate(scope)))))
    findings = Findings(lambda finding: (say if arguments.json else result)(_line(finding)))
    stopped = None
    try:
        with progress() as task:
            scan(scope, findings, task)
    except NaladkaError as error:
        stopped = error
    if arguments.json and (findings.found or not stopped):
        result_json([_entry(finding) for finding in findings.modules()])
    for remark in findings.remarks():
        say(remark)
    if stopped:
        raise stopped
    if not findings.found:
        say("\n".join([tr("Nothing was found."), *(f"- {line}" for line in advice(scope.port))]))
        return LinkError.exit_code
    say(tr("Found: {count}.", count=len(findings.found)))
    return _save(arguments.save, findings.modules()) if arguments.save else 0
