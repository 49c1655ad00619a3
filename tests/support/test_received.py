from contextlib import suppress
from dataclasses import replace

import pytest

from drivers.errors import Refused
from tests.support.every_model import cases, some_changes, spy_on_writes, virtual_time
from tests.support.rig import Rig


@cases()
def test_the_spy_sees_a_write_that_is_flagged_as_a_read(model, protocol, monkeypatch):
    rig = Rig(model, protocol, virtual_time(monkeypatch))
    writes, transact = spy_on_writes(rig.bus), rig.bus.transact
    changes = some_changes(rig.module, rig.module.read_settings(), 1) or pytest.skip("this protocol only reads")
    assert not writes
    rig.bus.transact = lambda exchange, *more: transact(replace(exchange, writes=False), *more)
    with suppress(Refused):  # an МК10 that is not blocked refuses, but it has received a write all the same
        rig.module.send(changes)
    assert writes
