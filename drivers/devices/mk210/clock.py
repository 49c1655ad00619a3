"""Setting the real-time clock, by the steps of section 7.7."""

from contextlib import suppress
from datetime import UTC, datetime, timedelta

from drivers.devices.module import Module
from drivers.errors import NoAnswer, NotAllowed
from drivers.model.device import Command
from translations import Lazy, tr

_HOLD = 1.1
"""The manual asks for at least a second, both with the flag up and before it is raised again."""
_TAKE = "system.take_time"
_SLACK = timedelta(seconds=2)


def read_clock(module: Module) -> datetime:
    return datetime.fromisoformat(str(module.read(["system.clock"])["system.clock"]))


def _seconds_ahead(clock: datetime, now: datetime) -> int:
    # The module counts whole seconds, so on average it reads half a second low.
    return round((clock - now).total_seconds() + 0.5)


def is_right(clock: datetime, now: datetime) -> bool:
    return abs(_seconds_ahead(clock, now)) <= _SLACK.seconds


def describe_offset(clock: datetime, now: datetime) -> str:
    if is_right(clock, now):
        return tr("agrees with this computer")
    seconds = _seconds_ahead(clock, now)
    days, rest = divmod(abs(seconds), 86400)
    span = tr("{days} d {time}", days=days, time=timedelta(seconds=rest)) if days else str(timedelta(seconds=rest))
    if seconds > 0:
        return tr("{span} ahead of this computer", span=span)
    return tr("{span} behind this computer", span=span)


def describe_clock(module: Module) -> str:
    clock = read_clock(module)
    offset = describe_offset(clock, datetime.now(UTC))
    return tr("The module's clock reads {time} UTC ({offset}).", time=f"{clock:%Y-%m-%d %H:%M:%S}", offset=offset)


def set_clock(module: Module) -> str:
    task = module.endpoint.task
    if module.differing({_TAKE: False}):  # left up by an interrupted attempt
        module.write({_TAKE: False})
        task.sleep(_HOLD)
    sent = datetime.now(UTC)
    module.write(
        {"system.new_time": module.device.by_key["system.new_time"].kind.coerce(sent + timedelta(seconds=0.5))}
    )
    task.check()
    with module.working(task.uncancellable()):
        try:
            with suppress(NoAnswer):  # the clock itself is the proof
                module.send({_TAKE: True})
            module.endpoint.task.sleep(_HOLD)
        finally:
            module.write({_TAKE: False})
        if not sent - _SLACK <= read_clock(module) <= datetime.now(UTC) + _SLACK:
            raise NotAllowed(f"{tr('The module did not take the new time. Try again.')} {describe_clock(module)}")
        return f"{tr('The clock is set.')} {describe_clock(module)}"


SET_CLOCK = Command(
    "set-clock",
    Lazy("Set the clock from this computer"),
    set_clock,
    Lazy("Set the module's clock to this computer's time? New archive records will carry that time."),
    describe_clock,
)
