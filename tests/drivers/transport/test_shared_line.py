"""A line with other masters, other clients and other modules on it, and modules that are busy or deaf."""

import itertools
import logging
from functools import partial

import pytest

from drivers.errors import Busy, LinkError, NaladkaError, NoAnswer, NotAllowed, Refused, SharedAddress
from drivers.operations.connecting import confirm_model, connect, line_notices
from drivers.operations.reading import snapshot
from drivers.protocols.modbus.client import Modbus
from drivers.protocols.polled import polled_addresses
from drivers.scan.findings import Findings
from drivers.scan.scanning import scan
from drivers.scan.scope import Scope
from drivers.simulator import faults, gateways
from drivers.simulator.line import Burst
from drivers.task import Task
from tests.support.answers import endpoint
from tests.support.every_model import (
    LINE_CASES,
    MODBUS,
    SERIAL,
    cases,
    change_something,
    some_changes,
    speaking,
    spy_on_writes,
    valid_changes,
    virtual_time,
)
from tests.support.rig import Rig, crc

GATEWAY = "socket://127.0.0.1:4001"
"""Only a name: the rig's line is inside this process."""
SERIAL_CASES = [case for case in LINE_CASES if case[1] in SERIAL]
MODBUS_CASES = [case for case in LINE_CASES if case[1] in MODBUS]


@pytest.fixture(autouse=True)
def clock(monkeypatch):
    return virtual_time(monkeypatch)


def rigged(model, protocol, fault=None, **hints):
    rig = Rig(model, protocol, **{"timeout": 0.5, **hints})
    rig.line.interference = faults.named(fault, rig.line) if isinstance(fault, str) else fault
    return rig


def reach(rig, named=True):
    return connect(rig.bus, rig.module.link.hints(), rig.device if named else None)


def held_by(rig):
    """What the module holds, read past whatever is wrong with the line."""
    clean = Rig(rig.device.id, rig.module.link.protocol)
    clean.line.modules = rig.line.modules
    read = snapshot(clean.module)
    return read.identity | read.settings


def read_through(module):
    read = snapshot(module)
    return read.identity | read.settings


# A gateway that answers reads from a store.


def test_only_a_network_link_has_reads_that_may_be_old():
    ports = ("COM3", "/dev/ttyUSB0", "sim://mk10", GATEWAY, "TCP://h", "udp://h:1", "rfc2217://h:1")
    assert [Rig("mk10", port=port).module.read_lag for port in ports] == [0, 0, 0, 1.2, 1.2, 1.2, 1.2]


@cases(MODBUS_CASES)
@pytest.mark.parametrize("phase", [0.0, 0.5, 0.9])
def test_a_read_back_waits_for_the_gateways_store(model, protocol, phase, clock):
    rig = rigged(model, protocol, "caching", port=GATEWAY)
    before = rig.module.read_settings()
    assert before.items() <= held_by(rig).items()
    changes = some_changes(rig.module, before)
    clock.advance(phase)
    if rig.module.blocked() is False:
        rig.line.interference, caching = None, rig.line.interference
        rig.module.set_blocked(True)
        rig.line.interference = caching
    rig.module.write(changes)
    assert changes.items() <= held_by(rig).items()


@pytest.mark.parametrize("phase", [0.0, 0.5, 0.9])
@cases(MODBUS_CASES)
def test_a_whole_write_through_a_caching_gateway(model, protocol, phase, clock):
    rig = rigged(model, protocol, "caching", port=GATEWAY, clock=clock)
    changes = some_changes(rig.module, rig.module.read_settings())
    clock.advance(phase)
    assert rig.write(changes).changed == len(changes)
    assert changes.items() <= held_by(rig).items()
    rig.line.interference = None
    assert not rig.module.blocked()


@pytest.mark.parametrize("phase", [0.0, 0.5, 0.9])
@cases(MODBUS_CASES)
def test_a_write_cancelled_behind_a_caching_gateway_leaves_the_old_settings(model, protocol, phase, clock):
    rig = rigged(model, protocol, "caching", port=GATEWAY, clock=clock)
    before = held_by(rig)
    changes = some_changes(rig.module, rig.module.read_settings())
    clock.advance(phase)
    send, task = rig.module.send, Task()
    rig.module.send = lambda values: (send(values), task.cancel())
    with rig.module.working(task), pytest.raises(NaladkaError, match="holds its earlier settings again"):
        rig.write(changes)
    assert held_by(rig) == before
    rig.line.interference = None
    assert not rig.module.blocked()


