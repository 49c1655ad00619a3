"""What real lines do, on a real pseudo-terminal or socket, in every protocol that it applies to."""

from functools import partial

import pytest

from drivers.errors import ForeignReply, Garbled, NaladkaError, NoAnswer, Refused
from drivers.operations.connecting import attach
from drivers.operations.planning import plan_write
from drivers.operations.writing import carry_out
from drivers.simulator import faults
from drivers.simulator.line import Burst
from drivers.simulator.rack import simulate
from tests.support.every_model import (
    LINE_CASES,
    MODBUS,
    SERIAL,
    cases,
    change_something,
    moving_changes,
    some_changes,
    speaking,
    wired,
)
from tests.support.rig import FakeClock


def look(module):
    """A short read, which any model answers in any protocol."""
    return module.probe()


@speaking(*SERIAL)
@pytest.mark.parametrize("fault", [faults.echo, faults.echo_apart, faults.echo_in_pieces])
def test_an_echoing_adapter_needs_no_setting(model, protocol, fault):
    with wired(model, protocol) as rig:
        changes = some_changes(rig.module, rig.module.read_settings(), 1)
        plan = plan_write(rig.module, changes) if changes else None
        rig.bus.close()  # so that nothing is known of the adapter
        errors = rig.counters.errors
        rig.line.interference = fault
        assert look(rig.module)
        if plan:
            assert carry_out(rig.module, plan).changed == 1
        assert rig.counters.errors == errors


@speaking(*SERIAL)
def test_an_echo_with_no_module_is_no_answer(model, protocol):
    with wired(model, protocol) as rig:
        changes = some_changes(rig.module, rig.module.read_settings(), 1)
        rig.bus.close()
        rig.line.interference = faults.combined([faults.echo, faults.drop_request])
        rig.hurry(0.03)
        for work in ([partial(rig.module.send, changes)] if changes else []) + [rig.module.probe]:
            with pytest.raises(NoAnswer, match="No answer"):
                work()


@speaking()
@pytest.mark.parametrize(("before", "after"), [(b"\x00", b""), (b"\xff", b""), (b"", b"\x00"), (b"\xff\x00", b"\xff")])
def test_idle_bytes_around_a_reply_are_noise(model, protocol, before, after):
    with wired(model, protocol) as rig:
        truth, errors = rig.module.read_live().values, rig.counters.errors
        rig.line.interference = partial(faults.noise, before=before, after=after)
        assert rig.module.read_live().values == truth
        assert rig.counters.noise >= len(before + after)
        assert rig.counters.errors == errors


@speaking(*MODBUS)
def test_an_exception_wrapped_in_zeros_is_that_exception(model, protocol):
    with wired(model, protocol) as rig:
        rig.line.interference = faults.padded_exception
        with pytest.raises(Refused, match="exception 08"):
            rig.module.read_live()


@speaking()
def test_a_reply_in_bursts_ends_by_its_length(model, protocol):
    with wired(model, protocol) as rig:
        identity, errors = rig.module.read_identity(), rig.counters.errors
        rig.line.interference = faults.bursts
        assert rig.module.read_identity() == identity
        assert look(rig.module)
        assert rig.counters.errors == errors


@speaking()
def test_a_late_reply_is_never_another_requests_data(model, protocol):
    """The reply to the first request is held back until a later one is out, and comes ahead of that one's."""
    with wired(model, protocol) as rig:
        truth = rig.module.read_settings(), rig.module.read_live().values
        kept = []

        def hold_back(request, deliver):
            reply = deliver(request)
            if not kept:
                kept.append((request, reply))
                return []
            if request != kept[0][0] and len(kept) == 1:
                kept.append(None)
                return [*kept[0][1], *(Burst(0.005, burst.data) for burst in reply)]
            return reply

        rig.hurry(0.3)
        rig.line.interference = hold_back
        assert (rig.module.read_settings(), rig.module.read_live().values) == truth
        assert rig.counters.silences


@speaking(*MODBUS)
@pytest.mark.parametrize("fault", ["wrong-address", "wrong-function", "wrong-length"])
def test_a_reply_to_something_else_is_not_accepted(model, protocol, fault):
    with wired(model, protocol) as rig:
        rig.line.interference = faults.named(fault, rig.line)
        rig.hurry()
        with pytest.raises(NoAnswer) as caught:
            rig.module.read_settings()
        if protocol != "modbus-tcp":
            assert caught.type is ForeignReply
            assert "second master" in str(caught.value)


@speaking(*SERIAL)
def test_another_masters_traffic_is_passed_over(model, protocol):
    with wired(model, protocol) as rig:
        truth = rig.module.read_settings(), rig.module.read_live().values
        rig.line.interference = faults.second_master()
        assert (rig.module.read_settings(), rig.module.read_live().values) == truth


@speaking(*SERIAL)
def test_only_another_masters_traffic_gives_a_hint(model, protocol):
    with wired(model, protocol) as rig:
        rig.module.read_live()
        request, reply = (frame.data for frame in rig.bus.traffic.since()[-2:])
        rig.line.interference = lambda *_: [Burst(0.0, request + reply)]
        rig.module.endpoint.link = rig.module.link.updated({"address": 99, "timeout": 0.1})
        with pytest.raises(ForeignReply, match="second master"):
            look(rig.module)


