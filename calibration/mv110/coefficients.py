"""Adjustment of the internal coefficients, appendix Д: offset, scale and store, on input 1, for one signal type.

Coefficients and changed settings wait in the same part of the module's RAM, so no setting is written while
coefficients may be waiting. The signal type is switched before the first command, and back after the last.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import cast

from calibration.adjustment import Adjustment, Round
from calibration.mv110 import profile
from calibration.mv110.channel import Channel
from calibration.mv110.rehearsal import Rehearsal
from calibration.mv110.tables import STANDARD
from calibration.steps import Answers, Bare, Field, FileName, Promise, Stage, Step
from drivers.devices.mv110.driver import Mv110
from drivers.errors import InputError
from drivers.model.kinds import Choice, Flag, Option
from drivers.model.values import Value
from drivers.simulator.mv110.module import SimulatedMv110
from drivers.simulator.rack import simulated_at
from drivers.storage import read_text
from translations import Lazy, tr

_CHECK_POINT = 3
_TYPE = "ch1.In-t"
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
        yield self._as_found(connection)
        yield self._offset(connection)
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
        yield self.checking(connection, _CHECK_POINT, self.input.gauge())

    def _as_found(self, connection: Step) -> Step:
        gauge, title = self.input.gauge(), self.at_point(_CHECK_POINT, after=False)

        def accept(_: Answers) -> None:
            self.note_found(_CHECK_POINT, gauge.capture())

        return connection.applying(Stage.MEASURE, title, self.range.signals[_CHECK_POINT], gauge, accept)

    def _offset(self, connection: Step) -> Step:
        assert connection.wiring
        if self.range.unit_id == "ma":
            text, name, bare = tr("Take the source off, and leave input 1 open."), tr("Nothing connected"), Bare.OPEN
        else:
            text, name, bare = tr("Take the source off, and short input 1."), tr("Wire link"), Bare.SHORTED
        wiring = replace(connection.wiring, instrument=name, source=False, polar=False, bare=bare)
        return self._command(replace(connection, wiring=wiring), "offset", tr("offset"), text, 0)

    def _command(self, connection: Step, name: str, title: str, text: str, signal: float) -> Step:
        def accept(_: Answers) -> None:
            self.procedure.hold_signal_type()
            self.work.begin()
            self.procedure.unstored = self.range.id
            self.procedure.send(self.range.id, name)

        bench = connection.bench and replace(connection.bench, signal=signal)
        return Step(Stage.MEASURE, self.titled(title), text, wiring=connection.wiring, bench=bench, accept=accept)

    def _store(self, _: Answers) -> None:
        self.beyond_return(
            tr(
                "The coefficients for {range} may have been replaced, on all eight inputs. Verify them.",
                range=self.range.title,
            )
        )
        self.procedure.send(self.range.id, "store")
        self.procedure.unstored = ""
        self.procedure.record.remarks.append(self.kept_notice())

    def kept_notice(self) -> str:
        return tr(
            "The new coefficients for {range} act on all eight inputs. They were made on input 1; verify the others.",
            range=self.range.title,
        )


class CoefficientAdjustment(Adjustment):
    title = Lazy("Adjust the internal coefficients")
    purpose = Lazy(
        "The method of the manual's appendix Д. It needs a profile with commands that the maker has not published; "
        "without one, use the range correction."
    )
    method = Lazy("Internal coefficients by appendix Д of the manual, with the commands of a profile")
    standard = STANDARD
    uses_source = True
    round = CoefficientRound
    commands: profile.Profile
    unstored = ""
    """The signal type whose coefficients may be waiting in the module's RAM."""
    _own_type: Value | None = None
    """What input 1 was set to, once ``work`` will no longer put that back."""
    _found_type: Value | None = None

    def choices(self) -> list[Option]:
        return []

    def _check_neighbours(self, commands: Iterable[profile.Command]) -> None:
        if any(command.owen_hash is not None for command in commands):
            cast(Mv110, self.module).owen.before_write()

    def send(self, signal: str, step: str) -> None:
        self._check_neighbours(self.commands[signal][step])
        for command in self.commands[signal][step]:
            command.send(self.module.endpoint, Lazy("adjustment: {step}", step=step))

    def hold_signal_type(self) -> None:
        """From the first command on, no recovery may write the type back: that would store half-made coefficients."""
        if self.work.holds_changes and self._found_type is not None:
            self.work.keep()
            self._own_type, self.kept[_TYPE] = self._found_type, self.held(_TYPE)
            self.notes[_TYPE] = tr(
                "Input 1 is left on another signal type. Set it back to “{signal}”.",
                signal=self.module.device.show(_TYPE, self._own_type, {}),
            )

    def tidy(self) -> None:
        self._drop_unstored()
        if self._own_type is not None and not self.unstored:
            self.work.write({_TYPE: self._own_type})
            self.work.keep()
            self._own_type = None
            del self.kept[_TYPE], self.notes[_TYPE]

    def _drop_unstored(self) -> None:
        if not self.unstored:
            return
        self.notes[_UNSTORED] = str(_UNSTORED)
        if "cancel" in self.commands.get(self.unstored, {}):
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
        self._drop_unstored()
        path = Path(answers["profile"]) if answers["profile"] else None
        commands = profile.parse(read_text(path), path) if path else self._rehearsal()
        if not answers["committed"]:
            raise InputError(tr("Changed settings must not be waiting in the module. If unsure, switch it off and on."))
        self.commands = commands

    def _start(self, answers: Answers) -> None:
        for commands in self.commands[answers["signal"]].values():
            self._check_neighbours(commands)
        self.tidy()
        self.work.undo()
        if self.held(_TYPE) != answers["signal"]:
            if self.unstored:
                raise InputError(str(_UNSTORED))
            self._found_type = self.held(_TYPE)
            self.work.write({_TYPE: answers["signal"]})
        self.rounds = [CoefficientRound(self, 1)]

    def choosing(self) -> Iterator[Step]:
        text = tr(
            "You can fill in a profile from the maker's data, or from a “naladka listen” recording of the maker's "
            "configurator; F1 shows its form. On the simulator, leave it blank to rehearse."
        )
        yield Step(
            Stage.PREPARE,
            tr("Profile"),
            text,
            tr("No profile for real modules comes with the program. A wrong command can destroy the calibration."),
            [
                Field("profile", tr("Profile"), FileName("*.toml"), optional=True),
                Field("committed", tr("No other program has left uncommitted settings in the module"), Flag(), False),
            ],
            accept=self._unlock,
        )
        options = tuple(Option(0, signal, STANDARD.find_range(signal).title) for signal in self.commands)
        present = self.setting(1, "In-t")
        field = Field(
            "signal", tr("Signal type"), Choice(options), present if present in self.commands else options[0].value
        )
        text = tr(
            "Each of the three signal types has coefficients of its own, which all eight inputs share, and is adjusted "
            "in a run of its own."
        )
        warning = tr(
            "If input 1 has another type, it is switched to this one now, and back at the end. If the program is "
            "killed meanwhile, set it back yourself."
        )
        yield Step(Stage.PREPARE, tr("Signal type"), text, warning, fields=[field], accept=self._start)