def test_a_read_back_that_agrees_is_not_waited_for_and_one_that_never_does_is_an_error(clock):
    rig = rigged("mk210-302", "modbus-tcp", port="tcp://127.0.0.1")
    held = rig.module.read_settings()
    changes = some_changes(rig.module, held, 1)
    start, requests = clock.now, len(rig.sent())
    rig.module.write(changes)
    assert (len(rig.sent()) - requests, round(clock.now - start, 1)) == (2, 0)
    with pytest.raises(NotAllowed, match="read back differs"):
        rig.module.verify({key: held[key] for key in changes})
    assert 1.2 <= clock.now - start < 1.5


def test_a_write_whose_answer_is_lost_is_not_repeated_because_of_an_old_read():
    rig = rigged("mk210-302", "modbus-tcp", port="tcp://127.0.0.1")

    def lose_acknowledgements(request, deliver):
        reply = deliver(request)
        return [] if request[7] == 0x10 else reply

    rig.line.interference = faults.combined([gateways.Caching(), lose_acknowledgements])
    changes = some_changes(rig.module, rig.module.read_settings(), 1)
    writes = spy_on_writes(rig.bus)
    rig.module.write(changes)
    assert len(writes) == 1


def test_a_bit_just_written_is_not_undone_by_an_old_read_of_its_register():
    rig = rigged("mk210-302", "modbus-tcp", "caching", port="tcp://127.0.0.1")
    rig.module.send({"out1.on": True})
    rig.module.send({"out2.on": True})
    assert [rig.sim.meters()[f"out{n}"].value for n in (1, 2, 3)] == [True, True, False]


# A gateway that hands every client every reply.


@cases(SERIAL_CASES)
def test_one_reply_for_another_client_at_any_moment_changes_no_setting(model, protocol, clock):
    rig = rigged(model, protocol, port=GATEWAY)
    truth = read_through(rig.module)
    for moment in range(1, min(len(rig.sent()), 36) + 1):
        clock.advance(60)
        rig.line.interference = faults.when(moment.__eq__, gateways.other_client)
        assert read_through(rig.module) == truth, moment


@speaking("modbus-rtu", "modbus-ascii")
def test_such_a_reply_is_found_out_on_a_local_line_too(model, protocol, clock):
    rig = rigged(model, protocol)
    truth = read_through(rig.module)
    for moment in range(1, 5):
        clock.advance(60)
        rig.line.interference = faults.when(moment.__eq__, other_client_in_turn)
        assert read_through(rig.module) == truth, moment


def other_client_in_turn(request, deliver):
    """Our reply follows theirs at once, and so is ahead of the one to our next request."""
    return [Burst(0.0, burst.data) for burst in gateways.other_client(request, deliver)]


@cases(SERIAL_CASES)
@pytest.mark.parametrize("every", [1, 2, 3, 7])
def test_beside_a_busy_client_settings_are_right_or_the_error_names_it(model, protocol, every):
    rig = rigged(model, protocol, port=GATEWAY)
    truth = read_through(rig.module)
    rig.line.interference = faults.named(f"other-client:{every}", rig.line)
    try:
        assert read_through(reach(rig)) == truth
    except LinkError as error:
        assert every < 3, "a client that leaves two requests in a row alone does not stop the work"
        assert "another client" in str(error)


def test_a_comparison_is_not_misled_by_another_clients_reply():
    rig = rigged("mv110-8as", "modbus-rtu", port=GATEWAY)
    held = rig.module.read(["ch1.Peak"])
    rig.line.interference = faults.when((1).__eq__, gateways.other_client)
    assert rig.module.differing(held) == {}


def test_readings_that_move_are_polled_beside_a_client_that_reads_other_registers():
    counts = itertools.count()

    def answer(request):
        return [Burst(0.0, crc(f"01 03 02 {next(counts):04X}")), Burst(0.01, crc("01 03 04 00 00 00 00"))]

    place = endpoint(then=answer)
    with place.bus.sampling():
        samples = [Modbus(place).read(0, 1) for _ in range(5)]
    assert samples == sorted(set(samples))


def test_polling_through_a_gateway_and_reading_on_a_clean_line_cost_nothing_extra():
    local, remote = rigged("mk10", None), rigged("mk10", None, port=GATEWAY)
    for rig in (local, remote):
        rig.module.read_live()
    assert local.sent() == remote.sent()
    local = rigged("mk10", None)
    snapshot(local.module)
    assert len(local.sent()) == len(set(local.sent())) == 13


# Two modules at one address.


