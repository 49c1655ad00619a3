"""Gives a site's modules another port, as on another laptop."""

from dataclasses import replace

from PySide6.QtWidgets import QDialog, QFormLayout, QWidget

from drivers.model.place import port_key, same_port
from drivers.site.folder import Site, revise
from drivers.task import Task
from translations import tr
from widgets import dialogs, theme
from widgets.flows.link_form import PortChooser
from widgets.inputs import ComboBox
from widgets.site import sessions
from widgets.state.workspace import Workspace


class PortDialog(QDialog):
    help_topic = "site"

    def __init__(self, parent: QWidget, workspace: Workspace, site: Site) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Change the site's port"))
        self._workspace, self._site = workspace, site
        ports = {port_key(member.link.port): member.link.port for member in site.members}
        self.old = ComboBox((port, port) for port in ports.values())
        self.new = PortChooser(workspace)
        form = QFormLayout(self)
        form.addRow(tr("In the files"), self.old)
        form.addRow(tr("Will be"), self.new)
        form.addRow(theme.label(tr("Only the files change, not the modules."), theme.Tone.MUTED))
        form.addRow(dialogs.buttons(self, tr("Save")))

    def accept(self) -> None:
        with dialogs.reporting(self):
            port = self.new.port()
            members = [member for member in self._site.members if same_port(member.link.port, self.old.currentData())]

            def save(task: Task) -> None:
                for member in members:
                    revise(member, replace(member.file, link=member.file.link | {"port": port}))

            try:
                dialogs.wait(self, tr("Saving…"), self._workspace.files.submit(save))
            finally:
                for member in members:
                    sessions.reload(self._workspace, member.path)
            super().accept()
