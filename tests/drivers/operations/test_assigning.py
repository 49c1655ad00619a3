"""Addresses by the service button. Every socket here is on loopback."""

import errno
import socket
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from ipaddress import IPv4Address
from unittest.mock import Mock

import pytest

from drivers.errors import Cancelled, InputError, PortBusy
from drivers.operations.assigning import batch as batch_module
from drivers.operations.assigning import frames, network
from drivers.operations.assigning.batch import Batch
from drivers.operations.assigning.plan import Plan
from drivers.task import Task
from tests.support.buttons import HOME, call, loopback_buttons

A, B, C = "E4:1E:0A:00:00:01", "E4:1E:0A:00:00:02", "E4:1E:0A:00:00:03"


@pytest.fixture
def buttons(monkeypatch):
    with loopback_buttons(monkeypatch) as made:
        yield made


def plan(count=1, interface=HOME, first="127.0.0.10", mask="255.255.255.0", gateway="127.0.0.254"):
    return Plan(*map(IPv4Address, (interface, first, mask, gateway)), count)


@contextmanager
def running(asked):
    batch, task = Batch(asked), Task()
    with ThreadPoolExecutor(1) as pool:
        done = pool.submit(batch.run, task)
        try:
            yield batch
            done.result(60)
        finally:
            task.cancel()


def outcome(batch):
    return [(each.mac, str(each.ip), each.state) for each in batch.assignments]


def test_the_offer_and_the_acknowledgement_byte_for_byte(buttons):
    def expected(kind):
        head = "02 01 06 00 DE AD BE EF 00 00 80 00 00 00 00 00 7F 00 00 0A" + " 00" * 8 + " E4 1E 0A 00 00 01"
        options = f"35 01 {kind} 36 04 7F 00 00 01 01 04 FF FF FF 00 03 04 7F 00 00 FE 33 04 00 01 51 80 FF"
        return bytes.fromhex(head + " 00" * 202 + " 63 82 53 63 " + options)

    with running(plan()) as batch:
        assert buttons.ask(call(1, A, options="00 0C 02 35 01")) == expected("02")
        assert buttons.ask(call(3, A, options="36 04 7F 00 00 01")) == expected("05")
        assert outcome(batch) == [(A, "127.0.0.10", "offered")]
        buttons.serve("127.0.0.10", A)
    assert outcome(batch) == [(A, "127.0.0.10", "confirmed")]
    assert (batch.assignments[0].name, batch.assignments[0].remark) == ("MU210-402", "")


def test_each_module_gets_the_next_free_address_and_a_repeat_the_same(buttons):
    buttons.serve("127.0.0.12", C)
    with running(plan(2, gateway="127.0.0.11")) as batch:
        assert [buttons.press(mac) for mac in (A, A, B, A)] == ["127.0.0.10", "127.0.0.10", "127.0.0.13", "127.0.0.10"]
        buttons.serve("127.0.0.10", A)
        buttons.serve("127.0.0.13", B, "mv210-202")
    assert outcome(batch) == [(A, "127.0.0.10", "confirmed"), (B, "127.0.0.13", "confirmed")]


def test_what_is_not_ours_gets_no_answer(buttons):
    with running(plan()) as batch:
        buttons.send(call(3, B))  # nothing was offered to it
        assert buttons.ask(call(1, A))[28:34].hex(":").upper() == A
        buttons.send(call(1, B))  # one more than the count
        buttons.send(call(3, A, xid="00 00 00 01"))
        buttons.send(call(3, A, options="36 04 7F 00 00 09"))  # it takes another computer's offer
        buttons.send(b"noise")
        assert buttons.ask(call(1, A, xid="00 00 00 07"))[4:8] == b"\0\0\0\7"
        buttons.serve("127.0.0.10", A)
    assert len(batch.assignments) == 1


def test_a_datagram_that_is_cut_short_or_of_another_type_is_no_press():
    whole = call(1, A)
    assert not any(frames.decode(whole[:size]) for size in range(243))
    assert frames.decode(call(2, A)) is None


