from argparse import ArgumentParser, Namespace
from contextlib import closing

from app.cli import options
from app.cli.console import progress, result, result_json, say
from drivers.operations.ports import bus_on
from drivers.protocols.modbus.tables import Table
from drivers.tables.addresses import ADDRESSES, typed_address
from drivers.tables.browsing import modbus_link, read_block, signed
from drivers.transport.endpoint import Endpoint
from reports.text import columns
from translations import tr


def configure(parser: ArgumentParser) -> None:
    options.add_link(parser)
    tables = [table.value for table in Table]
    parser.add_argument("--table", choices=tables, default="holding", help=tr("which table to read (holding)"))
    parser.add_argument(
        "--start",
        type=options.checked(typed_address),
        default=0,
        metavar="N",
        help=tr("the first address, as on the wire: 288 or 0x120 (0)"),
    )
    parser.add_argument(
        "--count",
        type=options.number_type(1, len(ADDRESSES), whole=True),
        default=1,
        metavar="N",
        help=tr("how many to read (1)"),
    )
    options.add_json(parser)


def _cells(table: Table, address: int, value: int | None) -> list[str]:
    cells = [str(address), f"0x{address:04X}"]
    if value is None:
        return [*cells, tr("refused"), "", ""]
    if table.has_bits:
        return [*cells, str(value), "", ""]
    return [*cells, str(value), f"0x{value:04X}", str(signed(value))]


def run(arguments: Namespace) -> int:
    link = modbus_link(options.link_hints(arguments), options.chosen_device(arguments))
    table = Table(arguments.table)
    with closing(bus_on(link.port)) as bus, progress() as task:
        block = read_block(Endpoint(bus, link, task), table, arguments.start, arguments.count)
    if arguments.json:
        result_json([{"address": address, "value": value} for address, value in block.values.items()])
    else:
        header = [tr("Address"), "", tr("Value"), "", "" if table.has_bits else "i16"]
        result("\n".join(columns([_cells(table, *item) for item in block.values.items()], header)))
    if notice := block.notice():
        say(notice)
    return 0
