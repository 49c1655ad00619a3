"""Adjustment of the internal coefficients, appendix Д: offset, scale and store, on input 1, for one signal type.

Coefficients and changed settings wait in the same part of the module's RAM, so no setting is written here at all.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import cast

from calibration.adjustment import Adjustment, Round
from calibration.instruments import Gauge
from calibration.mv110 import profile
from calibration.mv110.channel import Channel
from calibration.mv110.rehearsal import Rehearsal
from calibration.mv110.tables import STANDARD
from calibration.steps import Answers, Field, FileName, Promise, Stage, Step, Words
from drivers.devices.mv110.driver import Mv110
from drivers.errors import InputError
from drivers.files.storage import read_text
from drivers.model.kinds import Choice, Flag, Option
from drivers.simulator.mv110.module import SimulatedMv110
from drivers.simulator.rack import simulated_at
from translations import Lazy, tr

_ACCESS_CODE = "171"
_CHECK_POINT = 3
_UNSTORED = Lazy(
    "New coefficients may be waiting, unstored, in the module. Switch it off and on before you change any setting."
)


class CoefficientRound(Round):
    procedure: "CoefficientAdjustment"

    def __init__(self, procedure: Adjustment, channel: int) -> None:
        super().__init__(procedure, channel)
        self.range = STANDARD.find_range(str(procedure.setting(channel, "In-t")))
        self.input = Channel(procedure, channel, self.range)

    def steps(self) -> Iterator[Step]:
        connection, chosen = self.input.connection(), self.range
        yield connection
        yield self._measuring(connection, after=False)
        least = tr("Leave input 1 open.") if chosen.unit_id == "ma" else tr("Short input 1.")
        yield self._command(connection, "offset", tr("offset"), least, 0)
        top = tr("Apply {signal} ±0.05 % to input 1.", signal=chosen.show(chosen.high))
        yield self._command(connection, "scale", tr("scale"), top, chosen.high)
        yield Step(
            Stage.WRITE,
            self.titled(tr("store")),
            tr("The offset and the scale were accepted."),
            tr("This replaces the factory coefficients of this signal type for good, for all eight inputs."),
            [Field("sure", tr("Yes, replace it"), Promise(), False)],
            accept=self._store,
            action=tr("Store"),
            final=True,
        )
        yield self._measuring(connection, after=True)

    def _measuring(self, connection: Step, after: bool) -> Step:
        signal, gauge = self.range.signals[_CHECK_POINT], self.input.gauge()
        at = self.range.show(signal)
        title = self.titled(tr("check at {signal}", signal=at) if after else tr("as found at {signal}", signal=at))
        stage = Stage.CHECK if after else Stage.MEASURE
        return connection.applying(stage, title, signal, gauge, partial(self._capture, gauge, after))

    def _capture(self, gauge: Gauge, after: bool, _: Answers) -> None:
        if after:
            self.rows[_CHECK_POINT].reading = gauge.capture()
        else:
            self.note(_CHECK_POINT, self.range.signals[_CHECK_POINT], gauge.capture(), None)

    def _command(self, connection: Step, name: str, title: str, text: str, signal: float) -> Step:
        def accept(_: Answers) -> None:
            self.work.begin()
            self.procedure.unstored = self.range.id
            self.procedure.send(self.range.id, name)

        bench = connection.bench and replace(connection.bench, signal=signal)
        return Step(Stage.MEASURE, self.titled(title), text, wiring=connection.wiring, bench=bench, accept=accept)

    def _store(self, _: Answers) -> None:
        self.beyond_return(
            tr("The coefficients for {range} may have been replaced. Verify them.", range=self.range.title)
        )
        self.procedure.send(self.range.id, "store")
        self.procedure.unstored = ""


class CoefficientAdjustment(Adjustment):
    title = Lazy("Adjust the internal coefficients")
    purpose = Lazy(
        "The method of the manual's appendix Д. It needs a profile with commands that the maker has not published; "
        "without one, use the range correction."
    )
    method = Lazy("Internal coefficients by appendix Д of the manual, with the commands of a profile")
    standard = STANDARD
    round = CoefficientRound
    commands: profile.Profile
    unstored = ""
    """The signal type whose coefficients may be waiting in the module's RAM."""

    def choices(self) -> list[Option]:
        return []

    def _check_neighbours(self, commands: Iterable[profile.Command]) -> None:
        if any(command.owen_hash is not None for command in commands):
            cast(Mv110, self.module).owen.before_write()

    def send(self, signal: str, step: str) -> None:
        self._check_neighbours(self.commands[signal][step])
        for command in self.commands[signal][step]:
            command.send(self.module.endpoint, Lazy("adjustment: {step}", step=step))

    def tidy(self) -> None:
        if not self.unstored:
            return
        self.notes[_UNSTORED] = str(_UNSTORED)
        if "cancel" in self.commands[self.unstored]:
            self.send(self.unstored, "cancel")
            self.unstored = ""
            del self.notes[_UNSTORED]

    def _rehearsal(self) -> profile.Profile:
        link = self.module.link
        simulated = simulated_at(link.port, link.address)
        if not isinstance(simulated, SimulatedMv110):
            raise InputError(tr("Without a profile nothing can be sent. Choose one, or use the range correction."))
        return Rehearsal(simulated).commands()

    def _unlock(self, answers: Answers) -> None:
        self.tidy()
        path = Path(answers["profile"]) if answers["profile"] else None
        commands = profile.parse(read_text(path), path) if path else self._rehearsal()
        if answers["code"] != _ACCESS_CODE:
            raise InputError(tr("The access code is wrong. It is in appendix Д of the manual."))
        if not answers["committed"]:
            raise InputError(tr("Changed settings must not be waiting in the module. If unsure, switch it off and on."))
        self.commands, self.unstored = commands, ""

    def _start(self, answers: Answers) -> None:
        if self.setting(1, "In-t") != answers["signal"]:
            raise InputError(
                tr(
                    "Input 1 is set to another signal type. Cancel, set ch1.In-t to {signal}, write it, and start "
                    "again: settings cannot be changed during an adjustment.",
                    signal=answers["signal"],
                )
            )
        for commands in self.commands[answers["signal"]].values():
            self._check_neighbours(commands)
        self.rounds = [CoefficientRound(self, 1)]

    def choosing(self) -> Iterator[Step]:
        text = tr(
            "You can fill in a profile from the maker's data, or from a “naladka listen” recording of the maker's "
            "configurator; F1 shows its form. On the simulator, leave it blank to rehearse."
        )
        yield Step(
            Stage.PREPARE,
            tr("Profile and access code"),
            text,
            tr("No profile for real modules comes with the program. A wrong command can destroy the calibration."),
            [
                Field("profile", tr("Profile"), FileName("*.toml"), optional=True),
                Field("code", tr("Access code"), Words()),
                Field("committed", tr("No other program has left uncommitted settings in the module"), Flag(), False),
            ],
            accept=self._unlock,
        )
        options = tuple(Option(0, signal, STANDARD.find_range(signal).title) for signal in self.commands)
        present = self.setting(1, "In-t")
        field = Field(
            "signal", tr("Signal type"), Choice(options), present if present in self.commands else options[0].value
        )
        text = tr("Each of the three signal types has coefficients of its own, and is adjusted in a run of its own.")
        yield Step(Stage.PREPARE, tr("Signal type"), text, fields=[field], accept=self._start)
