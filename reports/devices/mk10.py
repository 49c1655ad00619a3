"""The МК10's logic report, and the board sticker of its appendix В."""

from drivers.devices.mk10 import logic
from drivers.devices.mk10.rules import setpoint_wiring
from drivers.devices.mk10.words import flag_meaning
from drivers.files.settings_file import SettingsFile
from drivers.model.text import format_number
from drivers.model.values import Values
from reports.document import Author, Block, Document, Fields, Heading, Paragraph, Signature, Table
from reports.kind import ReportKind
from reports.setup import module_fields, title_of
from reports.source import source_text
from translations import Lazy, tr


def logic_report(file: SettingsFile, author: Author) -> Document:
    rows = [
        (
            file.names.title(target, {}),
            logic.formula(codes) or "—",
            "\n".join(
                f"{flag.code}: {flag_meaning(flag, file.names, file.settings)}"
                for flag in logic.FLAGS
                if flag.code in codes
            ),
        )
        for target, codes in logic.wiring(file.settings).items()
    ]
    blocks: list[Block] = [
        Fields(module_fields(file) + author.fields()),
        Table([tr("Output"), tr("Formula"), tr("Active when")], rows, (22, 20, 58)),
        Paragraph(tr("ErrLD always drives output 12.")),
    ]
    if remarks := [file.names.text(problem.message) for problem in setpoint_wiring(file.settings)]:
        blocks += [Heading(tr("Remarks")), Paragraph("\n".join(remarks))]
    return Document(title_of(tr("Logic report"), file), [*blocks, Signature(author.engineer)])


def _signed(value: object) -> str:
    if not isinstance(value, float):
        return ""
    return f"+{format_number(value)}" if value > 0 else format_number(value)


def _sticker_column(settings: Values, ch: str) -> list[str]:
    if not settings.get(f"{ch}.Enabled", True):
        return [tr("off"), *[""] * 6]
    low, high = (_signed(settings.get(f"{ch}.RangeParam{end}")) for end in ("Min", "Max"))
    return [
        str(settings.get(f"{ch}.MeasurName", "")),
        str(settings.get(f"{ch}.MeasurUnit", "")),
        f"{low}…{high}" if low and high else "",
        *(
            _signed(settings.get(f"{ch}.TestPointData_{n}")) if settings.get(f"{ch}.TestPointMode_{n}") != "off" else ""
            for n in logic.SETPOINTS
        ),
    ]


def _interface(settings: Values, name: str, enabled: str, address: str, speed: str) -> list[str]:
    if not settings.get(enabled):
        return [name, tr("Addr."), "", tr("Speed"), ""]
    return [name, tr("Addr."), f"{settings.get(address, ''):0>3}", tr("Speed"), str(settings.get(speed, ""))]


def sticker(file: SettingsFile, author: Author) -> Document:
    settings = file.settings
    names = [tr("Qty."), tr("Unit"), tr("Range"), *(tr("Setp. {n}", n=n) for n in logic.SETPOINTS)]
    columns = [_sticker_column(settings, f"ch{n}") for n in logic.CHANNELS]
    rows = [
        *zip(names, *columns, strict=True),
        _interface(settings, "RS485", "rs485.RSEnabled", "rs485.RSAddress", "rs485.RSSpeed"),
        _interface(settings, "CAN2.0B", "can.CANEnabled", "can.CANBasicAddress", "can.CANSpeed"),
    ]
    table = Table([tr("Channel"), *map(str, logic.CHANNELS)], rows, (20,) * 5, width=60)
    blocks: list[Block] = [table]
    if source := source_text(file):
        blocks.append(Fields([(tr("Values"), source)]))
    return Document(title_of(tr("Board sticker"), file), blocks)


LOGIC = ReportKind("logic", Lazy("Logic report"), logic_report)
STICKER = ReportKind("sticker", Lazy("Board sticker"), sticker)
