"""Two sets of settings side by side."""

from drivers.files.settings_file import SettingsFile
from drivers.model.difference import Comparison
from reports.document import Author, Block, Document, Fields, Paragraph, Table
from reports.source import marked_if_draft, source_text
from translations import tr


def comparison_blocks(
    left: SettingsFile, right: SettingsFile, names: tuple[str, str], comparison: Comparison
) -> list[Block]:
    device = left.device
    rows = [
        (
            left.names.text(device.caption(item.key)),
            item.key,
            device.show(item.key, item.left, left.settings),
            device.show(item.key, item.right, right.settings),
        )
        for item in comparison.differences
    ]
    blocks: list[Block] = [Table([tr("Parameter"), tr("Key"), *names], rows, (34, 26, 20, 20))] if rows else []
    counts = tr("Settings compared: {compared}. Differences: {count}.", compared=comparison.compared, count=len(rows))
    blocks.append(Paragraph(counts, strong=True))
    if comparison.left_out:
        count = len(comparison.left_out)
        blocks.append(Paragraph(tr("Calibration and network differences left out: {count}.", count=count)))
    for name, file in zip(names, (left, right), strict=True):
        if source := source_text(file):
            blocks.append(Paragraph(tr("Values of “{name}”: {source}.", name=name, source=source)))
    return blocks


def comparison_report(
    left: SettingsFile, right: SettingsFile, names: tuple[str, str], comparison: Comparison, author: Author
) -> Document:
    blocks = [Fields(author.fields()), *comparison_blocks(left, right, names, comparison)]
    return Document(marked_if_draft(f"{tr('Comparison')}: {left.device.title}", left, right), blocks)
