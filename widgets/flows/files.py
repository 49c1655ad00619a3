"""Opening and saving settings files, and the question before edits are lost."""

from pathlib import Path

from PySide6.QtWidgets import QDialog, QFileDialog, QGridLayout, QRadioButton, QVBoxLayout, QWidget

from drivers.files import settings_file
from drivers.files.refreshing import save_over
from drivers.files.settings_file import SettingsFile
from drivers.model.difference import compare
from drivers.model.notes import Notes, merged
from drivers.model.param import Role
from drivers.model.values import Values
from drivers.storage import safe_name
from translations import tr
from widgets import dialogs, theme
from widgets.flows.transfer import settle_fields
from widgets.inputs import check_box
from widgets.pages.scrolling import scrolled
from widgets.state.session import Session
from widgets.state.workspace import Workspace

_MOST_UNSCROLLED = 60
"""Sections, of which a described model may have hundreds."""


def _filter(extensions: list[str]) -> str:
    return f"{tr('Settings files')} ({' '.join('*' + extension for extension in extensions)});;{tr('All files')} (*)"


def ask_settings_files(parent: QWidget, workspace: Workspace, title: str) -> list[Path]:
    names, _ = QFileDialog.getOpenFileNames(
        parent, title, str(workspace.last_folder), _filter(settings_file.extensions())
    )
    return [Path(name) for name in names]


def ask_save_path(parent: QWidget, workspace: Workspace, name: str, filters: dict[str, str]) -> Path | None:
    """``filters`` are captions by extension; a name typed without one gets the chosen filter's."""
    captions = {f"{caption} (*{extension})": extension for extension, caption in filters.items()}
    start = workspace.last_folder / f"{name}{next(iter(filters))}"
    chosen, caption = QFileDialog.getSaveFileName(parent, tr("Save as"), str(start), ";;".join(captions))
    if not chosen:
        return None
    path = Path(chosen)
    if path.suffix.lower() not in filters:
        path = path.with_name(path.name + captions.get(caption, next(iter(filters))))
        if path.exists() and not dialogs.ask(parent, tr("{path} exists. Replace it?", path=path), tr("Replace")):
            return None
    workspace.last_folder = path.parent
    return path