@speaking()
@pytest.mark.parametrize("fault", [faults.corrupt, faults.cut_short])
def test_damage_is_retried_and_told_from_silence(model, protocol, fault):
    with wired(model, protocol) as rig:
        assert look(rig.module)
        silences = rig.counters.silences
        rig.hurry(0.15)
        rig.line.interference = faults.when(lambda number: number == 1, fault)
        assert look(rig.module)
        rig.line.interference = fault
        with pytest.raises(Garbled, match="damaged"):
            look(rig.module)
        assert rig.counters.damaged + rig.counters.late > rig.counters.silences - silences


@speaking()
def test_silence_is_counted_as_silence(model, protocol):
    with wired(model, protocol) as rig:
        rig.line.interference = faults.drop_reply
        rig.hurry(0.02)
        with pytest.raises(NoAnswer, match="No answer") as caught:
            look(rig.module)
        assert caught.type is NoAnswer
        assert rig.counters.silences >= 3
        assert not rig.counters.damaged


@speaking(*SERIAL)
@pytest.mark.parametrize("acknowledged", [True, False])
def test_a_new_address_is_confirmed_by_reading_there(model, protocol, acknowledged):
    with wired(model, protocol) as rig:
        held = rig.module.read_settings()
        changes = {key: value for key, value in moving_changes(rig.device, held).items() if value == 77}
        if not changes:
            pytest.skip("this protocol does not reach the address")
        rig.line.interference = faults.moving(rig.line, acknowledged)
        rig.hurry(0.15)
        outcome = carry_out(rig.module, plan_write(rig.module, changes))
        assert rig.sim.address == rig.module.link.address == 77
        assert "address 77" in str(outcome)


@cases([case for case in LINE_CASES if case[1] in MODBUS])
def test_a_refused_merged_read_is_split(model, protocol):
    with wired(model, protocol) as rig:
        truth = rig.module.read_settings(), rig.module.read_live().values
        rig.line.interference = faults.no_merged_reads
        assert (rig.module.read_settings(), rig.module.read_live().values) == truth
        refusals = rig.counters.refusals
        rig.module.read_live()
        assert rig.counters.refusals == refusals, "what was refused once is not asked again"


@speaking(*MODBUS)
def test_only_an_item_that_is_really_missing_fails_and_is_named(model, protocol):
    with wired(model, protocol) as rig:
        rig.line.interference = partial(faults.no_merged_reads, most=0)
        with pytest.raises(Refused, match=r"^\w+\.\S+.*exception 02"):
            rig.module.read_settings()


@speaking(*MODBUS)
@pytest.mark.parametrize("code", [0x0A, 0x0B])
def test_a_gateways_exception_is_absence_and_a_modules_own_is_presence(model, protocol, code):
    with wired(model, protocol) as rig:
        rig.hurry(0.2)
        rig.line.interference = partial(faults.gateway, code=code)
        assert not rig.module.answers_at(rig.module.link.updated({"address": 99}))
        with pytest.raises(NoAnswer, match="gateway"):
            attach(rig.bus, rig.device, rig.module.link.updated({"address": 99})).read_settings()
        rig.line.interference = faults.padded_exception
        assert rig.module.answers_at(rig.module.link)


@speaking("modbus-tcp")
def test_a_scan_does_not_list_the_units_that_a_gateway_answers_for(model, protocol, naladka):
    with wired(model, protocol) as rig:
        rig.line.interference = faults.gateway
        found = naladka("scan", "--port", rig.server.name, "--addresses", "1-4", "--json").json
        assert [(unit["device"], unit["address"]) for unit in found] == [(model, rig.sim.address)]


@speaking()
def test_the_server_parts_requests_that_arrive_together(model, protocol):
    with wired(model, protocol) as rig:
        look(rig.module)
        request, reply = (frame.data for frame in rig.bus.traffic.since()[-2:])
        port, received = rig.bus.open(rig.module.link.format), b""
        port.write(request * 2)
        while len(received) < 2 * len(reply) and (chunk := port.read(3)):
            received += chunk
        assert received == reply * 2


@speaking(*SERIAL)
def test_two_identical_modules_never_mix(model, protocol):
    with wired(model, protocol) as rig:
        rig.line.modules.append(simulate(f"{model}@40", protocol, FakeClock()))
        twin = attach(rig.bus, rig.device, rig.module.link.updated({"address": 40}))
        for knob in rig.sim.knobs:
            rig.sim.set_input(knob.key, knob.high)
        rig.sim.clock.advance(5)
        change_something(twin)
        truth = [(module.read_settings(), module.read_live().values) for module in (rig.module, twin)]
        assert truth[0] != truth[1]

        rig.hurry(0.02)
        rig.module.endpoint.attempts = 1
        rig.line.interference = faults.when(lambda number: number == 1, partial(faults.late, seconds=0.03))
        try:
            assert rig.module.read_live().values == truth[0][1]
        except NaladkaError:
            rig.line.interference = partial(faults.late, seconds=0.002)
        assert (twin.read_live().values, twin.read_settings()) == truth[1][::-1]
