from argparse import ArgumentParser, Namespace
from dataclasses import asdict
from ipaddress import IPv4Address

from app.cli import options
from app.cli.console import progress, result, result_json, say
from drivers.devices.mk210.kinds import IpAddress
from drivers.errors import LinkError
from drivers.operations.assigning.batch import CAUTION, Assignment, Batch, State
from drivers.operations.assigning.plan import MOST_MODULES, NO_GATEWAY, USUAL_MASK, Plan
from translations import tr

_WAIT = 300


def configure(parser: ArgumentParser) -> None:
    address = options.checked(IpAddress().accept)
    for flag, default, text in (
        ("--interface", None, tr("this computer's address on the modules' network")),
        ("--first", None, tr("the first address to give")),
        ("--mask", USUAL_MASK, tr("the subnet mask; {value} by default", value=USUAL_MASK)),
        ("--gateway", NO_GATEWAY, tr("the gateway; none by default")),
    ):
        parser.add_argument(flag, type=address, default=default, required=default is None, metavar="IP", help=text)
    parser.add_argument(
        "--count",
        type=options.number_type(1, MOST_MODULES, whole=True),
        default=1,
        metavar="N",
        help=tr("how many modules; one by default"),
    )
    parser.add_argument(
        "--wait",
        type=options.number_type(0.1),
        default=_WAIT,
        metavar="S",
        help=tr("stop after so many seconds without a press; {value} by default", value=_WAIT),
    )
    parser.add_argument("--json", action="store_true", help=tr("print the assignments as JSON"))


def _line(assignment: Assignment) -> str:
    return "  ".join(filter(None, (assignment.mac, str(assignment.ip), assignment.name, assignment.verdict)))


def run(arguments: Namespace) -> int:
    def tell(assignment: Assignment) -> None:
        if arguments.json or assignment.state is State.OFFERED:
            say(_line(assignment))
        else:
            result(_line(assignment))

    addresses = (arguments.interface, arguments.first, arguments.mask, arguments.gateway)
    interface, first, mask, gateway = map(IPv4Address, addresses)
    batch = Batch(Plan(interface, first, mask, gateway, arguments.count), listener=tell)
    say(CAUTION)
    say(tr("Press the service button of each module briefly, one module after another."))
    try:
        with progress() as task:
            batch.run(task, arguments.wait)
    finally:  # addresses that were given before Ctrl+C or an error must not go unrecorded
        if arguments.json:
            result_json({"modules": [asdict(each) | {"ip": str(each.ip)} for each in batch.assignments]})
        say(batch.summary())
    return 0 if batch.confirmed == arguments.count else LinkError.exit_code
