"""The guards of safe writing and of recovery, one at a time."""

import errno
import os
import stat
from contextlib import suppress
from dataclasses import replace

import pytest

from drivers.errors import InputError, NotAllowed, StillBlocked
from drivers.files import journal
from drivers.files.backups import save_backup
from drivers.files.journal import Entry
from drivers.operations import recovery
from drivers.operations.outcome import WriteFailed
from drivers.operations.planning import plan_write
from drivers.operations.reading import snapshot
from drivers.operations.writing import carry_out
from drivers.simulator import faults
from drivers.simulator.line import HANG_UP
from drivers.simulator.rack import simulate
from tests.support.every_model import cases, some_changes, spy_on_writes, virtual_time
from tests.support.rig import Rig, crc

SETPOINT = "ch1.TestPointData_2"
"""It stands at 1.0, trips above that, and the reading is about 0.2."""


@pytest.fixture
def rig(monkeypatch):
    return Rig("mk10", clock=virtual_time(monkeypatch), timeout=0.5)


def strike(rig, start, action):
    """In place of the first request that starts so."""

    def interfere(request, deliver):
        if not request.startswith(bytes.fromhex(start)):
            return deliver(request)
        rig.line.interference = None
        return action(request, deliver)

    rig.line.interference = interfere


def recover(rig, allow_alarms=False):
    entries = journal.unfinished_on(rig.module)
    return recovery.recover(rig.module, entries, recovery.plan_recovery(rig.module, entries), allow_alarms)


def cut_write(rig, values, at="01 06 FF 01"):
    def cut(request, deliver):
        rig.line.interference = faults.drop_request
        return []

    strike(rig, at, cut)
    with pytest.raises(WriteFailed, match="UNCERTAIN"):
        rig.write(values, allow_alarms=True)
    rig.line.interference = None


@cases()
def test_stored_is_said_only_of_what_outlasts_a_power_cycle(model, protocol, monkeypatch):
    rig = Rig(model, protocol, virtual_time(monkeypatch))
    changes = some_changes(rig.module, rig.module.read_settings()) or pytest.skip("this protocol only reads")
    writes = spy_on_writes(rig.bus)
    with suppress(NotAllowed):  # only to see whether the model has a command for it
        rig.module.commit(list(changes))
    has_commit = bool(writes)
    outcome = rig.write(changes)
    assert "read back" in str(outcome)
    assert ("stored" in str(outcome).splitlines()[0]) == has_commit
    rig.sim.power_cycle()
    assert rig.module.read(changes) == changes


def test_a_restart_just_before_the_commit_makes_the_write_begin_again(rig):
    strike(rig, "01 06 FF 01", faults.power_cycle(rig.line))
    assert rig.write({SETPOINT: 1.1}).stored
    rig.sim.power_cycle()
    assert rig.module.read([SETPOINT]) == {SETPOINT: 1.1}


def test_an_acknowledged_write_that_changed_nothing_is_not_success(rig):
    strike(rig, "01 10", lambda request, deliver: [faults.Burst(0.0, crc(request[:6]))])
    with pytest.raises(WriteFailed, match=SETPOINT) as caught:
        rig.write({SETPOINT: 1.1})
    assert caught.value.exit_code == 4
    assert not rig.module.blocked()


def test_a_write_whose_reply_was_lost_is_not_sent_again(rig):
    strike(rig, "01 10", faults.drop_reply)
    rig.write({SETPOINT: 1.1})
    assert sum(frame[1] == 0x10 for frame in rig.sent()) == 1


def test_a_block_that_was_found_is_left_and_pointed_out(rig):
    rig.module.set_blocked(True)
    assert "UNPROTECTED: the outputs are blocked" in str(rig.write({SETPOINT: 1.1}))
    assert rig.module.blocked()


def test_the_block_outlasts_a_flag_that_half_written_settings_raised(rig):
    def linger_and_cancel(request, deliver):
        reply = deliver(request)
        rig.clock.advance(1)
        rig.module.endpoint.task.cancel()
        return reply

    strike(rig, "01 10", linger_and_cancel)
    with pytest.raises(WriteFailed, match="cancelled"):
        rig.write({SETPOINT: -1.0}, allow_alarms=True)
    assert not rig.sim.core.user_block
    assert not rig.sim.meters()["out1"].value


def test_a_true_alarm_during_a_write_is_not_held_back(rig):
    def alarm(request, deliver):
        rig.sim.set_input("ch1.current", 4.9)
        rig.clock.advance(0.6)
        return deliver(request)

    strike(rig, "01 10", alarm)
    with pytest.raises(WriteFailed, match=r"(?s)earlier settings again.*ALARM. Active now: Output 1, Output 2"):
        rig.write({SETPOINT: 1.1})
    assert rig.sim.meters()["out2"].value


def test_a_bug_of_ours_in_the_middle_still_restores(rig, monkeypatch):
    monkeypatch.setattr(rig.module, "store_section", lambda start: 1 / 0)
    with pytest.raises(WriteFailed, match="UNCERTAIN"):
        rig.write({SETPOINT: 1.1})
    assert rig.module.read([SETPOINT]) == {SETPOINT: 1.0}
    assert journal.unfinished_on(rig.module)


