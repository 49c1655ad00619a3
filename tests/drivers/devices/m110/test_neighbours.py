"""A cabinet addressed for Modbus, where OWEN addresses overlap. Judged by what the neighbours hold afterwards."""

import pytest

from drivers.errors import NoAnswer, NotAllowed
from drivers.operations.planning import plan_write
from drivers.protocols.owen import frames
from drivers.simulator import faults
from drivers.simulator.line import Burst
from drivers.simulator.rack import line_named, simulate
from tests.drivers.protocols.owen.wire import owen
from tests.support.every_model import virtual_time
from tests.support.rig import Rig

MK110, MV110 = "mk110-4dn-4r", "mv110-8as"
EVERYWHERE = pytest.mark.parametrize("everywhere", [False, True], ids=["settings at the base", "at every address"])


@pytest.fixture(autouse=True)
def clock(monkeypatch):
    return virtual_time(monkeypatch)


def cabinet(model, address, protocol, *others, everywhere=False, **hints):
    rig = Rig(model, protocol, address=address, **hints)
    rig.line.modules += [simulate(spec, clock=rig.clock) for spec in others]
    for sim in rig.line.modules:
        sim.settings_at_every_address = everywhere
    return rig


def owen_writes(rig):
    return [frame for frame in map(frames.decode, rig.sent()) if frame and not frame.read]


def relays(sim):
    return [int(sim.meters()[f"out{n}"].value) for n in (1, 2, 3, 4)]


def one_after_another(rig):
    """The modules have different reply delays, so their replies do not collide. The rig's own is the first."""

    def deliver_to_each(data, deliver):
        replies = [sim.answer(data) for sim in rig.line.modules]
        return [Burst(0.004 * n, reply) for n, reply in enumerate(replies) if reply]

    rig.line.interference = deliver_to_each


@EVERYWHERE
@pytest.mark.parametrize("controls", [{"out3.r.OE": 1.0}, {"in1.reset": True}])
def test_a_control_that_could_reach_the_neighbour_is_refused(controls, everywhere):
    rig = cabinet(MK110, 16, "owen", f"{MK110}@18", everywhere=everywhere)
    one_after_another(rig)
    for attempt in (rig.module.control_warnings, rig.module.control):
        with pytest.raises(NotAllowed, match=r"16…19, which overlap those of: МК110-4ДН\.4Р at address 18\."):
            attempt(controls)
    assert [relays(sim) for sim in rig.line.modules] == [[0, 0, 0, 0]] * 2 and not owen_writes(rig)


def test_on_the_command_line_the_relay_is_switched_over_modbus_and_not_over_owen(naladka):
    port = f"sim://{MK110}@16,{MK110}@18"
    switch = ("set", "out3.r.OE=1", "--yes", "--port", port, "--device", MK110, "--protocol")
    refused = naladka(*switch, "owen")
    assert refused.code == 4 and "at address 18" in refused.err
    assert naladka(*switch, "modbus-rtu").code == 0
    assert [relays(sim) for sim in line_named(port).modules] == [[0, 0, 1, 0], [0, 0, 0, 0]]


@EVERYWHERE
@pytest.mark.parametrize("collide", [True, False])
@pytest.mark.parametrize("change", [{"network.Sbit": 2}, {"in1.Tin.C": True}])
def test_a_setting_that_only_owen_reaches_is_refused_when_it_is_planned(change, collide, everywhere):
    rig = cabinet(MK110, 17, "modbus-rtu", f"{MV110}@16", everywhere=everywhere)
    if not collide:
        one_after_another(rig)
    with pytest.raises(NotAllowed, match="МВ110-8АС at address 16"):
        plan_write(rig.module, change)
    assert not owen_writes(rig) and not rig.line.modules[1].pending


@EVERYWHERE
def test_settings_that_go_over_modbus_are_written_beside_any_neighbour(everywhere):
    rig = cabinet(MK110, 17, "modbus-rtu", f"{MV110}@16", f"{MK110}@18", everywhere=everywhere)
    rig.write({"out1.Thpd": 7})
    assert [sim.ram.get(("Thpd", 0)) for sim in rig.line.modules] == [7, None, 1] and not owen_writes(rig)


def test_a_commit_is_a_write_too():
    rig = cabinet(MV110, 16, "owen", f"{MK110}@18")
    for send in (rig.module.send_apply, lambda: rig.module.commit([])):
        with pytest.raises(NotAllowed, match="at address 18"):
            send()
    assert not owen_writes(rig)


@EVERYWHERE
def test_modules_that_only_adjoin_or_do_not_speak_owen_are_no_obstacle(everywhere):
    others = (f"{MK110}@12", f"{MK110}@20", "mds-ao-2ui@17", "mk10@18")
    rig = cabinet(MK110, 16, "owen", *others, everywhere=everywhere)
    rig.module.control({"out3.r.OE": 1.0})
    assert [relays(sim) for sim in rig.line.modules[:3]] == [[0, 0, 1, 0], [0, 0, 0, 0], [0, 0, 0, 0]]


def test_an_unknown_model_is_taken_to_have_eight_addresses():
    rig = cabinet(MK110, 16, "owen", f"{MK110}@9")
    rig.line.modules[1].name = "МУ110-8Р"
    with pytest.raises(NotAllowed, match="МУ110-8Р at address 9"):
        rig.module.control({"out1.r.OE": 1.0})


def test_a_neighbour_is_placed_by_the_address_that_it_uses_and_not_the_one_that_it_holds():
    rig = cabinet(MK110, 20, "owen", f"{MK110}@18")
    rig.line.modules[1].ram["Addr", 0] = 14
    with pytest.raises(NotAllowed, match="at address 18"):
        rig.module.control({"out1.r.OE": 1.0})


def test_replies_that_collide_count_as_a_neighbour():
    rig = cabinet(MK110, 16, "owen", f"{MK110}@18", everywhere=True)
    with pytest.raises(NotAllowed, match="answer at once at address 18"):
        rig.module.control({"out1.r.OE": 1.0})


def test_one_search_serves_a_run_of_writes_and_is_repeated_after_a_pause(clock):
    rig = cabinet(MK110, 16, "owen")
    rig.module.control({"out1.r.OE": 1.0})
    rig.module.control({"out2.r.OE": 1.0})
    asked = [rig.sent().count(owen(f"{address:02X} 10 9F62")) for address in range(8, 21) if address != 16]
    assert asked == [0, *[1] * 10, 0]
    rig.line.modules.append(simulate(f"{MK110}@18"))
    clock.advance(61)
    with pytest.raises(NotAllowed, match="at address 18"):
        rig.module.control({"out3.r.OE": 1.0})


def test_a_dead_link_is_not_taken_for_an_empty_line():
    rig = cabinet(MK110, 16, "owen", f"{MK110}@18")
    rig.line.interference = faults.drop_request
    with pytest.raises(NoAnswer):
        rig.module.owen.check_alone()


def test_the_search_does_not_let_the_modules_own_watchdog_trip(clock):
    rig = cabinet(MK110, 16, "owen", clock=clock, timeout=0.5)
    rig.write({"out1.O.ALr": 100.0, "system.t.out": 1})
    rig.module.owen.check_alone()
    assert relays(rig.sim) == [0, 0, 0, 0]
