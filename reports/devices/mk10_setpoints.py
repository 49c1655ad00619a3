"""The МК10's setpoint card (карта уставок): a row for each protection, for the plant to approve."""

from drivers.devices.mk10 import logic
from drivers.devices.mk10.rules import setpoint_wiring
from drivers.files.settings_file import SettingsFile
from drivers.model.notes import BASIS, SENSOR, note
from reports.document import Author, Block, Document, Fields, Heading, Paragraph, Signature, Table
from reports.kind import ReportKind
from reports.setup import module_fields, shown, span, title_of
from translations import Lazy, tr


def _action(file: SettingsFile, *codes: str) -> str:
    """What these flags drive. A template that lacks some formulas cannot say that they drive nothing else."""
    wiring = logic.wiring(file.settings)
    targets = [target for target, flags in wiring.items() if flags.intersection(codes)]
    words = [file.names.title(target, {}) for target in targets]
    if not set(logic.OUTPUTS) <= wiring.keys():
        words.append(tr("the file does not give every output"))
    elif not set(targets) & set(logic.OUTPUTS):
        words.append(tr("drives no output"))
    return "; ".join(words)


def _setpoint_rows(file: SettingsFile, channel: int) -> list[list[str]]:
    ch, settings, notes = f"ch{channel}", file.settings, file.notes
    rows = []
    for n in logic.SETPOINTS:
        mode, level, code = f"{ch}.TestPointMode_{n}", f"{ch}.TestPointData_{n}", f"{channel}S{n}"
        if settings.get(mode) == "off" or not {mode, level} & settings.keys():
            continue
        rows.append(
            [
                f"{file.names.tag} {code}".strip(),
                file.names.name(ch, settings) or file.device.section_title(ch),
                note(notes, f"{ch}.{SENSOR.id}"),
                f"{shown(file, mode)} {shown(file, level)}",
                shown(file, f"{ch}.TestPointTime"),
                _action(file, code),
                note(notes, f"{ch}.{BASIS.id}") or note(notes, BASIS.id),
            ]
        )
    return rows


def _channel_row(file: SettingsFile, channel: int) -> list[str]:
    """What the channel's setpoints share, and its sensor test."""
    ch = f"ch{channel}"
    return [
        file.names.title(ch, file.settings),
        span(file, f"{ch}.RangeParam"),
        shown(file, f"{ch}.TestPointHist"),
        shown(file, f"{ch}.AverageData"),
        span(file, f"{ch}.CurrValid"),
        _action(file, f"{channel}FE", f"{channel}SL", f"{channel}SH"),
    ]


def card_blocks(file: SettingsFile) -> list[Block]:
    given = {key.partition(".")[0] for key in file.settings}
    off = [n for n in logic.CHANNELS if not file.settings.get(f"ch{n}.Enabled", True)]
    on = [n for n in logic.CHANNELS if f"ch{n}" in given and n not in off]
    blocks: list[Block] = []
    if rows := [row for n in on for row in _setpoint_rows(file, n)]:
        header = [tr("Tag"), tr("Quantity"), tr("Sensor"), tr("Acts when"), tr("Delay"), tr("Action"), tr("Basis")]
        blocks.append(Table(header, rows, (11, 13, 12, 14, 13, 21, 16)))
    else:
        blocks.append(Paragraph(tr("These settings switch no setpoint on."), strong=True))
    if on:
        header = [
            tr("Channel"),
            tr("Range"),
            tr("Setpoint hysteresis"),
            tr("Averaging depth"),
            tr("Valid sensor current"),
            tr("On a sensor fault"),
        ]
        blocks.append(Table(header, [_channel_row(file, n) for n in on], (18, 15, 15, 15, 16, 21)))
    remarks = [file.names.text(problem.message) for problem in setpoint_wiring(file.settings)]
    if off:
        remarks.append(tr("Channels that are switched off: {numbers}.", numbers=", ".join(map(str, off))))
    if absent := [str(n) for n in logic.CHANNELS if f"ch{n}" not in given]:
        remarks.append(tr("Channels that the file does not give: {numbers}.", numbers=", ".join(absent)))
    remarks.append(tr("The delay is the response time. Averaging adds to it, up to 0.5 s for each result averaged."))
    return [*blocks, Paragraph("\n".join(remarks))]


def setpoint_card(file: SettingsFile, author: Author) -> Document:
    blocks: list[Block] = [
        Heading(tr("APPROVED BY")),
        Fields([(tr("Post and name"), ""), (tr("Signature"), ""), (tr("Date"), "")]),
        Heading(tr("Module")),
        Fields(module_fields(file) + author.fields()),
        Heading(tr("Setpoints")),
        *card_blocks(file),
        Signature(author.engineer),
    ]
    return Document(title_of(tr("Setpoint card"), file), blocks)


SETPOINTS = ReportKind("setpoints", Lazy("Setpoint card"), setpoint_card, card_blocks)
