"""A cabinet's handover file: its modules, how each compares with its file, their setpoints, settings and records."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from drivers.files.settings_file import SettingsFile
from drivers.files.source import FromModule
from drivers.model.link import is_simulated
from drivers.scan.findings import line_text
from drivers.site.folder import Member, Site
from drivers.site.results import Result, State, summary
from reports.catalogue import reports_of
from reports.document import Author, Block, Document, Fields, Heading, Paragraph, Signature, Table
from reports.setup import module_fields, settings_blocks
from reports.source import source_text
from translations import tr

Records = Mapping[Path, Sequence[Document]]
"""Each unit's latest records, by the path of its file."""


@dataclass(frozen=True)
class Chapter:
    title: str
    blocks: Sequence[Block]


def _overview(members: Sequence[Member], results: Sequence[Result]) -> Table:
    found = {result.path: result for result in results}
    ports: dict[str, list[Sequence[str]]] = {}
    for member in members:
        result = found.get(member.path)
        serial = (result and result.serial) or member.serial or "—"
        title = member.device.title
        if tag := member.file.names.tag:
            title += f" «{tag}»"
        row = [member.path.name, title, str(member.link.address), line_text(member.link), serial]
        ports.setdefault(member.link.port, []).append([*row, result.verdict if result else tr("Not checked")])
    header = [tr("File"), tr("Module"), tr("Address"), tr("Line settings"), tr("Serial number"), tr("Result")]
    return Table(header, [row for port, rows in ports.items() for row in ([port], *rows)], (22, 20, 11, 16, 14, 17))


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


def _check_text(member: Member, result: Result | None) -> str:
    if result is None:
        return tr("Not checked")
    if result.read_at is None:
        return tr("{verdict}; the module was not read", verdict=result.verdict)
    read = SettingsFile(member.device, {}, result.identity, member.link.hints(), FromModule(result.read_at))
    verdict = result.verdict
    if result.state is State.UNPROTECTED and result.compared:  # that state hides how the comparison came out
        verdict += "; " + tr("differences from the file: {count}", count=len(result.differences))
    return f"{verdict}; {source_text(read)}"


def _origin(member: Member, result: Result | None) -> list[Block]:
    """The values are the file's. Whether the module holds them is known only from the check."""
    blocks: list[Block] = [
        Fields([*module_fields(member.file), (tr("Check against the module"), _check_text(member, result))])
    ]
    if result and result.differences:
        text = tr("The module does not hold all of these values. Differences: {count}.", count=len(result.differences))
        blocks.append(Paragraph(text, strong=True))
    return blocks


def _member_chapters(member: Member, result: Result | None, records: Sequence[Document]) -> list[Chapter]:
    """Each says where its values came from, since it may be taken out of the file and shown alone."""
    file, name = member.file, member.path.name
    chapters = [
        Chapter(f"{kind.label}: {name}", [*_origin(member, result), *kind.handover(file)])
        for kind in reports_of(member.device)
        if kind.handover
    ]
    settings = [
        Heading(f"{member.path.stem}: {block.text}") if isinstance(block, Heading) else block
        for block in settings_blocks(file)
    ]
    chapters.append(Chapter(tr("Settings in {name}", name=name), [*_origin(member, result), *settings]))
    return chapters + [Chapter(f"{record.title} ({name})", record.blocks) for record in records]


def _handover(site: Site, results: Sequence[Result], modules: list[Block], records: Records) -> list[Block]:
    """The contents and the numbered chapters."""
    found = {result.path: result for result in results}
    chapters = [Chapter(tr("List of modules"), modules)]
    for member in site.members:
        chapters += _member_chapters(member, found.get(member.path), records.get(member.path, ()))
    titles = [f"{number}. {chapter.title}" for number, chapter in enumerate(chapters, 1)]
    blocks: list[Block] = [Heading(tr("Table of contents")), Paragraph("\n".join(titles))]
    if without := [member.path.name for member in site.members if not records.get(member.path)]:
        blocks.append(Paragraph(tr("No records are attached for: {names}.", names=", ".join(without))))
    for title, chapter in zip(titles, chapters, strict=True):
        blocks += [Heading(title), *chapter.blocks]
    return blocks


def site_report(
    site: Site, results: Sequence[Result], author: Author, with_settings: bool = True, records: Records | None = None
) -> Document:
    """The handover file or, without settings, the outcome alone.

    ``results`` are those of a check; without any for a module, it is reported from its file alone.
    """
    author = replace(author, site=author.site or site.name)
    checked = any(result.member for result in results)
    verdict = "\n".join(summary(results)) if checked else tr("Made from the files alone: no module was checked.")
    blocks: list[Block] = [Fields(author.fields()), Paragraph(verdict, strong=True)]
    if any(is_simulated(member.link.port) for member in site.members):
        blocks.append(Paragraph(tr("Modules on sim:// ports are simulated, not real.")))
    modules = [_overview(site.members, results), *result_blocks(results)]
    if with_settings:
        blocks += _handover(site, results, modules, records or {})
    else:
        blocks += modules
    return Document(f"{tr('Site report')}: {author.site}", [*blocks, Signature(author.engineer)])
