import pytest

from calibration.mds import tuning
from drivers.simulator import rack
from tests.calibration.bench import Operator


@pytest.fixture
def bench(qtbot, monkeypatch):
    """Makes an operator with a new simulated module; the one before leaves."""
    monkeypatch.setattr(tuning, "SETTLING", 0)
    present = []

    def make(model, **hints):
        while present:
            present.pop().leave()
        rack.forget_lines()
        present.append(Operator(model, **hints))
        return present[0]

    yield make
    while present:
        present.pop().leave()
