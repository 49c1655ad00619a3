"""The setup report: every setting of a module, laid out by its descriptor."""

from collections.abc import Sequence

from drivers.files.settings_file import SettingsFile
from drivers.model.device import Page
from drivers.model.layout import side_by_side
from drivers.model.link import is_simulated
from drivers.model.unit import unit_title
from drivers.model.validation import validate
from reports.document import Author, Block, Document, Fields, Heading, Paragraph, Signature, Table
from reports.source import marked_if_draft, source_text
from translations import tr

_MOST_COLUMNS = 4


def title_of(kind: str, file: SettingsFile) -> str:
    return marked_if_draft(f"{kind}: {unit_title(file.device, file.identity)}", file)


def shown(file: SettingsFile, key: str) -> str:
    return file.device.show(key, file.settings.get(key), file.settings)


def span(file: SettingsFile, stem: str) -> str:
    """Of the settings ``stem``Min and ``stem``Max, such as "4…20 mA"."""
    low, high = f"{stem}Min", f"{stem}Max"
    if low not in file.settings or high not in file.settings:
        return "—"
    return f"{file.device.by_key[low].kind.show(file.settings[low])}…{shown(file, high)}"


def module_fields(file: SettingsFile) -> list[tuple[str, str]]:
    device = file.device
    rows = [(tr("Module"), f"{device.vendor} {device.title}")]
    if tag := file.names.tag:
        rows.append((tr("Tag"), tag))
    if source := source_text(file):
        rows.append((tr("Values"), source))
    if file.identity and is_simulated(file.link.get("port", "")):
        rows.append((tr("Source"), tr("the simulator, not a real module")))
    rows += [(name, value or "—") for name, value in device.identity_rows(file.identity)]
    if not device.serial(file.identity):
        rows.append((tr("Serial number"), ""))  # to fill in by hand, from the label
    return rows


def _in_words(file: SettingsFile, page: Page) -> list[Block]:
    """When each output of the page is active, where its settings say that in code."""
    device, names = file.device, file.names
    sections = {section for table in page.tables for section in table}
    rows = []
    for param in device.stored:
        if device.explain is None or param.section not in sections or param.key not in file.settings:
            continue
        if words := device.explain(param.key, names, file.settings):
            rows.append((names.text(param.label), words))
    return [Table([tr("Output"), tr("Active when")], rows, (29, 71))] if rows else []


def _table(file: SettingsFile, sections: Sequence[str]) -> list[Block]:
    device, settings = file.device, file.settings
    rows: list[list[str]] = []
    group = ""
    for row in side_by_side(device, sections):
        if not any(cell and cell.key in settings for cell in row.cells):
            continue
        if str(row.param.group) != group:
            group = str(row.param.group)
            if group:
                rows.append([group])
        values = [device.show(cell.key, settings.get(cell.key), settings) if cell else "" for cell in row.cells]
        rows.append([file.names.text(row.param.label), row.param.name, *values])
    if not rows:
        return []
    # In per cent: the sections share about half of the table, and the key takes what the label leaves.
    label_width, value_widths = 29, [48 // len(sections)] * len(sections)
    widths = [label_width, 100 - label_width - sum(value_widths), *value_widths]
    titles = [file.names.text(device.section_title(section)) for section in sections]
    return [Table([tr("Parameter"), tr("Key"), *titles], rows, widths)]


def settings_blocks(file: SettingsFile) -> list[Block]:
    blocks: list[Block] = []
    for page in file.device.pages:
        tables = [
            table
            for sections in page.tables
            for start in range(0, len(sections), _MOST_COLUMNS)
            for table in _table(file, sections[start : start + _MOST_COLUMNS])
        ]
        if tables:
            blocks += [Heading(str(page.title)), *tables, *_in_words(file, page)]
    if notes := file.names.rows():
        blocks += [Heading(tr("Notes")), Table([tr("Subject"), tr("Note")], notes, (35, 65))]
    if problems := validate(file.device, file.settings):
        blocks.append(Heading(tr("Remarks")))
        remarks = "\n".join(f"{file.device.caption(p.keys[0])}. {p.message}" for p in problems)
        blocks.append(Paragraph(file.names.text(remarks)))
    return blocks


def setup_report(file: SettingsFile, author: Author) -> Document:
    blocks = [
        Fields(module_fields(file) + author.fields()),
        *settings_blocks(file),
        Signature(author.engineer),
    ]
    return Document(title_of(tr("Setup report"), file), blocks)
