"""The proof test by hand on a test sheet: a line for each point, setpoint and sensor limit."""

from collections.abc import Callable, Sequence
from functools import partial

from calibration.findings import result_text
from calibration.proof.by_hand import Ask, ByHand
from calibration.proof.result import Check, What
from calibration.sheet import Line, Sheet
from calibration.steps import Step
from drivers.model.text import format_number
from translations import tr


class HandSheet(Sheet):
    """A line takes several currents, and ``hand`` says which comes next. A line that is chosen begins anew."""

    def __init__(self, hand: ByHand, asking: Callable[[Ask], Step]) -> None:
        self._hand = hand
        self._taken: set[int] = set()
        self._asks: list[list[Ask]] = []
        for ask in hand.asks:
            if not (ask.trip and ask.threshold):
                self._asks.append([])
            self._asks[-1].append(ask)

        def step() -> Step:
            assert hand.ask
            return asking(hand.ask)

        lines = [
            Line(partial(self._cells, index), partial(self._passed, index), step, None, tuple)
            for index in range(len(self._asks))
        ]
        super().__init__([tr("Checked"), tr("Currents to set, mA"), tr("Result")], lines)

    def _checks(self, index: int) -> list[Check]:
        ask, checks = self._asks[index][0], self._hand.result().checks
        if trip := ask.trip:
            return [c for c in checks if c.flag == trip.flag or (trip.fault and c.what is trip.fault.what)]
        return [c for c in checks if c.what in (What.VALUE, What.CURRENT_OUTPUT) and c.current == ask.current]

    def _passed(self, index: int) -> bool | None:
        if index not in self._taken:
            return None
        results = {check.passed for check in self._checks(index)}
        if False in results:
            return False
        return True if results == {True} else None

    def _cells(self, index: int) -> Sequence[str]:
        asks = self._asks[index]
        currents = " → ".join(format_number(ask.current, 3) for ask in asks)
        return [asks[0].title, currents, result_text(self._passed(index)) if index in self._taken else ""]

    def _holds(self, index: int) -> bool:
        return any(ask is self._hand.ask for ask in self._asks[index])

    def choose(self, index: int | None) -> None:
        super().choose(index)
        if index is not None:
            self._taken.discard(index)
            self._hand.go_to(self._asks[index][0])

    def _advance(self) -> None:
        if self.cursor is not None and not self._holds(self.cursor):
            self._taken.add(self.cursor)
        start = self.cursor or 0
        order = [*range(start, len(self.lines)), *range(start)]
        following = next((index for index in order if index not in self._taken), None)
        if following is not None and self._holds(following):
            self.cursor = following
        else:
            self.choose(following)
