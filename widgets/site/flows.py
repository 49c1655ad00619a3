"""What the Site menu does with the open site. Each starts from the files as they are on disk."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from PySide6.QtWidgets import QWidget

from calibration.records.of_site import handover_records
from drivers.errors import Cancelled
from drivers.scan.findings import Finding
from drivers.site.backing_up import newcomers
from drivers.site.folder import Site
from drivers.site.results import State, broken_files
from reports.site import site_report
from translations import tr
from widgets import dialogs
from widgets.site import sessions
from widgets.site.moving import PortDialog
from widgets.site.operations import BackupDialog, CheckDialog, WriteDialog
from widgets.site.replacing import ReplaceDialog
from widgets.state.workspace import Workspace


@dataclass(frozen=True)
class SiteFlows:
    parent: QWidget
    workspace: Workspace

    def _site(self, long_work: bool = True) -> Site:
        """Raises Cancelled if the user would rather not go on."""
        parent, workspace = self.parent, self.workspace
        assert workspace.site_folder
        if sessions.may_use_files(parent, workspace):
            site = sessions.read_site(parent, workspace, workspace.site_folder)
            workspace.site_changed.emit()
            ports = {member.link.port for member in site.members if long_work}
            if sessions.may_pause_polling(parent, workspace, ports):
                return site
        raise Cancelled(tr("Cancelled."))

    def add(self, folder: Path, findings: Sequence[Finding]) -> None:
        """Read into the folder those of the modules that it has no file for."""
        job = self.workspace.files.submit(lambda _: Site(folder, newcomers(folder.resolve(), findings)))
        site = dialogs.wait(self.parent, tr("Reading…"), job)
        for member in site.members:
            session = self.workspace.connected_at(member.device, member.link)
            if session and session.path is None:  # it keeps the tag that it was given
                member.file.notes = dict(session.edits.notes)
        if site.members:
            dialogs.run(BackupDialog(self.parent, self.workspace, site, new=True))

    def check(self) -> None:
        dialogs.run(CheckDialog(self.parent, self.workspace, self._site()))

    def back_up(self) -> None:
        dialogs.run(BackupDialog(self.parent, self.workspace, self._site()))

    def write(self) -> None:
        dialogs.run(WriteDialog(self.parent, self.workspace, self._site()))

    def report(self) -> None:
        """With no module connected, it is made from the files alone."""
        from widgets.flows.printing import show_report

        site = self._site()
        results = broken_files(site)
        if any(session.module for session in sessions.site_sessions(self.workspace)):
            dialog = CheckDialog(self.parent, self.workspace, site, for_report=True)
            dialogs.run(dialog)
            results = dialog.ordered()
        if not any(result.state is State.CANCELLED for result in results):
            records = handover_records(site, results)
            show_report(self.parent, self.workspace, lambda author: site_report(site, results, author, records=records))

    def replace(self, offered: Path | None) -> None:
        dialogs.run(ReplaceDialog(self.parent, self.workspace, self._site(long_work=False), offered))

    def change_port(self) -> None:
        dialogs.run(PortDialog(self.parent, self.workspace, self._site(long_work=False)))
