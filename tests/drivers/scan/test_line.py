"""Scans of simulated lines, through the command line."""

import socket
from contextlib import ExitStack
from functools import partial

import pytest

from drivers.errors import Cancelled
from drivers.protocols.modbus import framing
from drivers.protocols.owen import frames
from drivers.scan.findings import Findings
from drivers.scan.scanning import scan
from drivers.scan.scope import Scope
from drivers.simulator import faults
from drivers.simulator.line import Burst, Line
from drivers.simulator.rack import line_named, port_name, simulate
from drivers.simulator.servers import TcpServer
from drivers.task import Task
from tests.support.rig import crc


@pytest.fixture
def scanned(naladka):
    def run(port, addresses, *more):
        done = naladka("scan", "--port", port, "--addresses", addresses, "--json", *more)
        done.found = [(item["device"], item["address"], item["baud"], item["protocol"]) for item in done.json]
        return done

    return run


def mute_on_unknown_functions(request, deliver):
    """As a module that takes a function its manual does not list for noise."""
    replies = deliver(request)
    adu = replies and (framing.decode("modbus-rtu", replies[0].data) or framing.decode("modbus-ascii", replies[0].data))
    return [] if adu and adu.pdu[0] & 0x80 and adu.pdu[1] == 1 else replies


def stranger(request, deliver):
    """A Modbus device at address 5 that has none of our registers."""
    return [Burst(0, crc(bytes([5, request[1] | 0x80, 2])))] if request[0] == 5 else deliver(request)


def test_every_model_is_named_by_reads_alone(scanned, pty):
    specs = ("mk10@3", "mds-ao-2ui@5", "mk110-4dn-4r@40", "mv110-8as@200", "mk210-302@1")
    server = pty(*map(simulate, specs), strict=True)
    functions = set()

    def watched(request, deliver):
        if adu := framing.decode("modbus-rtu", request):
            functions.add(adu.pdu[0])
        return mute_on_unknown_functions(request, deliver)

    server.line.interference = watched
    done = scanned(server.name, "1,3,5,40,200", "--timeout", 0.15)
    assert (done.code, [found[:3] for found in done.found]) == (
        0,
        [
            ("mk210-302", 1, 9600),
            ("mk10", 3, 4800),
            ("mds-ao-2ui", 5, 9600),
            ("mk110-4dn-4r", 40, 9600),
            ("mv110-8as", 200, 9600),
        ],
    )
    assert functions == {0x03, 0x11}


@pytest.mark.parametrize(
    ("protocol", "specs"),
    [
        ("modbus-ascii", ["mk110-4dn-4r@4", "mv110-8as@8"]),
        ("owen", ["mk110-4dn-4r@4", "mv110-8as@8"]),
        ("dcon", ["mds-ao-2ui@3", "mk110-4dn-4r@4", "mv110-8as@8"]),
        ("rnet", ["mds-ao-2ui@3"]),
    ],
)
def test_each_protocol_finds_its_models(scanned, protocol, specs):
    port = port_name(f"{spec}:{protocol}" for spec in specs)
    line_named(port).interference = mute_on_unknown_functions
    done = scanned(port, "3-5,8-9", "--baud", 9600, "--protocol", protocol)
    assert [f"{device}@{address}" for device, address, _, _ in done.found] == specs
    assert {found[3] for found in done.found} == {protocol}


def test_a_module_that_answers_at_every_speed_and_protocol_is_listed_once_at_its_own_speed(scanned):
    done = scanned(
        "sim://mk10@1,mv110-8as@16", "1,16", "--baud", "115200,9600,4800", "--protocol", "modbus-rtu,owen,dcon"
    )
    assert done.found == [("mk10", 1, 4800, "modbus-rtu"), ("mv110-8as", 16, 9600, "modbus-rtu")]
    assert [item["stop_bits"] for item in done.json] == [2, 1]


