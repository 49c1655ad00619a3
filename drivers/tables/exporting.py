"""A site's register map as a table or as SCADA templates. It is made from the files, and no module is asked."""

import logging
from dataclasses import dataclass, field
from pathlib import Path

from drivers.errors import InputError
from drivers.site.folder import Site
from drivers.storage import save_bytes
from drivers.tables.rapid_scada import template
from drivers.tables.register_map import Mapped, ModuleMap, module_map
from drivers.tables.sheets import Cell, save_csv, save_workbook
from translations import tr

log = logging.getLogger(__name__)

COLUMNS = (
    *("module", "port", "unit_address", "key", "label", "table", "address", "type", "order", "scale", "unit", "access"),
    *("bit", "length", "offset", "codes", "faults", "role", "model", "protocol", "line", "tag", "warning"),
)
"""They are never translated."""
_SAVERS = {".csv": save_csv, ".xlsx": save_workbook}


@dataclass
class Exported:
    saved: list[Path] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)

    def lines(self) -> list[str]:
        return [*(tr("Saved {path}", path=path) for path in self.saved), *self.remarks]


def _row(module: ModuleMap, value: Mapped) -> list[Cell]:
    member, link = module.member, module.member.link
    line = "" if link.protocol == "modbus-tcp" else str(link.format)
    return [
        *(member.path.name, link.port, link.address, value.param.key, value.label, value.table.value, value.address),
        *(value.type, value.order, value.scale, value.unit, value.access),
        *(value.bits, value.length, value.offset, value.codes, value.faults, value.param.role.value),
        *(member.device.id, link.protocol, line, member.file.names.tag, module.warning),
    ]


def _broken(site: Site) -> list[str]:
    if not site.broken:
        return []
    return [tr("These files are left out:"), *map(str, site.broken.values())]


def export_map(site: Site, path: Path) -> Exported:
    save = _SAVERS.get(path.suffix.lower())
    if save is None:
        raise InputError(tr("A register map's name ends in .csv or .xlsx, and {path} does not.", path=path))
    if not site.members:
        raise InputError("\n".join(_broken(site)))
    modules = [module_map(member) for member in site.members]
    save(path, [COLUMNS, *(_row(module, value) for module in modules for value in module.values)])
    log.info("Exported the register map of %s to %s", site.folder, path)
    warnings = [f"{module.member.path.name}: {module.warning}" for module in modules if module.warning]
    return Exported([path], warnings + _broken(site))


def export_templates(site: Site, path: Path) -> Exported:
    """Into that folder: one for each module, named after its file."""
    done = Exported()
    stems = [member.path.stem.casefold() for member in site.members]
    for module in map(module_map, site.members):
        source = module.member.path
        if module.warning:
            done.remarks.append(tr("{name} has no template. {reason}", name=source.name, reason=module.warning))
            continue
        name = source.stem if stems.count(source.stem.casefold()) == 1 else source.name
        done.saved.append(path / f"{name}.xml")
        save_bytes(done.saved[-1], template(module), make_folder=True)
    done.remarks += _broken(site)
    if not done.saved:
        raise InputError("\n".join([tr("No template was saved."), *done.remarks]))
    log.info("Exported %d templates of %s to %s", len(done.saved), site.folder, path)
    done.remarks.append(tr("The templates only read, and leave text out. Groups of settings in them are switched off."))
    return done
