"""Check, back up and write a whole site."""

from functools import partial

from PySide6.QtWidgets import QWidget

from drivers.model.place import same_place
from drivers.site import writing
from drivers.site.backing_up import back_up
from drivers.site.checking import check
from drivers.site.folder import Site
from drivers.site.results import Result, State, exit_code
from translations import tr
from widgets.flows.consent import StakesBox
from widgets.notice import Notice
from widgets.site import sessions
from widgets.site.batch import BatchDialog
from widgets.site.results_view import ResultsView
from widgets.state.workspace import Workspace


class CheckDialog(BatchDialog):
    """With ``for_report`` it closes by itself once every module has been asked."""

    def __init__(self, parent: QWidget, workspace: Workspace, site: Site, for_report: bool = False) -> None:
        view = ResultsView(tr("In the file"), tr("In the module"))
        super().__init__(parent, workspace, site, tr("Site check"), view)
        self._for_report = for_report
        self.add_roles(self._check)
        self.add_button(tr("Check again"), self._check)
        self.add_button(tr("Print…"), self.show_report)
        self._check()

    def _check(self) -> None:
        self.run(self.site.members, partial(check, self.roles()))

    def arrived(self, result: Result) -> None:
        session = sessions.session_of(self.workspace, result.path)
        if session and result.member and result.held:
            if session.online and session.module and same_place(session.module.link, result.member.link):
                session.take_held(result.held)
            elif session.module is None and session.error:  # it did not answer when the site was opened
                self.workspace.connect_in_background(session)
        if self._for_report and not self.running:
            self.accept()


class BackupDialog(BatchDialog):
    """With ``new``, the site's files are still to be made, and it closes by itself if all are."""

    def __init__(self, parent: QWidget, workspace: Workspace, site: Site, new: bool = False) -> None:
        view = ResultsView(tr("Was in the file"), tr("In the module"))
        super().__init__(parent, workspace, site, tr("Site backup"), view)
        self._new = new
        self._accept = self.add_button(tr("Save the new units over the files"), self._accept_replaced)
        self.run(site.members, partial(back_up, False))

    def _replaced(self) -> list[Result]:
        return [result for result in self.ordered() if result.state is State.REPLACED]

    def _accept_replaced(self) -> None:
        self.run([result.member for result in self._replaced() if result.member], partial(back_up, True))

    def arrived(self, result: Result) -> None:
        if result.state is State.SAVED:
            sessions.reload(self.workspace, result.path)
        if self._new and not self.running and not exit_code(self.ordered()):
            self.accept()

    def refresh(self) -> None:
        super().refresh()
        self._accept.setVisible(bool(self._replaced()))


class WriteDialog(BatchDialog):
    """It opens with the plans, which only read. Nothing is written until its button is pressed."""

    def __init__(self, parent: QWidget, workspace: Workspace, site: Site) -> None:
        super().__init__(parent, workspace, site, tr("Writing a site"), ResultsView(tr("Will be"), tr("In the module")))
        self._writing = False
        self._warning = Notice()
        self.stakes = StakesBox()
        for widget in (self._warning, self.stakes):
            self.column.insertWidget(self.column.count() - 1, widget)
        self.add_roles(self._plan)
        self._button = self.add_button(tr("Write the ticked modules"), self._write)
        self.stakes.changed.connect(self._enable)
        self.view.modules.itemChanged.connect(self._show_warning)
        self._blocking = False
        self._plan()

    def _plan(self) -> None:
        self._writing = False
        self.run(self.site.members, partial(writing.plan, self.site, self.roles()))

    def _ticked(self) -> list[Result]:
        return [] if self.running else [self.results[path] for path in self.view.ticked()]

    def _write(self) -> None:
        planned = {result.path: result for result in self._ticked()}
        self._writing = True
        self._blocking = any(result.plan and result.plan.blocks for result in planned.values())
        members = [member for member in self.site.members if member.path in planned]
        self.run(members, partial(writing.write, planned, True))

    def arrived(self, result: Result) -> None:
        if self._writing:
            sessions.reload(self.workspace, result.path)
            # A file's link may have followed its module, so the next plan needs the site read anew.
            for box in self._role_boxes:
                box.setEnabled(False)

    def refresh(self) -> None:
        self.view.modules.blockSignals(True)
        super().refresh()
        self.view.modules.blockSignals(False)
        self._show_warning()

    def _show_warning(self) -> None:
        blocked = self.running and self._writing and self._blocking
        self._warning.say(tr("The outputs are blocked: the machine is unprotected.") if blocked else "")
        self.stakes.show_stakes(writing.joint_stakes(self._ticked()))
        self._enable()

    def _enable(self) -> None:
        self._button.setEnabled(bool(self._ticked()) and self.stakes.agreed)