def with_twin(model, protocol, **hints):
    rig, twin = rigged(model, protocol, **hints), Rig(model, protocol)
    change_something(twin.module)
    rig.line.interference = partial(faults.twin, others=twin.line)
    return rig


@cases(SERIAL_CASES)
@pytest.mark.parametrize("port", ["COM3", GATEWAY])
@pytest.mark.parametrize("named", [True, False])
def test_two_modules_at_one_address_are_named_on_connecting(model, protocol, port, named):
    rig = with_twin(model, protocol, port=port)
    with pytest.raises(SharedAddress, match=f"share the address {rig.sim.address}"):
        reach(rig, named)


@cases(SERIAL_CASES)
def test_nothing_is_written_once_a_second_module_has_joined(model, protocol):
    rig = with_twin(model, protocol)
    twin, rig.line.interference = rig.line.interference, None
    changes = valid_changes(rig.module, rig.module.read_settings(), 1)
    rig.line.interference = twin
    writes = spy_on_writes(rig.bus)
    with pytest.raises(SharedAddress):
        rig.write(changes)
    assert not writes


@speaking("modbus-rtu", "modbus-ascii", "owen", "rnet")
def test_a_full_read_at_the_lines_pace_notices_the_second_module_by_itself(model, protocol):
    rig = with_twin(model, protocol)
    rig.line.paced = rig.line.interference.keywords["others"].paced = True
    with pytest.raises(LinkError, match="two modules share the address"):  # long replies collide
        snapshot(rig.module)


@speaking(*SERIAL)
def test_a_scan_names_the_shared_address(model, protocol):
    rig, findings = with_twin(model, protocol), Findings()
    scan(Scope("rig", (rig.module.link.baud,), (protocol,), addresses=(rig.sim.address,)), findings, Task(), rig.bus)
    assert not findings.found
    assert f"at address {rig.sim.address}: two modules share it" in " ".join(findings.remarks())


# Busy, and a first request that is refused.


@cases([case for case in LINE_CASES if case[1] in (*MODBUS, "owen")])
@pytest.mark.parametrize("fault", ["busy:2", "in-progress:3", "busy-after-write"])
def test_a_busy_module_is_waited_for(model, protocol, fault, clock):
    rig = rigged(model, protocol, fault, clock=clock)
    assert reach(rig, named=False).device is rig.device
    changes = some_changes(rig.module, rig.module.read_settings())
    assert rig.write(changes).changed == len(changes)
    assert changes.items() <= held_by(rig).items()


@speaking(*MODBUS, "owen")
@pytest.mark.parametrize("named", [True, False])
def test_a_module_that_stays_busy_is_not_another_model(model, protocol, named):
    with pytest.raises(Busy, match="stays busy"):
        reach(rigged(model, protocol, "busy"), named)


@cases(MODBUS_CASES)
@pytest.mark.parametrize("code", [1, 2, 3, 4, 6, 8])
@pytest.mark.parametrize("named", [True, False])
def test_an_exception_to_the_first_request_is_not_another_model(model, protocol, code, named):
    rig = rigged(model, protocol, faults.first_exception(code))
    module = reach(rig, named)
    assert module.device is rig.device
    assert read_through(module) == held_by(rig)


@pytest.mark.parametrize("refusals", [2, 3, 4, 5])
def test_a_model_is_never_said_to_be_another_than_itself(refusals):
    rig = rigged(
        "mv110-8as", "modbus-rtu", faults.when(lambda n: n <= refusals, lambda *_: [Burst(0, crc("10 91 04"))])
    )
    confirm_model(rig.module)
    assert rig.module.probe()


def test_a_module_that_only_fails_is_said_to():
    with pytest.raises(Refused, match=r"only with an error \(exception 04"):
        reach(rigged("mv110-8as", "modbus-rtu", partial(faults.busy, code=4)))


# Deaf after each reply, and slow.


@cases(LINE_CASES)
def test_with_a_pause_a_deaf_module_misses_nothing(model, protocol):
    clean, rig = rigged(model, protocol), rigged(model, protocol, "deaf", pause=0.04)
    for each in (clean, rig):
        change_something(each.module)
    assert len(rig.sent()) == len(clean.sent())
    assert line_notices(rig.module) == []


@cases(LINE_CASES)
@pytest.mark.parametrize("named", [True, False])
def test_without_one_it_is_read_right_and_the_pause_is_suggested(model, protocol, named):
    rig = rigged(model, protocol, "deaf")
    module = reach(rig, named)
    assert read_through(module) == held_by(rig)
    if module.read_settings():  # some protocols give only a name, which is too few requests to tell
        assert "--pause" in " ".join(line_notices(module))


