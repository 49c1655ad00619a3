import pytest

from calibration.mds import tuning
from drivers.simulator import rack
from tests.calibration.bench import Operator, wait_on_its_clock


@pytest.fixture
def bench(qtbot, monkeypatch):
    """Makes an operator with a new simulated module; the one before disconnects."""
    monkeypatch.setattr(tuning, "SETTLING", 0)
    present = []
    wait_on_its_clock(monkeypatch, present)

    def make(model, **hints):
        if present and present[-1].session:
            present[-1].session.detach()
            present[-1].wizard.hide()
        rack.forget_lines()
        present.append(Operator(model, **hints))
        return present[-1]

    yield make
    while present:
        present.pop().leave()