def test_an_acknowledgement_alone_confirms_nothing(buttons, monkeypatch):
    monkeypatch.setattr(batch_module, "PATIENCE", 0)
    with running(plan()) as batch:
        buttons.send(call(1, A))
        buttons.send(call(3, A))
    assert outcome(batch) == [(A, "127.0.0.10", "unconfirmed")]


@pytest.mark.parametrize(
    ("mac", "stored", "state", "remark"),
    [(B, None, "unconfirmed", f"gives the MAC {B}"), (A, "127.0.0.99", "confirmed", "stored address is 127.0.0.99")],
)
def test_the_read_tells_another_module_and_an_address_that_may_not_last(buttons, mac, stored, state, remark):
    with running(plan()) as batch:
        buttons.serve(buttons.press(A), mac, stored=stored)
    assert batch.assignments[0].state == state
    assert remark in batch.assignments[0].verdict


def test_a_busy_port_is_named_and_a_cancel_frees_it(buttons):
    first, task = Batch(plan()), Task()
    with pytest.raises(PortBusy, match="Close any other program"):
        Batch(plan())
    task.cancel()
    with pytest.raises(Cancelled):
        first.run(task)
    Batch(plan()).close()


@pytest.mark.parametrize(
    ("wrong", "message"),
    [
        ({"mask": "255.0.255.0"}, "not a subnet mask"),
        ({"first": "127.0.0.255"}, "No device can have"),
        ({"first": "127.0.1.10"}, "outside the modules' subnet"),
        ({"gateway": "127.0.1.1"}, "gateway is outside"),
        ({"first": "127.0.0.252", "count": 3}, "too few free addresses"),
    ],
)
def test_a_plan_that_cannot_work_is_refused(wrong, message):
    with pytest.raises(InputError, match=message):
        plan(**wrong)


def test_the_computer_and_the_factory_address_are_never_given():
    addresses = plan(2, "192.168.1.98", "192.168.1.97", gateway="0.0.0.0").addresses()  # arithmetic: no socket
    assert [next(addresses).packed[3] for _ in range(2)] == [97, 100]


def test_nothing_leaves_a_loopback_interface():
    assert network.usual_route(IPv4Address(HOME)) == network.Route((HOME, 50068), 50067, 502)


def test_another_interface_broadcasts_from_its_own_address(monkeypatch):
    """On a stand-in for the socket, so that nothing is bound or sent."""
    fake, interface = Mock(), IPv4Address("192.0.2.1")
    monkeypatch.setattr(socket, "socket", lambda *_: fake)
    network.ButtonPort(interface, network.usual_route(interface)).send(b"offer")
    assert fake.bind.call_args_list[0].args == (("192.0.2.1", 50067),)
    fake.sendto.assert_called_once_with(b"offer", ("255.255.255.255", 50068))
    fake.bind.side_effect = OSError(errno.EADDRNOTAVAIL, "")
    with pytest.raises(InputError, match=r"has no address 192\.0\.2\.1"):
        network.ButtonPort(interface, network.usual_route(interface))


def test_the_command_prints_what_was_confirmed(buttons, naladka, monkeypatch):
    run = Batch.run

    def run_with_a_press(*arguments):
        hand = threading.Thread(target=lambda: buttons.serve(buttons.press(A), A))
        hand.start()
        run(*arguments)
        hand.join()

    monkeypatch.setattr(Batch, "run", run_with_a_press)
    done = naladka("assign-ip", "--interface", HOME, "--first", "127.0.0.10", "--json")
    assert done.code == 0
    module = {"mac": A, "ip": "127.0.0.10", "state": "confirmed", "name": "MU210-402", "remark": ""}
    assert done.json == {"modules": [module]}


def test_the_command_fails_if_no_button_is_pressed(buttons, naladka):
    done = naladka("assign-ip", "--interface", HOME, "--first", "127.0.0.10", "--wait", "0.1")
    assert (done.code, done.out) == (3, "")
    assert "0 of 1. No press was heard" in done.err
