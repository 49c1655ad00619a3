"""Range correction: ``Ain.L`` and ``Ain.H`` are moved to cancel a channel's offset and gain error."""

from collections.abc import Iterator
from functools import partial

from calibration.adjustment import Adjustment, Round, line
from calibration.instruments import Gauge
from calibration.mv110.channel import Channel, Ends, range_of
from calibration.mv110.tables import STANDARD
from calibration.procedure import OnModule
from calibration.steps import Answers, Field, Several, Stage, Step
from drivers.errors import InputError
from drivers.model.kinds import Option
from drivers.model.text import format_number, shortest_float32
from drivers.model.values import Values
from reports.document import Table
from translations import Lazy, tr

_LOWER, _MIDDLE, _UPPER = 0, 2, 4
_MOST = 0.02
"""Of the range. A larger correction points to a wiring fault."""


def _ends(n: int, ends: Ends) -> Values:
    return {f"ch{n}.Ain.L": ends[0], f"ch{n}.Ain.H": ends[1]}


class CorrectionRound(Round):
    def __init__(self, procedure: Adjustment, channel: int) -> None:
        super().__init__(procedure, channel)
        chosen = range_of(procedure, channel)
        if chosen is None:
            raise InputError(tr("Channel {n} is off. Set its signal type and write the settings first.", n=channel))
        self.range = chosen
        self.input = Channel(procedure, channel, chosen)
        self.shares: dict[int, float] = {}
        """By point: where the converter puts the signal in its range. No correction changes that."""

    def steps(self) -> Iterator[Step]:
        connection = self.input.connection()
        yield connection
        yield self._point(connection, _LOWER)
        yield self._point(connection, _UPPER)
        yield self._results()
        for slot in (_UPPER, _MIDDLE, _LOWER):
            yield self.checking(connection, slot, self.input.gauge())

    def _point(self, connection: Step, slot: int) -> Step:
        signal, gauge = self.range.signals[slot], self.input.gauge()
        title = self.titled(tr("apply {signal}", signal=self.range.show(signal)))
        return connection.applying(Stage.MEASURE, title, signal, gauge, partial(self._capture, slot, gauge))

    def _capture(self, slot: int, gauge: Gauge, _: Answers) -> None:
        signal, chosen = gauge.capture(), self.range
        self.shares[slot] = line(line(signal, chosen.low, chosen.high, *self.input.nominal), *self.input.held, 0, 1)
        self._refuse_above_limit(self.shares[slot] - self._true_share(slot))
        if slot == _UPPER:
            self._refuse_above_limit(max(self._corrected(0), self._corrected(1) - 1, key=abs))
        self.note_found(slot, signal)

    def _refuse_above_limit(self, share: float) -> None:
        if abs(share) > _MOST:
            raise InputError(
                tr(
                    "The error is {error} % of the range. More than 2 % points to a wiring fault or a wrong signal, "
                    "so it is not corrected. Check the source, the terminals and the signal type.",
                    error=format_number(100 * abs(share), 2),
                )
            )

    def _true_share(self, slot: int) -> float:
        return (self.range.signals[slot] - self.range.low) / self.range.span

    def _corrected(self, share: float) -> float:
        return line(share, self.shares[_LOWER], self.shares[_UPPER], self._true_share(_LOWER), self._true_share(_UPPER))

    def _results(self) -> Step:
        nominal = self.input.nominal
        low, high = (shortest_float32(line(self._corrected(share), 0, 1, *nominal)) for share in (0, 1))

        def accept(_: Answers) -> None:
            self.work.write(_ends(self.channel, (low, high)))
            self.for_file = self.input.nominal_keys(nominal)

        rows = [
            [name, *(format_number(value) for value in (end, self.was(name), new))]
            for name, end, new in zip(("Ain.L", "Ain.H"), nominal, (low, high), strict=True)
        ]
        return Step(
            Stage.WRITE,
            self.titled(tr("results")),
            tr("The corrected ends are written after a backup. The nominal range goes into the settings file."),
            summary=[Table([tr("Parameter"), tr("Nominal"), tr("As found"), tr("Corrected")], rows)],
            accept=accept,
            action=tr("Write and store"),
        )


class RangeCorrection(Adjustment):
    title = Lazy("Adjust by range correction")
    purpose = Lazy(
        "Two reference signals give a channel's offset and gain error, and the ends of its range are moved to "
        "cancel them. The factory calibration is not touched."
    )
    method = Lazy("Range correction at 5 % and 95 % of the signal, then checked at 95, 50 and 5 %.")
    standard = STANDARD
    uses_source = True
    round = CorrectionRound


class CorrectionRemoval(OnModule):
    title = Lazy("Remove a range correction")
    purpose = Lazy("Puts the nominal ranges of the settings file back into the module.")
    stages = (Stage.PREPARE, Stage.WRITE, Stage.RECORD)
    standard = STANDARD

    def opening(self) -> Step:
        return Step(Stage.PREPARE, str(self.title), str(self.purpose), enter=self.prepare)

    def steps(self) -> Iterator[Step]:
        channels = [Channel(self, n, STANDARD.ranges[0]) for n in range(1, STANDARD.channels + 1)]
        nominal = {c.n: ends for c in channels if (ends := c.filed_nominal()) and ends != c.held}
        if not nominal and not self.kept:
            raise InputError(tr("No correction is known. Open the settings file that was saved after the adjustment."))

        def accept(answers: Answers) -> None:
            chosen = [int(n) for n in answers["channels"].split()]
            values = {key: end for n in chosen for key, end in _ends(n, nominal[n]).items()}
            self.work.write(values)
            self.work.keep()
            self.kept |= values
            self.notes |= {n: tr("Channel {n} has its nominal range again.", n=n) for n in chosen}

        options = tuple(Option(n, n, f"{n} ({'…'.join(map(format_number, ends))})") for n, ends in nominal.items())
        yield Step(
            Stage.WRITE,
            tr("Choose the channels"),
            tr("These channels are corrected. Their nominal ranges are in brackets."),
            fields=[Field("channels", tr("Channels"), Several(options))],
            accept=accept,
            action=tr("Write and store"),
            final=True,
        )
