"""A test sheet: all points in one grid, taken in any order, and any of them again until the sheet is finished.

It knows nothing of what is measured. Each line brings its own cells and its own step.
"""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace

from calibration.steps import Answers, Stage, Step
from reports.document import Table
from translations import tr


@dataclass(frozen=True)
class Line:
    cells: Callable[[], Sequence[str]]
    passed: Callable[[], bool | None]
    """None until it is taken."""
    step: Callable[[], Step]
    """Accepting it takes the line."""
    hookup: Hashable
    """Equal for the lines that need the same wiring."""
    connect: Callable[[], Sequence[Step]]
    """The steps that ask for that wiring."""


class Sheet:
    def __init__(self, header: Sequence[str], lines: Sequence[Line], rest: Callable[[], object] | None = None) -> None:
        """``rest`` puts back what the lines have driven, while the operator looks the sheet over."""
        self._header, self.lines, self._rest = header, lines, rest
        self.cursor: int | None = None
        self.finished = False
        self._connected = 0
        """How many of the wiring steps of the line in hand are done."""
        self._advance()

    def table(self) -> Table:
        failed = [index for index, line in enumerate(self.lines) if line.passed() is False]
        return Table(self._header, [line.cells() for line in self.lines], marked=failed)

    def progress(self) -> str:
        results = [line.passed() for line in self.lines]
        text = tr("Taken: {done} of {count}.", done=len(results) - results.count(None), count=len(results))
        if False in results:
            text += " " + tr("Outside the limit: {count}.", count=results.count(False))
        return text

    def choose(self, index: int | None) -> None:
        """Any other wiring is asked for anew, even if it was made before: the wires may have been moved since."""
        if index is None or self.cursor is None or self.lines[index].hookup != self.lines[self.cursor].hookup:
            self._connected = 0
        self.cursor = index

    def previous(self) -> int | None:
        index = len(self.lines) if self.cursor is None else self.cursor
        return index - 1 if index else None

    def _advance(self) -> None:
        """To the next line that is not taken, or else to one that was passed over."""
        start = self.cursor or 0
        order = [*range(start, len(self.lines)), *range(start)]
        self.choose(next((index for index in order if self.lines[index].passed() is None), None))

    def _note_connected(self) -> None:
        self._connected += 1

    def step(self) -> Step:
        if self.cursor is None:
            return self._review()
        line = self.lines[self.cursor]
        if wiring := line.connect()[self._connected :]:
            return self._own(wiring[0], self._note_connected)
        return self._own(line.step(), self._advance)

    def _own(self, step: Step, afterwards: Callable[[], None]) -> Step:
        def accept(answers: Answers) -> None:
            if step.accept:
                step.accept(answers)
            afterwards()

        return replace(step, sheet=self, accept=accept)

    def _review(self) -> Step:
        text = tr("Click a line to take it again. Once the record is issued, it cannot be changed.")
        step = Step(Stage.MEASURE, tr("All points are taken"), text, enter=self._rest, action=tr("Issue the record"))
        return self._own(step, self._finish)

    def _finish(self) -> None:
        self.finished = True
