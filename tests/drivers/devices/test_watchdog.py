"""Polling holds off a module's safe state, and both fronts say so when it starts."""

import pytest

from drivers.simulator.rack import simulated_at
from tests.support.rig import Rig
from tests.support.window import text_of

TIME_OUTS = {"mk110-4dn-4r": "system.t.out", "mk210-312": "system.safe_timeout", "mds-ao-2ui": "system.NETWDT"}
NOTICE = "keeps the module's watchdog (7 s) from tripping"


def set_time_out(naladka, model, seconds):
    link = ("--port", f"sim://{model}", "--device", model)
    assert naladka("set", f"{TIME_OUTS[model]}={seconds}", "--yes", *link).code == 0
    return link


@pytest.mark.parametrize("model", TIME_OUTS)
def test_watch_says_so_first_and_only_on_standard_error(naladka, model):
    done = naladka("watch", "--count", 1, "--json", *set_time_out(naladka, model, 7))
    assert NOTICE in done.err.splitlines()[0] and done.json["values"]
    assert not naladka("watch", "--count", 1, *set_time_out(naladka, model, 0)).err


@pytest.mark.parametrize("model", TIME_OUTS)
def test_the_live_page_says_so_while_it_polls(naladka, user, model):
    set_time_out(naladka, model, 7)
    session = user.connect_to(model)
    page = user.view.show_page("live")
    user.until(lambda: NOTICE in text_of(page))
    session.detach()
    assert "from tripping" not in text_of(page)


def test_a_time_out_that_cannot_be_read_is_not_taken_to_be_off(naladka):
    port = "sim://mk110-4dn-4r"
    sim = simulated_at(port, 16)
    respond = sim.respond
    sim.respond = lambda frame: respond(frame) if frame[1:3] == b"10" and frame[:1] != b":" else None  # DCON alone
    link = ("--port", port, "--device", sim.model, "--protocol", "dcon", "--timeout", 0.01)
    assert "If the module's watchdog is on" in naladka("watch", "--count", 1, *link).err


def test_outputs_that_all_follow_their_inputs_have_no_safe_state_to_hold_off():
    settings = {"system.t.out": 7, "out1.Log": 1, "out2.Log": 1, "out3.Log": 2}
    module = Rig("mk110-4dn-4r").module
    assert NOTICE in module.polling_notice(settings | {"out4.Log": 0})
    assert not module.polling_notice(settings | {"out4.Log": 5})
