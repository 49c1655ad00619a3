"""The setup report: every setting of a module, laid out by its descriptor."""

from collections.abc import Sequence

from drivers.files.settings_file import SettingsFile
from drivers.model.layout import side_by_side
from drivers.model.link import is_simulated
from drivers.model.validation import validate
from reports.document import Author, Block, Document, Fields, Heading, Paragraph, Signature, Table
from translations import tr

_MOST_COLUMNS = 4


def title_of(kind: str, file: SettingsFile) -> str:
    serial = file.device.serial(file.identity)
    return f"{kind}: {file.device.title}" + (tr(" no. {serial}", serial=serial) if serial else "")


def module_fields(file: SettingsFile) -> list[tuple[str, str]]:
    device = file.device
    rows = [(tr("Module"), f"{device.vendor} {device.title}")]
    if file.identity and is_simulated(file.link.get("port", "")):
        rows.append((tr("Source"), tr("the simulator, not a real module")))
    rows += [(name, value or "—") for name, value in device.identity_rows(file.identity)]
    return rows if device.serial(file.identity) else [*rows, (tr("Serial number"), "")]


def _table(file: SettingsFile, sections: Sequence[str]) -> list[Block]:
    device, settings = file.device, file.settings
    rows: list[list[str]] = []
    group = ""
    for row in side_by_side(device, sections):
        if not any(cell and cell.key in settings for cell in row.cells):
            continue
        if str(row.param.group) != group:
            group = str(row.param.group)
            rows += [[group]] if group else []
        values = [device.show(cell.key, settings.get(cell.key), settings) if cell else "" for cell in row.cells]
        rows.append([str(row.param.label), row.param.name, *values])
    if not rows:
        return []
    value = 48 // len(sections)
    widths = [29, 71 - value * len(sections)] + [value] * len(sections)
    return [Table([tr("Parameter"), tr("Key"), *map(device.section_title, sections)], rows, widths)]


def settings_blocks(file: SettingsFile) -> list[Block]:
    blocks: list[Block] = []
    for page in file.device.pages:
        tables = [
            table
            for sections in page.tables
            for start in range(0, len(sections), _MOST_COLUMNS)
            for table in _table(file, sections[start : start + _MOST_COLUMNS])
        ]
        blocks += [Heading(str(page.title)), *tables] if tables else []
    if problems := validate(file.device, file.settings):
        blocks.append(Heading(tr("Remarks")))
        blocks.append(Paragraph("\n".join(f"{file.device.caption(p.keys[0])}. {p.message}" for p in problems)))
    return blocks


def setup_report(file: SettingsFile, author: Author) -> Document:
    blocks = [
        Fields(module_fields(file) + author.fields()),
        *settings_blocks(file),
        Signature(author.engineer),
    ]
    return Document(title_of(tr("Setup report"), file), blocks)
