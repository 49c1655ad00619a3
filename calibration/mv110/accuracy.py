"""The five-point accuracy check of the inputs, on the signals that they are set to."""

from collections.abc import Sequence

from calibration.instruments import Gauge
from calibration.limits import Range
from calibration.mv110.channel import Channel, range_of
from calibration.mv110.tables import STANDARD
from calibration.record import Row
from calibration.steps import Step
from calibration.verification import InputVerification
from translations import Lazy


class AccuracyCheck(InputVerification):
    title = Lazy("Verify the inputs")
    purpose = Lazy("Compares what the module reads with five reference signals. Nothing is written to the module.")
    standard = STANDARD
    _channels: dict[int, Channel]

    def prepare(self) -> None:
        super().prepare()
        ranges = {n: range_of(self, n) for n in range(1, STANDARD.channels + 1)}
        self._channels = {n: Channel(self, n, found) for n, found in ranges.items() if found}

    def ranges_of(self, channel: int) -> Sequence[Range]:
        return [self._channels[channel].range] if channel in self._channels else []

    def connecting(self, row: Row) -> Sequence[Step]:
        return [self._channels[row.channel].connection()]

    def gauge(self, row: Row) -> Gauge:
        return self._channels[row.channel].gauge()
