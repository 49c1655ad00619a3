"""The record of a proof test: a row for each check, the cause-and-effect table, and what was left out."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime

from calibration.conclusion import reservations
from calibration.findings import result_text
from calibration.procedure import Ending
from calibration.proof.effects import Effect, in_order
from calibration.proof.result import Check, Result, What
from calibration.record import Record, Verdict
from calibration.records import issuing
from calibration.records.stored import StoredCheck, StoredRecord
from calibration.report import head, named, reservation_blocks, signatures, title
from drivers.devices.mk10 import logic
from drivers.instruments.errors import SourceLeftOn
from drivers.model.text import format_number
from reports.document import Block, Document, Fields, Heading, Paragraph, Table
from translations import Lazy, tr

_FLAGS = {flag.code: flag for flag in logic.FLAGS}
_ASPECTS = {
    What.PICK_UP: Lazy("pick-up"),
    What.DROP_OUT: Lazy("drop-out"),
    What.DELAY: Lazy("delay"),
    What.OUTPUT: Lazy("outputs and lamps"),
}
_SENSOR_ASPECTS = {
    "CurrValidMin": Lazy("threshold"),
    "CurrValidMax": Lazy("threshold"),
    "CurrValidHist": Lazy("hysteresis"),
    "FlagError": Lazy("flags under the fault"),
    "TestPointSenseOk": Lazy("pause after recovery"),
}


def check_title(check: Check) -> str:
    current = format_number(check.current or 0.0)
    name = check.key.partition(".")[2]
    if check.what is What.VALUE:
        return tr("The value at {current} mA", current=current)
    if check.what is What.CURRENT_OUTPUT:
        return tr("The current output at {current} mA", current=current)
    if check.what is What.RELAY:
        return tr("{output}: seen with the block off", output=logic.target_label(name))
    if check.what is What.SENSOR_LOW:
        return f"{tr('Lowest valid current')}: {_SENSOR_ASPECTS[name]}"
    if check.what is What.SENSOR_HIGH:
        return f"{tr('Highest valid current')}: {_SENSOR_ASPECTS[name]}"
    if not check.flag:
        return str(logic.target_label(name))
    subject = str(_FLAGS[check.flag].label)
    if check.flag[-1].isdigit():
        subject = tr("Setpoint {n}", n=check.flag[-1])
    return f"{subject} ({check.flag}): {_ASPECTS[check.what]}"


def _number(value: float) -> str:
    return format_number(float(f"{value:.5g}") if abs(value) >= 10 else round(value, 4) + 0.0)


def _shown(value: float | str, unit: str) -> str:
    if isinstance(value, str):
        words = [str(logic.target_label(word)) if word in logic.TARGETS else word for word in value.split(" + ")]
        return " + ".join(words) or tr("none")
    return f"{_number(value)} {unit}".rstrip()


def _found(check: Check) -> str:
    """By hand only the two ends are known. A time is given with its interval."""
    low, high = check.between
    if low is not None and high is not None:
        interval = f"{_number(low)}…{_shown(high, check.unit)}"
        if check.found is None or check.current is None:
            return interval
    if check.found is not None:
        return _shown(check.found, check.unit)
    if low is not None:
        return f"> {_shown(low, check.unit)}"
    return "—" if high is None else f"< {_shown(high, check.unit)}"


def _checks(result: Result) -> Iterator[Block]:
    notes = list(dict.fromkeys(check.note for check in result.checks if check.note))
    rows = []
    for check in result.checks:
        allowed = ""
        if check.low is not None and check.high is not None:
            allowed = f"{_number(check.low)}…{_number(check.high)}"
        outcome = result_text(check.passed)
        if check.note:
            outcome += f" ({notes.index(check.note) + 1})"
        rows.append([check_title(check), _shown(check.expected, check.unit), allowed, _found(check), outcome])
    failed = [index for index, check in enumerate(result.checks) if check.passed is False]
    header = [tr("Checked"), tr("Expected"), tr("Allowed"), tr("Observed"), tr("Result")]
    yield Table(header, rows, (38, 14, 17, 17, 14), marked=failed)
    if lines := [*(f"({n}) {note}" for n, note in enumerate(notes, 1)), *result.notes]:
        yield Paragraph("\n".join(lines))


def _mark(effect: Effect, target: str) -> str:
    for targets, word in (
        (effect.missing, tr("NOT DRIVEN")),
        (effect.extra, tr("NOT EXPECTED")),
        (effect.driven, tr("driven")),
        (effect.expected, tr("not shown")),
    ):
        if target in targets:
            return word
    return ""


def _effects(result: Result) -> Iterator[Block]:
    targets = in_order({target for effect in result.effects for target in (*effect.expected, *effect.extra)})
    if not targets:
        return
    rows = [
        [f"{effect.flag}: {_FLAGS[effect.flag].label}", *(_mark(effect, target) for target in targets)]
        for effect in result.effects
    ]
    wrong = [index for index, effect in enumerate(result.effects) if effect.missing or effect.extra]
    yield Heading(tr("Cause and effect"))
    yield Table([tr("Flag"), *(str(logic.target_label(target)) for target in targets)], rows, marked=wrong)
    lines = [tr("By the module's register of outputs. A blank: neither expected nor seen.")]
    for code, driven in result.standing.items():
        outputs = ", ".join(str(logic.target_label(target)) for target in driven)
        lines.append(tr("Also set during the test: {flag}: {outputs}.", flag=code, outputs=outputs))
    yield Paragraph("\n".join(lines))


def _findings(result: Result) -> list[Block]:
    return [
        Heading(tr("Channel {n}", n=result.channel)),
        *_checks(result),
        *_effects(result),
        Heading(tr("Left out of the test")),
        Paragraph("\n".join(item.why for item in result.left_out)),
    ]


def verdict_line(record: Record, result: Result) -> str:
    results, n = [check.passed for check in result.checks], result.channel
    if result.verdict is Verdict.FAILED:
        line = tr("FAILED. Channel {n}, checks not passed: {count}.", n=n, count=results.count(False))
    elif result.verdict is Verdict.PASSED:
        line = tr("PASSED IN THE PART TESTED: channel {n}, checks: {count}.", n=n, count=len(results))
    elif None in results:
        line = tr("INCOMPLETE. Channel {n}, checks not judged: {count}.", n=n, count=results.count(None))
    elif isinstance(result.error, SourceLeftOn):
        line = tr("INCOMPLETE. Channel {n}: the source could not be switched off.", n=n)
    else:
        line = tr("INCOMPLETE. Channel {n}: the test ended with an error.", n=n)
    if briefs := dict.fromkeys(item.brief for item in result.reservations):
        return f"{line} {tr('With reservations: {list}.', list='; '.join(briefs))}"
    return f"{line} {tr('With reservations.')}" if reservations(record) else line


def _conclusion(record: Record, result: Result) -> list[Block]:
    blocks = reservation_blocks(record)
    if result.error:
        blocks.insert(0, Paragraph(tr("The test ended early: {cause}", cause=result.error), strong=True))
    return blocks


def ending(record: Record, result: Result) -> Ending:
    summary = named(record, [*_conclusion(record, result), *_findings(result)])
    return Ending(verdict_line(record, result), result.verdict, summary)


def _document(record: Record, result: Result, number: str, issued: datetime) -> Document:
    method = tr("A known current in place of the sensor, judged by the module's flags. No setting was changed.")
    tolerances = tr(
        "±{percent} % of the current; ±{seconds} s for a time",
        percent=format_number(result.tolerances.percent),
        seconds=format_number(result.tolerances.seconds),
    )
    blocks = [
        *head(record, issued),
        Fields([(tr("Method"), method), (tr("Tolerances"), tolerances)]),
        *named(record, _findings(result)),
        Heading(tr("Verdict")),
        Paragraph(verdict_line(record, result), strong=True, boxed=True),
        *_conclusion(record, result),
        *signatures(record),
    ]
    return Document(title(record, tr("Proof test record"), number), blocks)


def issue(record: Record, result: Result) -> StoredRecord:
    """It is not saved yet. One channel is never the whole module, and starts no new interval."""
    stored = issuing.issue(record)
    checks = [StoredCheck(c.key, check_title(c), c.expected, c.found, c.low, c.high, c.passed) for c in result.checks]
    tolerances = {f"tolerance_{name}": f"{value:g}" for name, value in vars(result.tolerances).items()}
    return replace(
        stored,
        kind="proof",
        verdict=result.verdict,
        whole=False,
        due=None,
        details=stored.details | tolerances,
        checks=checks,
        document=_document(record, result, stored.number, stored.issued),
    )
