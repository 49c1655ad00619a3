import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from drivers.monitoring import history
from drivers.monitoring.history import GAP, History


@pytest.fixture
def small(monkeypatch):
    monkeypatch.setattr(history, "EXACT_POINTS", 128)
    monkeypatch.setattr(history, "COARSE_POINTS", 64)


def filled(values):
    result = History()
    for time, value in enumerate(values):
        result.add(time, value)
    return result


def test_a_short_stretch_is_exact_and_reaches_past_both_edges():
    times, values = filled([5, 6, 7, 8, 9, 10]).points(1.5, 3.5, 100)
    assert (list(times), list(values)) == ([1, 2, 3, 4], [6, 7, 8, 9])


def test_one_sample_in_eight_hours_survives_as_a_peak_a_dip_and_a_gap():
    samples = [math.sin(n / 500) for n in range(57600)]
    samples[777], samples[30001], samples[41234] = 9.0, -9.0, GAP
    times, values = filled(samples).points(0, 57600, 2000)
    assert len(times) <= 2050
    found = dict(zip(times, values, strict=True))
    assert (found[777], found[30001]) == (9.0, -9.0)
    assert math.isnan(found[41234])
    assert list(times) == sorted(times)


@given(st.lists(st.floats(-1e6, 1e6), min_size=1, max_size=20), st.integers(1, 150), st.integers(30, 500))
def test_any_thinning_keeps_the_extremes_the_order_and_the_newest_time(pattern, repeats, most):
    samples = [value + n for n in range(repeats) for value in pattern]
    times, values = filled(samples).points(0, len(samples), most)
    assert (min(values), max(values)) == (min(samples), max(samples))
    assert list(times) == sorted(set(times))
    assert all(samples[int(time)] == value for time, value in zip(times, values, strict=True))


def test_old_samples_give_way_but_their_peak_stays(small):
    kept = filled([50.0 if n == 3 else n % 7 for n in range(40000)])
    times, values = kept.points(0, 40000, 10**9)
    assert len(times) < 128
    assert max(values) == 50
    assert kept.span[0] < 10
    assert list(kept.points(39990, 40000, 100)[0]) == list(range(39989, 40000))


def test_a_pause_in_the_samples_is_a_gap_unless_they_are_always_that_slow():
    kept = History()
    for time in (0, 1, 2, 60):
        kept.add(time, 1.0)
    assert [math.isnan(value) for value in kept.points(0, 60, 100)[1]] == [False, False, False, True, False]
    slow = History()
    for time in range(0, 200, 20):
        slow.add(time, 1.0)
    assert not any(map(math.isnan, slow.points(0, 200, 100)[1]))


def test_a_clock_set_back_loses_no_sample():
    kept = History()
    for time, value in ((100, 1), (101, 2), (50, 9), (102, 3)):
        kept.add(time, value)
    assert [list(part) for part in kept.points(0, 200, 100)] == [[100, 101, 101, 102], [1, 2, 9, 3]]


def test_the_value_under_a_cursor():
    kept = filled([5, 6, GAP, 8])
    assert (kept.at(1.9), kept.at(3.5)) == (6, 8)
    assert all(math.isnan(value) for value in (kept.at(-1), kept.at(2.5), kept.at(500), History().at(0)))