@speaking(*MODBUS)
def test_a_write_that_fails_on_a_deaf_module_suggests_the_pause(model, protocol):
    rig = rigged(model, protocol)
    changes = some_changes(rig.module, rig.module.read_settings())
    rig = rigged(model, protocol, faults.deaf(0.2))
    with pytest.raises(NaladkaError, match="--pause"):
        rig.write(changes)


@cases(LINE_CASES)
@pytest.mark.parametrize("named", [True, False])
def test_over_a_modem_the_error_suggests_the_time_out_which_then_works(model, protocol, named, clock):
    rig = rigged(model, protocol, "modem")
    with pytest.raises(NaladkaError, match="--timeout"):
        snapshot(reach(rig, named))
    rig = rigged(model, protocol, "modem", timeout=3)
    assert read_through(reach(rig, named)) == held_by(rig)


# A PLC.


def with_plc(model, protocol):
    rig = rigged(model, protocol, "plc")
    rig.line.paced = True
    rig.line.polls.append(crc("07 03 00 00 00 01"))
    return rig


@speaking(*SERIAL)
def test_a_plc_is_heard_before_our_first_request_and_named_with_its_addresses(model, protocol):
    rig = with_plc(model, protocol)
    rig.bus.listen_first(rig.module.link)
    assert not rig.sent()
    addresses = ", ".join(map(str, sorted([7, rig.sim.address])))
    assert f"already polling rig, at the addresses {addresses}." in line_notices(rig.module)[0]


def test_the_error_and_the_scan_name_the_plc_too():
    rig, findings = with_plc("mv110-8as", "modbus-rtu"), Findings()
    with pytest.raises(NoAnswer, match="at the addresses 7, 16"):
        connect(rig.bus, {"port": "rig", "address": 40}, rig.device)
    scan(Scope("rig", (9600,), addresses=(40,)), findings, Task(), rig.bus)
    assert "at the addresses 7, 16" in " ".join(findings.remarks())


@pytest.mark.parametrize(
    ("heard", "addresses"),
    [
        (b"\x55" + crc("05 03 00 00 00 01") + crc("05 03 02 00 01") + crc("21 06 00 01 00 02"), [5, 33]),
        (b":010300000001FB\r\n:0A0300000001F2\r\n", [1, 10]),
        (b"#01\r>+1.000\r$1A6\r!000000\r", [1, 26]),
        (crc("05 03 02 00 01"), []),
        (bytes(range(200)), []),
    ],
)
def test_the_polled_addresses_are_told_from_literal_frames(heard, addresses):
    assert polled_addresses(heard) == addresses


@speaking("owen", "rnet")
def test_and_from_a_conversation_in_the_makers_protocols(model, protocol):
    rig = rigged(model, protocol)
    rig.module.probe()
    assert polled_addresses(b"".join(frame.data for frame in rig.bus.traffic.since())) == [rig.sim.address]


# Counters and the log.


def test_a_scan_of_empty_addresses_leaves_no_errors_and_no_flood(caplog):
    caplog.set_level(logging.INFO)
    rig, findings = rigged("mv110-8as", "modbus-rtu"), Findings()
    scan(Scope("rig", addresses=tuple(range(1, 40))), findings, Task(), rig.bus)
    assert len(findings.found) == 1
    assert rig.bus.traffic.counters.errors == 0
    assert [message.split()[:2] for message in caplog.messages] == [["rig:", "opened"], ["Found", "mv110-8as"]]


def test_the_log_has_each_connection_loss_and_failed_write_but_not_each_poll(caplog, clock):
    caplog.set_level(logging.INFO)
    rig = rigged("mk210-302", "modbus-tcp")
    module = reach(rig)
    for fault in (None, faults.drop_reply, faults.hang_up):
        rig.line.interference = fault
        for _ in range(20):
            try:
                module.read_live()
            except LinkError:
                clock.advance(2)
    rig.line.interference = faults.drop_reply
    for _ in range(2):
        with pytest.raises(NoAnswer):
            module.accesses[0].memory.write(470, b"\0\1")
    expected = ["opened", "Reached mk210-302", "read from address 1 (modbus-tcp) failed: NoAnswer", "lost", "opened"]
    expected += ["failed: PortLost", "write to address 1", "write to address 1"]
    assert len(caplog.messages) == len(expected), caplog.messages
    assert all(part in message for part, message in zip(expected, caplog.messages, strict=True))
