"""What a record may claim: its verdict in words, what was and was not tested, and its reservations."""

import calendar
from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import date

from calibration.record import DETAILS, OPERATIONS, Record, Verdict
from drivers.errors import InputError
from drivers.model.kinds import Integer
from drivers.model.text import format_number, parse_number
from translations import tr

MONTHS = Integer(1, 120)
Scope = dict[str, list[int]]
"""The channels, by what is tested on them."""


def _numbers(channels: Iterable[int]) -> str:
    return ", ".join(map(str, sorted(set(channels))))


def tested(record: Record) -> Scope:
    """Only what has a reading at each of its points."""
    scope: Scope = {}
    for chosen, channels in record.groups().items():
        for channel, rows in channels.items():
            if all(row.reading is not None for row in rows):
                scope.setdefault(str(chosen.part or chosen.title), []).append(channel)
    return scope


def untested(record: Record) -> Scope:
    standard, done = record.standard, tested(record)
    whole = {found.title: standard.channels_of(found) for found in standard.ranges}
    if standard.parts:
        whole = {str(part): range(1, standard.channels + 1) for part in standard.parts}
    left = {name: [n for n in channels if n not in done.get(name, ())] for name, channels in whole.items()}
    return {name: channels for name, channels in left.items() if channels}


def _by_channels(scope: Scope) -> list[str]:
    """What is tested on the same channels stands in one line."""
    names: dict[str, list[str]] = {}
    for name, channels in scope.items():
        names.setdefault(_numbers(channels), []).append(name)
    lines = []
    for numbers, own in names.items():
        where = tr("Channels {numbers}", numbers=numbers) if "," in numbers else tr("Channel {n}", n=numbers)
        lines.append(f"{where}: {'; '.join(own)}")
    return lines


def scope_fields(record: Record) -> list[tuple[str, str]]:
    done, left = tested(record), untested(record)
    touched = {row.channel for row in record.rows.values() if row.measured}
    partly = {name: own for name, channels in left.items() if (own := [n for n in channels if n in touched])}
    lines = _by_channels(partly)
    if others := [n for n in range(1, record.standard.channels + 1) if n not in touched]:
        lines += _by_channels({tr("nothing was measured"): others})
    lines += [str(OPERATIONS[name]) for name, outcome in record.operations.items() if not outcome]
    return [(tr("Tested"), ".\n".join(_by_channels(done)) or "—"), (tr("Not tested in full"), ".\n".join(lines) or "—")]


def breaches(record: Record) -> Iterator[str]:
    """Where the conditions or the instruments are known to be outside the method."""
    for name, low, high in record.standard.conditions:
        given = record.details.get(name, "")
        with suppress(InputError):
            if not low <= parse_number(given) <= high:
                yield tr(
                    "{condition}: {value} is outside the {range} that the manual allows.",
                    condition=DETAILS[name],
                    value=given,
                    range=f"{format_number(low)}…{format_number(high)}",
                )
    day = record.ended or record.time
    for reference in record.references:
        yield from reference.faults(day.date() if day else date.today(), record.standard.reference_class)


def _is_number(text: str) -> bool:
    try:
        parse_number(text)
    except InputError:
        return False
    return True


def reservations(record: Record) -> list[str]:
    lines = [*record.caveats, *breaches(record)]
    unknown = [name for name, _, _ in record.standard.conditions if not _is_number(record.details.get(name, ""))]
    if not record.references and not record.details.get("instrument"):
        unknown.append("instrument")
    if unknown:
        lines.append(tr("Not stated: {details}.", details="; ".join(str(DETAILS[name]) for name in unknown)))
    return lines


def _passed(record: Record) -> str:
    if not untested(record):
        return tr("PASSED: every point is within its limit.")
    channels = _numbers(row.channel for row in record.rows.values())
    return tr("PASSED IN THE PART TESTED (channels: {channels}). The rest was not tested.", channels=channels)


def _operations(record: Record, outcome: str) -> str:
    return ", ".join(str(OPERATIONS[name]).lower() for name, own in record.operations.items() if own == outcome)


def verdict_line(record: Record) -> str:
    results = [row.passed for row in record.rows.values()]
    if False in results:
        line = tr("FAILED. Points outside the limit: {count}.", count=results.count(False))
    elif record.verdict is Verdict.FAILED:
        line = tr("FAILED: {operations}.", operations=_operations(record, "fail"))
    elif None in results:
        line = tr("INCOMPLETE. Points not measured: {count}.", count=results.count(None))
    elif record.verdict is Verdict.INCOMPLETE:
        line = tr(
            "INCOMPLETE. The points are within their limits. Not done: {operations}.",
            operations=_operations(record, ""),
        )
    else:
        line = _passed(record)
    return f"{line} {tr('With reservations.')}" if reservations(record) else line


def decision_rule(record: Record) -> str:
    if record.standard.contacts:
        return tr("A contact passes with 1 Ω at most when closed, and over 2 MΩ when open.")
    if any(row.point.strict for row in record.rows.values()):
        return tr("Every error must be less than its limit; uncertainty is not counted.")
    return tr("No error may exceed its limit; uncertainty is not counted.")


def next_due(record: Record) -> date | None:
    """Only a check that has passed starts a new interval. An adjustment is no check."""
    months, done = record.details.get("interval") or record.standard.interval, record.ended or record.time
    if record.adjustment or record.verdict is not Verdict.PASSED or not months or not done:
        return None
    year, month = divmod(done.year * 12 + done.month - 1 + int(MONTHS.accept(months)), 12)
    year = min(year, date.max.year)
    return date(year, month + 1, min(done.day, calendar.monthrange(year, month + 1)[1]))