def test_modules_that_share_an_address_at_different_speeds_are_all_listed(scanned, naladka):
    port = "sim://mv110-8as@16,mv110-8as@32,mk10@16?strict"
    link = ("--port", port, "--device", "mv110-8as", "--address", 32, "--yes")
    assert naladka("set", *link, "network.BPS=19200", "network.PrtY=even").code == 0
    assert naladka("set", *link, "--baud", 19200, "--parity", "even", "network.Addr=16").code == 0
    done = scanned(port, "16", "--baud", "4800,9600,19200", "--parity", "all")
    assert [(item["device"], item["baud"], item["parity"]) for item in done.json] == [
        ("mk10", 4800, "none"),
        ("mv110-8as", 9600, "none"),
        ("mv110-8as", 19200, "even"),
    ]


def test_an_owen_module_is_listed_at_its_base_even_with_11_bit_addresses(scanned, naladka):
    port = "sim://mv110-8as@16"
    link = ("--port", port, "--device", "mv110-8as", "--protocol", "owen")
    assert naladka("set", *link, "network.A.Len=11", "network.Addr=800", "--yes").code == 0
    for addresses in ("100", "800-801"):
        done = scanned(port, addresses, "--baud", 9600, "--protocol", "owen")
        assert done.found == [("mv110-8as", 800, 9600, "owen")]


def test_a_module_that_refuses_its_name_at_its_further_owen_addresses_is_listed_once(scanned):
    def refusing(request, deliver):
        frame = frames.decode(request)
        if frame and frame.address_in(8) in range(21, 28):
            error = frame._replace(hash=0x0233, data=b"\x28" + frame.hash.to_bytes(2), read=False)
            return [Burst(0, frames.encode(error))]
        return deliver(request)

    line_named("sim://mv110-8as@20").interference = refusing
    for addresses in ("19-28", "27"):
        done = scanned("sim://mv110-8as@20", addresses, "--baud", 9600, "--protocol", "owen")
        assert done.found == [("mv110-8as", 20, 9600, "owen")]


def test_a_module_that_gives_its_name_at_each_of_its_owen_addresses_is_listed_once(scanned):
    def at_any_address(request, deliver):
        frame = frames.decode(request)
        replies = deliver(frames.encode(frame._replace(address=20))) if 20 <= frame.address < 28 else []
        return [Burst(0, frames.encode(frames.decode(r.data)._replace(address=frame.address))) for r in replies]

    line_named("sim://mv110-8as@20").interference = at_any_address
    for addresses in ("19-28", "23"):
        done = scanned("sim://mv110-8as@20", addresses, "--baud", 9600, "--protocol", "owen")
        assert done.found == [("mv110-8as", 20, 9600, "owen")]


def test_an_unknown_device_is_listed_as_unknown_once(scanned):
    line_named("sim://mk10@4").interference = stranger
    assert [found[:2] for found in scanned("sim://mk10@4", "4-5").found] == [("mk10", 4), (None, 5)]


def test_garbled_replies_suggest_two_modules(scanned):
    done = scanned("sim://mk10@2,mk10@2,mk10@3", "2-3", "--baud", 4800)
    assert [found[1] for found in done.found] == [3]
    assert "Garbled replies at address 2: two modules" in done.err


def test_overlapping_owen_ranges_are_flagged(scanned):
    done = scanned("sim://mv110-8as@16,mk110-4dn-4r@23,mk110-4dn-4r@27", "16,23,27", "--baud", 9600)
    assert len(done.found) == 3
    assert done.err.count("The OWEN addresses") == 1
    assert "(from 23) overlap. Move the second to 24 or above" in done.err


