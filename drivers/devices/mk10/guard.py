"""The МК10 as the guard of a machine: the driver, joined to what is known of the module's behaviour in time."""

from collections.abc import Iterable, Sequence
from functools import partial

from drivers.devices.guarding import Guarding, Outlook, Settings, Signal, Step
from drivers.devices.mk10 import forecast, logic, ordering, stakes
from drivers.devices.mk10.channel import CYCLE, averaging_time, pick
from drivers.devices.mk10.condition import HELD_OUTPUT, condition
from drivers.devices.mk10.driver import SYSTEM_SECTION, Mk10
from drivers.devices.mk10.weakening import weakenings
from drivers.model.protection import Condition, Outputs, Stakes, Weakening
from drivers.model.values import Readings, Values


class GuardingMk10(Mk10, Guarding):
    cycle = CYCLE
    off = "off"

    def condition_in(self, readings: Readings) -> Condition:
        return condition(readings.values)

    def condition(self) -> Condition:
        # Assumed: CalibrateMode is set while an output is held. Here a second read is affordable, and settles it.
        live = self.read_live().values
        return condition(live | {HELD_OUTPUT: self.overriding()})

    def outlook(self, settings: Settings) -> Outlook:
        live = self.read_live().values
        if live[HELD_OUTPUT]:  # the flag may outlast its cause by a cycle
            live[forecast.OVERRIDING] = self.overriding()
        return forecast.outlook(settings, live)

    def describe(self, signals: Iterable[Signal]) -> Outputs:
        return forecast.in_words(forecast.by_output(signals))

    def stakes(self, held: Settings, new: Settings, releasing: Iterable[str] | None = None) -> Stakes:
        live = self.read_live().values
        if releasing is not None:  # by then no output is held any more
            live |= {HELD_OUTPUT: False}
        return stakes.of_change(held, new, live, releasing)

    def control_stakes(self, held: Settings, controls: Settings) -> Stakes:
        return stakes.of_controls(held, controls, self.read_live().values)

    def weakenings(self, held: Settings, new: Settings, measured: bool = False) -> tuple[Weakening, ...]:
        return weakenings(held, new, measured)

    def touched(self, keys: Iterable[str]) -> set[str]:
        return forecast.touched(keys)

    def disturbed(self, keys: Iterable[str]) -> set[str]:
        return forecast.disturbed(keys)

    def stirred(self, keys: Iterable[str], settings: Settings, before: Outlook) -> list[str]:
        return forecast.stirred(keys, settings, before.signals)

    def settling_time(self, keys: Iterable[str], settings: Settings) -> float:
        sections = self.disturbed(keys)
        channels = [pick(settings, n) for n in logic.CHANNELS if f"ch{n}" in sections]
        return max((averaging_time(own) for own in channels if own["Enabled"]), default=0.0)

    def steps(self, values: Settings, after: Settings, earlier: Sequence[Settings]) -> list[Step]:
        limits = ordering.wider_sensor_tests(values, [*earlier, after])
        matrix: Values = {}
        if len(self.by_memory_section(values)) > 1:
            matrix = ordering.interim_matrix(after, earlier, self.read_live().values)
        on_the_way = {**values, **limits, **matrix}
        sections = self.by_memory_section(on_the_way)
        steps = [Step({key: on_the_way[key] for key in keys}) for keys in sections.values()]
        steps.append(self._applying(on_the_way))
        if limits:
            final = {key: after[key] for key in limits}
            steps += [Step(final), self._applying(final)]
        # The matrix is stored first: it is one that is safe with every mixture of the other sections.
        for start in sorted(sections, key=lambda start: start != SYSTEM_SECTION):
            steps.append(Step(action=partial(self.store_section, start)))
        if matrix:
            final = {key: after[key] for key in matrix}
            steps += [Step(final), self._applying(final), Step(action=partial(self.store_section, SYSTEM_SECTION))]
        return steps

    def _applying(self, values: Values) -> Step:
        def apply() -> None:
            self.verify(values)  # nothing is put into effect, or stored, before it has been read back
            self.put_into_effect(values)

        return Step(action=apply, recalculates=any(key.startswith("ch") for key in values))
