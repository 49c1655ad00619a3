"""Reads a module into its site file and a dated backup. Nothing that the file held is lost."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from drivers.devices.guarding import condition_of
from drivers.devices.module import Module
from drivers.files.backups import Backup, list_backups, save_backup
from drivers.files.settings_file import SettingsFile
from drivers.model.device import Device
from drivers.model.difference import compare
from drivers.model.param import Role
from drivers.model.place import same_place
from drivers.model.values import Values
from drivers.operations.connecting import confirm_model
from drivers.operations.reading import snapshot
from drivers.scan.findings import Finding
from drivers.site.checking import drift, observed
from drivers.site.folder import Member, earlier_versions, load_site, revise, site_files
from drivers.site.results import Result, State
from translations import tr


def refreshed(file: SettingsFile, held: SettingsFile, same_unit: bool) -> SettingsFile:
    """The file with what the module holds. Keys that no read gives stay, unless they belong to another unit."""
    params = file.device.by_key
    kept = {key: value for key, value in file.settings.items() if same_unit or params[key].role is not Role.CALIBRATION}
    return replace(file, settings=kept | held.settings, identity=(file.identity if same_unit else {}) | held.identity)


def back_up(accept_replaced: bool, member: Member, module: Module) -> Result:
    """Another unit with other settings may be a blank spare, so it does not overwrite the file unless accepted."""
    confirm_model(module)
    held = snapshot(module)
    result = observed(member, module, held, compare(member.device, member.file.settings, held.settings))
    replaced = result.state is State.REPLACED
    fresh = refreshed(member.file, held, not replaced)
    file_only = member.device.file_only(fresh.settings)
    result.backup = save_backup(replace(held, settings=file_only | held.settings, notes=member.file.notes))
    if replaced and not accept_replaced and drift(member, module, held, [Role.SETTING]).differences:
        result.notes.append(
            tr(
                "The file keeps the earlier unit's settings. Write them to the new unit, "
                "or accept the new unit's own (--accept-replaced)."
            )
        )
        return result
    if kept := revise(member, fresh):
        result.notes.append(tr("The file that was there is kept as {path}", path=kept))
    if notice := module.absence_notice(held.settings):
        result.notes.append(notice)
    result.state = State.SAVED
    result.notes += condition_of(module).lines()
    return result


def newcomers(folder: Path, findings: Sequence[Finding]) -> list[Member]:
    """Members, not yet saved, for the known modules that the folder has no file for."""
    paths = site_files(folder) if folder.exists() else []
    present = load_site(folder).members if paths else []
    taken = {path.name.casefold() for path in paths}
    members = []
    for finding in findings:
        device, link = finding.device, finding.link
        if device is None or any(m.device is device and same_place(m.link, link) for m in present):
            continue
        stem = f"{link.address:03}-{device.id}"
        names = (f"{stem}{f'-{n}' if n > 1 else ''}{device.extension}" for n in range(1, len(taken) + 2))
        name = next(name for name in names if name.casefold() not in taken)
        taken.add(name.casefold())
        members.append(Member(folder / name, SettingsFile(device, {}, link=link.hints()), link))
    return members


def backups_of(device: Device, units: Iterable[Values], link: Values, path: Path | None) -> list[Backup]:
    """The dated backups of the units with these identities, and a site file's earlier versions; the newest first."""
    found = {backup for identity in units for backup in list_backups(device, identity, link)}
    return sorted([*found, *(earlier_versions(path) if path else [])], key=lambda backup: backup.time, reverse=True)
