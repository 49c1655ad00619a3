from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from contextlib import closing
from functools import partial
from pathlib import Path

from app.cli import options
from app.cli.console import progress, result, result_json, say
from app.cli.writing import agree, preview
from calibration.records.of_site import handover_records
from drivers.errors import InputError
from drivers.model.link import is_ethernet, link_value
from drivers.model.place import port_key
from drivers.operations.ports import bus_on
from drivers.site import writing
from drivers.site.backing_up import back_up, backups_of
from drivers.site.checking import check
from drivers.site.folder import Member, Site, chosen, load_site
from drivers.site.replacing import plan_replacement, replace_module, spare_links
from drivers.site.results import Result, State, broken_files, exit_code, summary
from drivers.site.visiting import Step, visit_all
from reports.document import Document, format_time
from reports.replacement import replacement_record, unsigned
from reports.saving import check_extension, save_report
from reports.site import outcome_blocks, result_blocks, site_report
from reports.text import render_text
from translations import tr

_SPARE = ("port", "address", "baud", "parity", "protocol")


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("action", choices=list(_ACTIONS), help=tr("what to do with every module"))
    parser.add_argument("folder", type=Path, metavar="FOLDER", help=tr("the site: a folder of settings files"))
    parser.add_argument("--only", action="append", default=[], metavar="FILE", help=tr("only this file's module"))
    parser.add_argument(
        "--port", action="append", default=[], metavar="[OLD=]NEW", help=tr("use another port than the files name")
    )
    parser.add_argument(
        "--timeout", type=options.link_type("timeout"), metavar="SECONDS", help=tr("how long to wait for a reply (0.5)")
    )
    options.add_roles(parser)
    options.add_json(parser)
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        metavar="OUT",
        help=tr("a report to save: .txt, .html or .pdf; export: .csv, .xlsx or a folder"),
    )
    parser.add_argument("--format", choices=["rapid-scada"], help=tr("export: templates instead of a table"))
    options.add_author(parser)
    options.add_write_flags(parser)
    options.add_keep_protection(parser)
    parser.add_argument("--accept-replaced", action="store_true", help=tr("backup: save another unit over the file"))
    parser.add_argument("--offline", action="store_true", help=tr("report: from the files alone"))
    spare = parser.add_argument_group("replace", tr("Where the spare is, if not at its factory settings."))
    for name in _SPARE:
        spare.add_argument(f"--spare-{name}", type=options.link_type(name), metavar=name.upper())
    spare.add_argument("--alone", action="store_true", help=tr("the spare is the only module on the line"))


def _load(arguments: Namespace) -> Site:
    ports = {old: str(link_value("port", new)) for old, _, new in (text.rpartition("=") for text in arguments.port)}
    site = load_site(arguments.folder, ports, arguments.timeout)
    own = {port_key(str(port)): str(port) for member in site.members if (port := member.file.link.get("port"))}
    serial = [port for port in own.values() if not is_ethernet(port)]
    if "" in ports and (len(serial) > 1 or (own and not serial)):
        raise InputError(tr("Say which port to replace, as --port OLD=NEW: {ports}.", ports=", ".join(own.values())))
    for old in ports:
        if old and port_key(old) not in own:
            raise InputError(tr("“{text}” is not one of: {choices}.", text=old, choices=", ".join(own.values())))
    return site


def _visit(members: list[Member], step: Step) -> list[Result]:
    with progress() as task:
        return visit_all(members, step, task)


def _entry(outcome: Result) -> dict[str, object]:
    member = outcome.member
    return {
        "file": outcome.path.name,
        "device": member.device.id if member else None,
        "port": member.link.port if member else None,
        "address": member.link.address if member else None,
        "state": outcome.state.value,
        "serial": outcome.serial or None,
        "differences": [{"key": item.key, "left": item.left, "right": item.right} for item in outcome.differences],
        "backup": str(outcome.backup) if outcome.backup else None,
        "notes": outcome.notes,
    }


def _finish(part: Site, results: list[Result], arguments: Namespace) -> int:
    results = results + broken_files(part)
    if arguments.json:
        result_json([_entry(outcome) for outcome in results])
        say("\n".join(summary(results)))
    else:
        result(render_text(Document(part.name, outcome_blocks(results))))
    if arguments.output:
        save_report(site_report(part, results, options.author(arguments), with_settings=False), arguments.output)
    return exit_code(results)


def _check(site: Site, part: Site, arguments: Namespace) -> int:
    return _finish(part, _visit(part.members, partial(check, options.roles(arguments))), arguments)


def _backup(site: Site, part: Site, arguments: Namespace) -> int:
    if arguments.dry_run:
        raise InputError(tr("A backup has no dry run. “site check” shows what it would change in the files."))
    return _finish(part, _visit(part.members, partial(back_up, arguments.accept_replaced)), arguments)