@pytest.mark.parametrize("code", [0x0A, 0x0B])
@pytest.mark.parametrize("scheme", ["tcp", "socket"])
def test_a_gateways_word_for_an_absent_unit_is_not_a_module(scanned, scheme, code):
    line = Line([simulate("mk10@7")])

    def gateway(request, deliver):
        adu = framing.decode("modbus-tcp" if scheme == "tcp" else "modbus-rtu", request)
        replies = stranger(framing.encode("modbus-rtu", adu), deliver)
        pdu = framing.decode("modbus-rtu", replies[0].data).pdu if replies else bytes([adu.pdu[0] | 0x80, code])
        return [Burst(0, framing.encode("modbus-tcp" if scheme == "tcp" else "modbus-rtu", adu._replace(pdu=pdu)))]

    line.interference = gateway
    with TcpServer(line, scheme=scheme) as server:
        done = scanned(server.name, "1-12", "--timeout", 5)
    assert done.found[-1][2] == (4800 if scheme == "socket" else None)
    assert [found[:2] for found in done.found] == [(None, 5), ("mk10", 7)]


def test_replies_that_miss_the_short_wait_make_the_scan_go_back(scanned):
    port = "sim://mk10@3,mk10@4"
    line_named(port).interference = partial(faults.late, seconds=0.17)
    assert [found[:2] for found in scanned(port, "2-7", "--baud", 9600).found] == [("mk10", 3), ("mk10", 4)]


def test_the_slow_mode_waits_for_a_long_delay(scanned):
    port = "sim://mk10@3"
    line_named(port).interference = faults.when(lambda number: number == 1, partial(faults.late, seconds=0.7))
    assert scanned(port, "3", "--baud", 9600, "--slow").found == [("mk10", 3, 9600, "modbus-rtu")]


def test_an_echo_is_no_module_and_nothing_found_comes_with_advice(scanned):
    line_named("sim://mk10@9").interference = faults.echo
    done = scanned("sim://mk10@9", "1-2", "--baud", 9600, "--protocol", "all")
    assert (done.code, done.json) == (3, [])
    for words in ("A and B", "4800 8N2", "diagnostic port", "JP2", "INIT"):
        assert words in done.err


def test_a_line_that_never_falls_quiet_points_to_a_second_master(scanned):
    poll = crc("21 03 00 10 00 02")
    chatter = [Burst(0.01 * n, poll) for n in range(1, 500)]
    line_named("sim://mk10@9").interference = faults.when(lambda number: number == 1, lambda *_: chatter)
    done = scanned("sim://mk10@9", "1-2", "--baud", 9600)
    assert done.json == []
    assert "second master" in done.err
    assert "Garbled" not in done.err


def test_results_come_at_once_and_outlive_a_cancel():
    task = Task(lambda done, total, text: reports.append((done, total)))
    findings, reports = Findings(lambda finding: task.cancel()), []
    with pytest.raises(Cancelled):
        scan(Scope("sim://mk10@16,mk10@2", (4800,)), findings, task)
    assert [finding.link.address for finding in findings.found] == [16]
    assert 0 < reports[0][0] < reports[1][0] < reports[1][1]


def test_a_typed_range_of_hosts(scanned):
    with TcpServer(Line([simulate("mk210-312")]), scheme="tcp") as server, ExitStack() as stack:
        number = int(server.name.rpartition(":")[2])
        closed = stack.enter_context(socket.socket())
        try:
            closed.bind(("127.0.0.2", number))
        except OSError:
            pytest.skip("this system has one loopback address")
        for port, addresses in ((f"tcp://127.0.0.1-2:{number}", "1"), (server.name, "1-247")):
            done = scanned(port, addresses)
            assert done.found == [("mk210-312", 1, None, "modbus-tcp")]
            assert done.json[0]["port"] == server.name


def test_bad_arguments_and_a_missing_port(naladka, tmp_path):
    assert naladka("scan").code == 2
    assert naladka("scan", "--port", "sim://mk10", "--addresses", "9-1").code == 2
    assert naladka("scan", "--port", "tcp://").code == 2
    missing = naladka("scan", "--port", tmp_path / "tty")
    assert (missing.code, "does not exist" in missing.err) == (3, True)
