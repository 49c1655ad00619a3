"""The record of a replacement: which unit took whose place, what was written, and what remains to do."""

from dataclasses import replace

from drivers.model.device import Device
from drivers.model.link import is_simulated
from drivers.model.param import Role
from drivers.model.place import same_port
from drivers.model.unit import Identity, unit_title
from drivers.site.folder import Site
from drivers.site.replacing import Replaced
from reports.document import Author, Block, Document, Fields, Paragraph, Signature, format_time
from translations import tr


def _unit(device: Device, identity: Identity) -> str:
    if device.serial(identity):
        return unit_title(device, identity)
    return tr("{device}, serial number not known", device=device.title)


def _not_written(done: Replaced) -> list[str]:
    device, settings = done.member.device, done.member.file.settings
    lines = []
    if device.having(Role.CALIBRATION):
        lines.append(tr("Calibration values: the spare keeps its own calibration."))
    if unreached := [key for key in settings if key not in done.plan.after and device.by_key[key].where]:
        lines.append(tr("Settings that this link does not reach: {count}.", count=len(unreached)))
    return lines


def _file_text(done: Replaced) -> str:
    if done.file_error:
        return tr("Not updated: it still describes the old unit.")
    text = tr("{name} now describes the spare.", name=done.member.path.name)
    if done.kept:
        text += " " + tr("Its earlier version is among the module's backups.")
    return text


def _to_do(done: Replaced) -> list[str]:
    member, steps = done.member, []
    if not same_port(done.link.port, member.link.port):
        steps.append(tr("Connect the spare to its own line, {port}.", port=member.link.port))
    if done.file_error:
        steps.append(tr("Back up the site to record the new unit."))
    if not member.is_of(member.device, done.plan.before.identity):
        if member.device.having(Role.CALIBRATION):
            steps.append(tr("Check the new unit's accuracy, and calibrate it if need be."))
        steps.append(tr("Test its inputs and outputs: the old unit's records do not hold for it."))
    steps.append(tr("Check the site with the module in its place."))
    return [f"{number}. {step}" for number, step in enumerate(steps, 1)]


def replacement_record(site: Site, done: Replaced, author: Author) -> Document:
    """Its paragraphs are what must not be missed, such as an alarm that stands."""
    member, outcome, names = done.member, done.outcome, done.member.file.names
    urgent = outcome.condition.lines()
    if done.file_error:
        urgent.append(tr("The module is written, but its file is not updated: {cause}", cause=done.file_error))
    remarks = list(outcome.notices)
    if is_simulated(done.link.port):
        remarks.append(tr("Modules on sim:// ports are simulated, not real."))
    rows = [
        (tr("Site"), author.site or site.name),
        (tr("Module"), member.title),
        (tr("Date"), format_time(done.time)),
        (tr("Unit taken out"), _unit(member.device, member.file.identity)),
        (tr("Unit put in"), _unit(member.device, done.plan.before.identity)),
        (tr("Settings of the spare"), str(outcome).partition("\n")[0]),
        (tr("Not written"), "\n".join(_not_written(done))),
        (tr("File"), _file_text(done)),
        (tr("Remarks"), names.text("\n".join(remarks))),
        (tr("Warned of beforehand"), names.text("\n".join(done.plan.warnings))),
        (tr("Still to do"), "\n".join(_to_do(done))),
    ]
    blocks: list[Block] = [Fields([(name, text) for name, text in rows if text]), Signature(author.engineer)]
    if urgent:
        blocks.insert(0, Paragraph(names.text("\n".join(urgent)), strong=True))
    return Document(f"{tr('Replacement record')}: {member.name}", blocks)


def unsigned(record: Document) -> Document:
    """For a terminal, where nobody signs."""
    return replace(record, blocks=[block for block in record.blocks if not isinstance(block, Signature)])