def _write(site: Site, part: Site, arguments: Namespace) -> int:
    results = _visit(part.members, partial(writing.plan, site, options.roles(arguments)))
    results = [writing.allowed(outcome, arguments.allow_alarms, arguments.keep_protection) for outcome in results]
    planned = {outcome.path: outcome for outcome in results if outcome.plan}
    if arguments.dry_run:
        say(tr("Dry run: nothing was written."))
    elif planned and not any(outcome.state is State.CANCELLED for outcome in results):
        say(render_text(Document(tr("What will be written"), result_blocks(results + broken_files(part)))))
        agree(writing.joint_stakes(planned.values()), tr("Write these changes?"), arguments)
        members = [member for member in part.members if member.path in planned]
        written = _visit(members, partial(writing.write, planned, arguments.allow_alarms))
        results = list({outcome.path: outcome for outcome in results + written}.values())
    return _finish(part, results, arguments)


def _report(site: Site, part: Site, arguments: Namespace) -> int:
    """What the check found is in the report; the exit code says whether the report is whole."""
    results = _visit([] if arguments.offline else part.members, partial(check, options.roles(arguments)))
    results += broken_files(part)
    document = site_report(part, results, options.author(arguments), records=handover_records(part, results))
    if arguments.json:
        result_json([_entry(outcome) for outcome in results])
    elif not arguments.output:
        result(render_text(document))
    if arguments.output:
        save_report(document, arguments.output)
        say("\n".join([*(summary(results) if results else []), tr("Saved {path}", path=arguments.output)]))
    return exit_code([outcome for outcome in results if outcome.state in (State.BAD_FILE, State.CANCELLED)])


def _history(site: Site, part: Site, arguments: Namespace) -> int:
    found = [
        (m.path.name, backup)
        for m in part.members
        for backup in backups_of(m.device, [m.file.identity], m.link.hints(), m.path)
    ]
    if arguments.json:
        result_json([{"file": n, "time": b.time.isoformat(timespec="seconds"), "path": str(b.path)} for n, b in found])
    else:
        for name, backup in found:
            result(f"{name}  {format_time(backup.time)}  {backup.path}")
    if not found:
        say(tr("There are no backups yet."))
    for error in part.broken.values():
        say(error)
    return exit_code(broken_files(part))


def _replace(site: Site, part: Site, arguments: Namespace) -> int:
    for error in part.broken.values():
        if arguments.only:
            raise error
    if len(part.members) != 1:
        raise InputError(tr("Name the one module to replace: --only FILE."))
    member = part.members[0]
    hints = {name: value for name in _SPARE if (value := getattr(arguments, f"spare_{name}")) is not None}
    with closing(bus_on(spare_links(member, hints)[0].port)) as bus:
        with progress() as task:
            replacement = plan_replacement(bus, site, member, hints, arguments.alone, task)
        say("\n".join(replacement.introduction()))
        preview(replacement.plan, arguments)
        if not replacement.plan.is_empty:
            agree(member.file.names.stakes(replacement.plan.stakes), tr("Write these changes?"), arguments)
        if arguments.dry_run:
            say(tr("Dry run: nothing was written."))
            return 0
        with progress() as task:
            done = replace_module(replacement, arguments.allow_alarms, task)
    record = replacement_record(site, done, options.author(arguments))
    say(render_text(unsigned(record)))
    if arguments.output:
        save_report(record, arguments.output)
        say(tr("Saved {path}", path=arguments.output))
    return 0


def _export(site: Site, part: Site, arguments: Namespace) -> int:
    from drivers.tables.exporting import export_map, export_templates

    if not arguments.output:
        raise InputError(tr("Say where to save it: -o MAP.csv, -o MAP.xlsx, or --format rapid-scada -o FOLDER."))
    if arguments.dry_run:
        raise InputError(tr("An export has no dry run. It only reads the site's files."))
    export = export_templates if arguments.format else export_map
    say("\n".join(export(part, arguments.output).lines()))
    return exit_code(broken_files(part))


_ACTIONS: dict[str, Callable[[Site, Site, Namespace], int]] = {
    "check": _check,
    "backup": _backup,
    "write": _write,
    "report": _report,
    "history": _history,
    "replace": _replace,
    "export": _export,
}


def run(arguments: Namespace) -> int:
    if arguments.format and arguments.action != "export":
        raise InputError(tr("--format goes with “site export” only."))
    if arguments.output and arguments.action != "export":
        check_extension(arguments.output)
    site = _load(arguments)
    return _ACTIONS[arguments.action](site, chosen(site, arguments.only), arguments)
