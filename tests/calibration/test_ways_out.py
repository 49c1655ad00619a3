"""Every wizard, at every step: Cancel, the close button, a cut link, and a killed program."""

import itertools

import pytest

from calibration.catalogue import PROCEDURES, procedures_of
from calibration.run import Phase
from drivers.model.param import Role
from drivers.operations import recovery

CORRECTED = {"ch1.Ain.L": 0.2, "ch1.Ain.H": 100.3}
ONE_SETPOINT = {f"ch1.TestPointMode_{n}": "off" for n in (1, 2, 3)}
SCENES = {
    "mk10.InputCalibration": ({}, {"RangeParamMax": 2.5}),
    "mk10.OutputCalibration": ({}, {"CurrOutMin": 4.5}),
    "mk10.AccuracyCheck": ({}, {}),
    "mk10.ProofTest": (ONE_SETPOINT, {}),
    "mk110-4dn-4r.RelayTest": ({"out3.Log": 3, "out4.Log": 3}, {"channels": "2 3", "ranges": "no"}),
    "mv110-8as.RangeCorrection": ({}, {}),
    "mv110-8as.CorrectionRemoval": (CORRECTED, {"channels": "1"}),
    "mv110-8as.CoefficientAdjustment": ({"ch1.In-t": "0-20ma"}, {"committed": True}),
    "mv110-8as.AccuracyCheck": ({}, {"channels": "1"}),
    "mds-ao-2ui.Tuning": ({}, {"understood": True}),
    "mds-ao-2ui.OutputVerification": (
        {"ch1.OUTPUT_SAFE": 18.0, "ch1.SLEWRATE": 3},
        {"channels": "1", "ranges": "0-5v"},
    ),
}
WIZARDS = {f"{model}.{kind.__name__}": (model, kind) for model in PROCEDURES for kind in procedures_of(model)}
HOLDS = ("DacDirectData", "SET_POINT", "TUNING_ENABLE", "out2.r.OE")
every_wizard = pytest.mark.parametrize("name", WIZARDS)


def state(operator):
    """All that a wizard could leave behind: settings in RAM and as stored, driven outputs, the block, the trim."""
    probe, sim = operator.probe, operator.sim
    return {
        "settings": probe.read_settings(),
        "stored": dict(getattr(getattr(sim, "core", sim), "stored", {})),
        "controls": probe.read(p.key for p in probe.device.having(Role.CONTROL) if p.key.endswith(HOLDS)),
        "blocked": probe.blocked(),
        "trim": [channel.trim for channel in getattr(sim, "channels", [])] + list(getattr(sim, "gain", [])),
    }


def at_every_step(bench, name, stride=1):
    """An operator who has come to each step in turn, and the module's state before the wizard."""
    model, kind = WIZARDS[name]
    settings, answers = SCENES[name]
    if name == "mk10.ProofTest":  # nearly all of its steps are the same one, at another current
        stride *= 4
    for count in itertools.count(1 if stride > 1 else 0, stride):
        operator = bench(model)
        operator.set_up(settings)
        before = state(operator)
        operator.start(kind, {"ch1.Nominal.L": 0.0, "ch1.Nominal.H": 100.0} if settings is CORRECTED else {}, **answers)
        for _ in range(count):
            if operator.run.phase is Phase.WORKING:
                operator.step()
        if operator.run.phase is not Phase.WORKING:
            assert count >= 2
            return
        yield operator, before


def assert_restored(operator, before):
    after = state(operator)
    if after["trim"] != before["trim"]:  # no module can take that back, so the user is told
        assert operator.run.procedure.notes
        after["trim"] = before["trim"]
    assert after == before, operator.run.step.title
    assert not operator.journal()


@every_wizard
@pytest.mark.parametrize("way", ["cancel", "close"])
def test_cancel_and_the_close_button_restore_the_module(bench, name, way):
    for operator, before in at_every_step(bench, name, stride=3 if way == "close" else 1):
        operator.wizard.close() if way == "close" else operator.press("cancel")
        operator.wait()
        if operator.run.phase is Phase.RELEASING:
            assert operator.probe.blocked() and "UNPROTECTED" in operator.text
        operator.finish()
        assert "as it was found" in operator.run.step.all_clear
        assert (state(operator)["trim"] != before["trim"]) == ("may have been replaced" in operator.text)
        assert_restored(operator, before)


@every_wizard
def test_a_cut_link_is_told_with_what_is_left_and_put_right_later(bench, name):
    for operator, before in at_every_step(bench, name):
        operator.prepare()
        operator.cut()
        operator.press("next")
        if operator.run.phase is Phase.WORKING:
            operator.press("cancel")
        assert operator.run.phase is Phase.ENDED
        now, told = state(operator), operator.text
        if now["blocked"] != before["blocked"]:
            assert "MAY STILL BE BLOCKED" in told
        changed = [key for key, value in now["settings"].items() if value != before["settings"][key]]
        if kept := operator.run.procedure.kept:  # the user's last word was to keep it
            assert set(changed) == set(kept) and "keeps its new adjustment" in told
            before |= {part: now[part] for part in ("settings", "stored")}
        else:
            assert all(operator.device.caption(key) in told for key in changed)
            assert not changed or "The earlier settings are in" in told
        for key in (key for key, value in now["controls"].items() if value != before["controls"][key]):
            assert operator.device.caption(key) in told or "may still be held" in told or "may still be enabled" in told
        operator.mend()
        if operator.run.left:
            assert "as it was found" not in told
            operator.press("repeat")
            operator.finish()
        assert_restored(operator, before)


@every_wizard
def test_the_next_connection_undoes_what_a_killed_program_left(bench, name):
    for operator, before in at_every_step(bench, name):
        operator.reconnect_sensors()
        if entries := operator.journal():
            recovery.recover(operator.probe, entries, recovery.plan_recovery(operator.probe, entries))
        assert_restored(operator, before)
