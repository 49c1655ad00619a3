"""The form by which a МК10 is ordered ready set up. It has the entries of the manual's appendix Г."""

from drivers.devices.mk10 import logic
from drivers.devices.mk10.words import VARIANT
from drivers.files.settings_file import SettingsFile
from drivers.model.notes import SENSOR, note
from reports.document import Author, Block, Document, Fields, Heading, Paragraph, Signature, Table
from reports.kind import ReportKind
from reports.setup import shown, span
from reports.source import marked_if_draft, source_text
from translations import Lazy, tr


def _setpoint(file: SettingsFile, ch: str, n: int) -> str:
    mode = f"{ch}.TestPointMode_{n}"
    if file.settings.get(mode, "off") == "off":
        return shown(file, mode)
    return f"{shown(file, mode)} {shown(file, f'{ch}.TestPointData_{n}')}"


def _channel_entries(file: SettingsFile, ch: str) -> list[tuple[str, str]]:
    def setting(name: str) -> tuple[str, str]:
        return str(file.device.by_key[f"{ch}.{name}"].label), shown(file, f"{ch}.{name}")

    return [
        setting("Enabled"),
        (tr("Quantity"), file.names.name(ch, file.settings)),
        (tr("Sensor"), note(file.notes, f"{ch}.{SENSOR.id}")),
        (tr("Sensor current"), span(file, f"{ch}.RangeCurr")),
        (tr("Range"), span(file, f"{ch}.RangeParam")),
        *((tr("Setpoint {n}", n=n), _setpoint(file, ch, n)) for n in logic.SETPOINTS),
        *map(setting, ("TestPointHist", "TestPointTime", "FormatOut", "AverageData")),
        (tr("Current output"), span(file, f"{ch}.CurrOut")),
    ]


def _channels(file: SettingsFile) -> Table:
    sections = [f"ch{n}" for n in logic.CHANNELS]
    rows = [[label] for label, _ in _channel_entries(file, sections[0])]
    for ch in sections:
        values = [value for _, value in _channel_entries(file, ch)]
        if not file.settings.get(f"{ch}.Enabled", True):
            values[1:] = [""] * (len(values) - 1)
        for row, value in zip(rows, values, strict=True):
            row.append(value)
    return Table([tr("Parameter"), *map(file.device.section_title, sections)], rows, (28, 18, 18, 18, 18))


def _formulas(file: SettingsFile) -> list[Block]:
    cells = [(file.names.title(target, {}), shown(file, f"logic.{target}")) for target in logic.TARGETS]
    half = len(cells) // 2
    rows = [(*left, *right) for left, right in zip(cells[:half], cells[half:], strict=True)]
    header = [tr("Output"), tr("Formula"), tr("Output"), tr("Formula")]
    legend = tr(
        "A flag begins with its channel's number: S1…S4 are the setpoints, SL and SH a sensor current too low and too "
        "high, FE a channel fault, Off a channel that is off. ErrLD: the stored settings are unreadable; ResLD: the "
        "reserve copy is in use. The sign + means OR."
    )
    return [Table(header, rows, (32, 18, 18, 32)), Paragraph(legend)]


def _interfaces(file: SettingsFile) -> Table:
    rows = []
    for pair in (
        ("rs485.RSEnabled", "can.CANEnabled"),
        ("rs485.RSAddress", "can.CANBasicAddress"),
        ("rs485.RSSpeed", "can.CANSpeed"),
        ("rs485.RSChangeEnabled", ""),
        ("rs485.RSOneWriteCommand", ""),
        ("", "can.CANBasicTime"),
    ):
        label = file.device.by_key[pair[0] or pair[1]].label
        rows.append([str(label), *(shown(file, key) if key else "" for key in pair)])
    sent = "; ".join(f"{n}: {shown(file, f'can.CANBasicDataOut_{n}')}" for n in logic.CHANNELS)
    rows.append([tr("Channels sent"), "", sent])
    return Table([tr("Parameter"), "RS-485", "CAN"], rows, (44, 22, 34))


def order_form(file: SettingsFile, author: Author) -> Document:
    fields = [(str(VARIANT.label), note(file.notes, VARIANT.id)), (tr("Modules with these settings"), "")]
    if source := source_text(file):
        fields.append((tr("Values"), source))
    blocks: list[Block] = [
        Fields(fields + author.fields()),
        Heading(f"1. {tr('Channels')}"),
        _channels(file),
        Heading(f"2. {tr('Logic')}"),
        *_formulas(file),
        Heading(f"3. {tr('Interfaces')}"),
        _interfaces(file),
        Signature(author.engineer),
    ]
    return Document(marked_if_draft(f"{tr('Order form')}: {file.device.title}", file), blocks)


ORDER = ReportKind("order", Lazy("Order form"), order_form)
