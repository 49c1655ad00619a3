"""The Site menu. Its dialogs are imported on first use, so that they cost nothing at start."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from app.window.frame import Frame
from app.window.menu import Actions, when_open
from translations import tr
from widgets import dialogs
from widgets.state.session import Session

if TYPE_CHECKING:
    from drivers.scan.findings import Finding
    from widgets.site.flows import SiteFlows


class SiteMenu(Actions):
    def __init__(self, window: Frame) -> None:
        super().__init__(window)
        menu = window.menus["site"]
        add, with_site = partial(self.add, menu), partial(self.add, menu, enabled=self._has_site)
        add("scan", tr("Scan a line…"), self._scan, icon="radar", shortcut="F7", short=tr("Scan"))
        add("assign-ip", tr("IP addresses by the service button") + "…", self._assign_ip)
        add("import-table", tr("Import a register table") + "…", self._import_table, icon="table-arrow-left")
        add("open-site", tr("Open a site…"), self._open, icon="folder-multiple-outline")
        add("save-site", tr("Save the connected modules as a site…"), self._save_connected, enabled=self._has_modules)
        menu.addSeparator()
        with_site("overview", tr("Site overview"), lambda: self.workspace.select(None), shortcut="F9")
        with_site("check-site", tr("Check the site"), lambda: self._flows().check(), icon="check-all", shortcut="F8")
        with_site("backup-site", tr("Back up the site"), lambda: self._flows().back_up())
        with_site("write-site", tr("Write the site…"), lambda: self._flows().write())
        with_site("report-site", f"{tr('Site report')}…", lambda: self._flows().report(), icon="printer-outline")
        with_site("export-map", tr("Export the register map…"), partial(self._export, False), icon="table-arrow-right")
        with_site("export-templates", tr("Export Rapid SCADA templates…"), partial(self._export, True))
        menu.addSeparator()
        with_site("replace", f"{tr('Replace a module')}…", self._replace, icon="swap-horizontal")
        add("backups", tr("Backups of the module…"), self._show_backups, icon="history", enabled=when_open)
        menu.addSeparator()
        with_site("site-port", tr("Change the site's port") + "…", lambda: self._flows().change_port())
        with_site("close-site", tr("Close the site"), self._close)

    def _has_site(self, _: Session | None) -> bool:
        return self.workspace.site_folder is not None

    def _has_modules(self, _: Session | None) -> bool:
        return any(session.module for session in self.workspace.sessions)

    def _flows(self) -> "SiteFlows":
        from widgets.site.flows import SiteFlows

        return SiteFlows(self.window, self.workspace)

    def _scan(self) -> None:
        from widgets.scan.dialog import ScanDialog
        from widgets.site.sessions import open_findings

        dialog = ScanDialog(self.window, self.workspace)
        if not dialogs.run(dialog):
            return
        found = dialog.chosen
        if not (dialog.folder and self._save(dialog.folder, found)):
            open_findings(self.workspace, found)

    def _assign_ip(self) -> None:
        from widgets.devices.mk210.assign_dialog import AssignDialog

        dialogs.run(AssignDialog(self.window, self.workspace))

    def _import_table(self) -> None:
        from widgets.describing.import_dialog import ImportDialog

        dialogs.run(ImportDialog(self.window, self.workspace))

    def _export(self, as_templates: bool) -> None:
        from widgets.site.exporting import export_site

        export_site(self.window, self.workspace, as_templates)

    def _ask_folder(self, title: str) -> Path | None:
        from widgets.site.sessions import ask_folder

        return ask_folder(self.window, self.workspace, title)

    def _save(self, folder: Path, findings: "Sequence[Finding]") -> bool:
        with dialogs.reporting(self.window):
            self._flows().add(folder, findings)
            self.open_folder(folder)
            return True
        return False

    def _save_connected(self) -> None:
        from drivers.scan.findings import Finding

        if folder := self._ask_folder(tr("The folder for the site")):
            self._save(folder, [Finding(s.device, s.module.link) for s in self.workspace.sessions if s.module])

    def _open(self) -> None:
        if folder := self._ask_folder(tr("Open a site…").rstrip("…")):
            self.open_folder(folder)

    def open_folder(self, folder: Path) -> None:
        from widgets.site.sessions import open_members, read_site

        workspace = self.workspace
        site = read_site(self.window, workspace, folder)
        if workspace.site_folder != site.folder and not self._close():
            return
        workspace.last_folder = site.folder
        workspace.set_site(site.folder)
        workspace.file_used.emit(site.folder)
        open_members(workspace, site.members)
        self.refresh()
        if site.broken:
            dialogs.inform(self.window, "\n".join([tr("These files are left out:"), *map(str, site.broken.values())]))

    def _close(self) -> bool:
        from widgets.site.sessions import site_sessions

        if not all(self.window.close_session(session) for session in site_sessions(self.workspace)):
            return False
        self.workspace.set_site(None)
        self.refresh()
        return True

    def _replace(self) -> None:
        chosen = self.workspace.current or self.window.overview.chosen()
        self._flows().replace(chosen.path if chosen else None)

    def _show_backups(self) -> None:
        from widgets.site.backups import BackupsDialog

        dialogs.run(BackupsDialog(self.window, self.workspace, self.session))