class SectionChoice(QDialog):
    """Whether a file is opened by itself or loaded into the module that is open, and which of its sections."""

    def __init__(self, parent: QWidget, path: Path, file: SettingsFile, target: Session) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Open {name}", name=path.name))
        self._file = file
        self.into = QRadioButton(tr("Load these sections into {name}", name=target.name.replace("&", "&&")))
        self.apart = QRadioButton(tr("Open it separately"))
        present = {file.device.by_key[key].section for key in file.settings}
        self._sections = {
            section.id: check_box(str(section.title), name=section.id, checked=True)
            for section in file.device.sections
            if section.id in present
        }
        self._calibration = check_box(tr("With calibration values (they belong to one unit)"), name="calibration")
        self._own_notes = target.edits.notes
        self._notes = check_box(tr("With notes (the tag, the names of outputs)"), "notes", checked=not self._own_notes)
        holder = QWidget()
        grid = QGridLayout(holder)
        grid.setContentsMargins(2 * theme.MARGIN, 0, 0, 0)
        for index, box in enumerate(self._sections.values()):
            grid.addWidget(box, index // 4, index % 4)
        if any(file.device.by_key[key].role is Role.CALIBRATION for key in file.settings):
            grid.addWidget(self._calibration, grid.rowCount(), 0, 1, 4)
        if file.notes:
            grid.addWidget(self._notes, grid.rowCount(), 0, 1, 4)
        holder.setEnabled(False)
        self.into.toggled.connect(holder.setEnabled)
        (self.into if target.module or target.from_defaults else self.apart).setChecked(True)
        layout = QVBoxLayout(self)
        boxes = scrolled(holder) if len(self._sections) > _MOST_UNSCROLLED else holder
        for widget in (self.into, boxes, self.apart, dialogs.buttons(self, tr("Open"))):
            layout.addWidget(widget)

    def notes(self) -> Notes:
        """What the module that is open will have."""
        if self._notes.isChecked():
            return merged(self._own_notes, self._file.notes)
        return self._own_notes

    def chosen(self) -> Values:
        params = self._file.device.by_key
        return {
            key: value
            for key, value in self._file.settings.items()
            if self._sections[params[key].section].isChecked()
            and (params[key].role is not Role.CALIBRATION or self._calibration.isChecked())
        }


def _reopen(parent: QWidget, session: Session, file: SettingsFile) -> None:
    """Take the file as it is now. Unsaved edits give way only to a file that has changed, and only if the user says."""
    edits = session.edits
    edits.flushing.emit()
    if edits.modified:
        changed = compare(file.device, edits.kept, file.settings).differences
        if not changed and edits.kept.keys() == file.settings.keys() and edits.kept_notes == file.notes:
            return
        question = tr(
            "{name} was changed outside this window. Reloading it replaces your edits. Undo can bring them back.",
            name=session.name,
        )
        if not dialogs.ask(parent, question, tr("Reload")):
            return
    edits.reload(file, tr("loading {name}", name=session.name))
    if session.module is None:
        session.link = dict(file.link)
    session.state_changed.emit()


def open_file(parent: QWidget, workspace: Workspace, path: Path, offer_merge: bool = True) -> Session | None:
    """Opening never writes to a module, and never connects by itself."""
    with dialogs.reporting(parent):
        file = settings_file.load(path)
        workspace.last_folder = path.resolve().parent
        workspace.file_used.emit(path)
        opened = next((s for s in workspace.sessions if s.path and s.path.resolve() == path.resolve()), None)
        target = workspace.current
        if offer_merge and target and target is not opened and target.device is file.device:
            target.edits.flushing.emit()
            choice = SectionChoice(parent, path, file, target)
            if not dialogs.run(choice):
                return None
            if choice.into.isChecked():
                target.edits.load(choice.chosen(), tr("loading {name}", name=path.name), notes=choice.notes())
                return target
        if opened and opened.device is not file.device:
            # The file is another model's now, so what is open must not be saved over it unasked.
            opened.path = None
            opened.state_changed.emit()
            opened = None
        if opened:
            _reopen(parent, opened, file)
        workspace.select(opened or workspace.add(file, path.resolve()))
        return workspace.current
    return None


def save(parent: QWidget, workspace: Workspace, session: Session, ask_name: bool = False) -> bool:
    with dialogs.reporting(parent):
        settle_fields(session)
        device, path = session.device, session.path
        if ask_name or path is None:
            name = path.stem if path else safe_name(f"{device.id}_{device.serial(session.identity)}".rstrip("_"))
            path = ask_save_path(parent, workspace, name, {device.extension: tr("Settings files")})
            if path is None:
                return False
        file = session.as_file()
        removed = session.edits.kept.keys() - file.settings.keys()
        removed_notes = session.edits.kept_notes.keys() - file.notes.keys()
        job = workspace.files.submit(lambda _: save_over(path, file, removed, removed_notes))
        saved = dialogs.wait(parent, tr("Saving…"), job)
        session.path = path
        if saved.carried or saved.notes != file.notes:
            session.edits.load(saved.carried, tr("loading {name}", name=path.name), notes=saved.notes)
        session.edits.mark_kept()
        session.state_changed.emit()
        workspace.file_used.emit(path)
        workspace.notified.emit(tr("Saved {path}", path=path))
        if saved.copy:
            dialogs.inform(parent, tr("The file that was there is kept as {path}", path=saved.copy))
        return True
    return False


def may_discard(parent: QWidget, workspace: Workspace, session: Session) -> bool:
    session.edits.flushing.emit()
    if not session.edits.modified:
        return True
    workspace.select(session)
    text = tr("{name} has edits that are not saved.", name=session.name)
    answer = dialogs.choose(parent, text, [tr("Save"), tr("Discard")])
    return answer == 1 or (answer == 0 and save(parent, workspace, session))
