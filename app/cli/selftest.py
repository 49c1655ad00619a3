from argparse import ArgumentParser, Namespace

from app.cli import options
from app.cli.console import result, result_json
from drivers.devices.module import Check
from drivers.operations.selftest import selftest
from translations import tr


def configure(parser: ArgumentParser) -> None:
    options.add_link(parser)
    options.add_json(parser)


def describe(checks: list[Check]) -> str:
    verdicts = {True: tr("holds"), False: tr("FAILS"), None: tr("judge by eye")}
    return "\n".join(f"[{verdicts[check.passed]}] {check.assumption}: {check.seen}" for check in checks)


def run(arguments: Namespace) -> int:
    with options.connected(arguments) as module:
        checks = selftest(module)
    if arguments.json:
        result_json([{"assumption": c.assumption, "passed": c.passed, "seen": c.seen} for c in checks])
    else:
        result(f"{module.device.title}: {module.link}")
        result(describe(checks))
    return 1 if any(check.passed is False for check in checks) else 0
