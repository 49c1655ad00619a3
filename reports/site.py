"""One report for a whole cabinet: its modules, how each compares with its file, and their settings."""

from collections.abc import Sequence

from drivers.model.link import is_simulated
from drivers.scan.findings import line_text
from drivers.site.folder import Member, Site
from drivers.site.results import Result, summary
from reports.document import Author, Block, Document, Fields, Heading, Paragraph, Signature, Table
from reports.setup import module_fields, settings_blocks
from translations import tr


def _overview(members: Sequence[Member], results: Sequence[Result]) -> Table:
    found = {result.path: result for result in results}
    ports: dict[str, list[Sequence[str]]] = {}
    for member in members:
        result = found.get(member.path)
        serial = (result and result.serial) or member.serial or "—"
        row = [member.path.name, member.device.title, str(member.link.address), line_text(member.link), serial]
        ports.setdefault(member.link.port, []).append([*row, result.verdict if result else tr("Not checked")])
    header = [tr("File"), tr("Module"), tr("Address"), tr("Line settings"), tr("Serial number"), tr("Result")]
    return Table(header, [row for port, rows in ports.items() for row in ([port], *rows)], (24, 16, 9, 17, 15, 19))


def result_blocks(results: Sequence[Result]) -> list[Block]:
    """The differences and notes of each module that has any."""
    blocks: list[Block] = []
    for result in results:
        if result.differences or result.notes:
            blocks.append(Heading(f"{result.path.name}: {result.verdict}"))
        if rows := result.rows():
            header = [tr("Parameter"), tr("Key"), tr("In the file"), tr("In the module")]
            blocks.append(Table(header, rows, (34, 26, 20, 20)))
        if result.notes:
            blocks.append(Paragraph("\n".join(result.notes)))
    return blocks


def outcome_blocks(results: Sequence[Result]) -> list[Block]:
    members = [result.member for result in results if result.member]
    overview = [_overview(members, results)] if members else []
    return [*overview, *result_blocks(results), Paragraph("\n".join(summary(results)), strong=True)]


def site_report(site: Site, results: Sequence[Result], author: Author, with_settings: bool = True) -> Document:
    """``results`` are those of a check; without any for a module, it is reported from its file alone."""
    author = Author(author.site or site.name, author.engineer)
    checked = any(result.member for result in results)
    verdict = "\n".join(summary(results)) if checked else tr("Made from the files alone: no module was checked.")
    blocks: list[Block] = [Fields(author.fields()), Paragraph(verdict, strong=True), _overview(site.members, results)]
    if any(is_simulated(member.link.port) for member in site.members):
        blocks.append(Paragraph(tr("Modules on sim:// ports are simulated, not real.")))
    blocks += result_blocks(results)
    for member in site.members if with_settings else ():
        blocks.append(Heading(tr("Settings in {name}", name=member.path.name)))
        blocks.append(Fields(module_fields(member.file)))
        blocks += [
            Heading(f"{member.path.stem}: {block.text}") if isinstance(block, Heading) else block
            for block in settings_blocks(member.file)
        ]
    return Document(f"{tr('Site report')}: {author.site}", [*blocks, Signature(author.engineer)])