@pytest.mark.parametrize("behind_our_back", [SETPOINT, "ch1.TestPointHist"])
def test_a_module_that_changed_during_the_preview_is_not_written(rig, behind_our_back):
    plan = plan_write(rig.module, {SETPOINT: 1.1})
    rig.write({behind_our_back: 0.5})
    rig.clock.advance(60)
    with pytest.raises(NotAllowed, match="changed since the preview"):
        carry_out(rig.module, plan)


def test_a_unit_swapped_during_the_preview_is_not_written(rig):
    plan = plan_write(rig.module, {SETPOINT: 1.1})
    rig.sim.core.identity = rig.sim.core.identity[:2] + b"\xe0\x07" + rig.sim.core.identity[4:]  # another year's
    with pytest.raises(NotAllowed, match="changed since the preview"):
        carry_out(rig.module, plan)


@pytest.mark.parametrize("neighbours", [1, 2], ids=["taken", "taken-twice"])
def test_a_taken_address_is_refused(rig, neighbours):
    rig.line.modules += [simulate("mk10@9") for _ in range(neighbours)]
    with pytest.raises(NotAllowed, match="already answers"):
        plan_write(rig.module, {"rs485.RSAddress": 9})


@pytest.mark.parametrize("saves_that_work", [0, 1], ids=["backup", "journal"])
def test_on_a_full_disk_nothing_is_written(rig, monkeypatch, saves_that_work):
    saves = iter(range(100))

    def fsync(descriptor):
        if stat.S_ISREG(os.fstat(descriptor).st_mode) and next(saves) >= saves_that_work:  # not a folder
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", fsync)
    writes = spy_on_writes(rig.bus)
    with pytest.raises(InputError, match="No space left"):
        rig.write({SETPOINT: 1.1})
    assert not writes


def test_recovery_stores_what_only_reads_right(rig):
    stored = dict(rig.sim.core.stored)
    cut_write(rig, {SETPOINT: 1.1})
    rig.module.store([SETPOINT])
    rig.module.write({SETPOINT: 1.0})  # as far as a roll-back got before it, too, was cut
    recover(rig)
    assert rig.sim.core.stored == stored


def test_recovery_waits_for_raised_outputs_and_does_not_release_into_a_trip(rig):
    cut_write(rig, {SETPOINT: 1.1})
    rig.sim.set_input("ch1.current", 4.9)
    rig.clock.advance(5)
    with pytest.raises(StillBlocked, match=r"(?s)would activate:.*Output 1.*Output 2.*UNPROTECTED"):
        recover(rig)
    assert rig.module.blocked()
    assert "ALARM. Active now" in recover(rig, allow_alarms=True)
    assert not rig.module.blocked()


def test_recovery_ends_an_override_of_the_current_output(rig):
    Entry(rig.device, rig.module.read_identity(), rig.module.link, overrides=True).save()
    rig.module.control({"ch2.DacDirectData": 2000})
    assert "held at a fixed value" in recovery.describe(journal.unfinished_on(rig.module))
    recover(rig)
    assert rig.module.read(["ch2.DacDirectData"]) == {"ch2.DacDirectData": 0}
    assert not journal.unfinished_on(rig.module)


def test_recovery_returns_to_a_backup_that_breaks_a_rule(rig):
    file = snapshot(rig.module)
    empty = {"ch1.RangeParamMin": 0.0, "ch1.RangeParamMax": 0.0}
    Entry(rig.device, file.identity, rig.module.link, save_backup(replace(file, settings=file.settings | empty))).save()
    recover(rig, allow_alarms=True)
    assert rig.module.read(empty) == empty


def test_recovery_without_its_backup_leaves_the_block_and_says_what_to_do(rig):
    cut_write(rig, {SETPOINT: 1.1})
    journal.unfinished_on(rig.module)[0].backup.unlink()
    with pytest.raises(InputError, match="--forget"):
        recover(rig)
    assert rig.module.blocked()


def test_another_unit_is_not_offered_this_ones_backup(rig):
    cut_write(rig, {SETPOINT: 1.1})
    assert not journal.unfinished_on(Rig("mk10", address=2).module)


def test_a_store_that_answers_after_the_time_out_is_waited_for(rig):
    def slow(request, deliver):
        return faults.late(request, deliver, 1.2) if request.startswith(b"\x01\x06\xff\x06") else deliver(request)

    rig.line.interference = slow
    assert rig.write({SETPOINT: 1.1}).stored
    assert rig.sent().count(crc("01 06 FF 06 00 85")) == 1
    assert not rig.module.blocked()
    assert rig.module.link.timeout == 0.5


def test_a_resent_write_that_loses_the_connection_is_judged_by_reading(monkeypatch):
    rig = Rig("mk210-302", clock=virtual_time(monkeypatch))

    def hang_up_after_writes(request, deliver):
        reply = deliver(request)
        return [HANG_UP] if b"\x01\x10" in (request[:2], request[6:8]) else reply

    rig.line.interference = hang_up_after_writes
    wanted = {"in1.debounce": True, "out1.pwm_period": 2000}
    assert rig.write(wanted).changed == 2
    assert rig.module.read(wanted) == wanted
