"""The plant's own words in the window."""

import shutil

from PySide6.QtWidgets import QWidget

from app.window.drafts import Drafts
from drivers.files import settings_file
from tests.support.rig import ROOT
from tests.support.window import button, consent, press, type_into
from widgets.flows.connection import run_command
from widgets.trends.trace import Trace

SAMPLE = ROOT / "tests/samples/settings-with-notes-1.mk10"
TRIP = "Output 2 «Останов турбины»"


def field(user, name):
    return user.view.show_page("notes").findChild(QWidget, f"notes.{name}")


def opened(user, tmp_path, *answers):
    path = shutil.copy(SAMPLE, tmp_path / "a.mk10")
    user.choose_file(path)
    user.do("open", *answers)
    return path


def test_a_note_is_edited_undone_removed_and_saved(user, tmp_path):
    path = opened(user, tmp_path)
    edits = user.session.edits
    type_into(field(user, "tag"), "ТГ-3")
    assert edits.modified
    user.do("undo")
    assert not edits.modified and field(user, "tag").text() == "ТГ-2 А14"
    type_into(field(user, "Место установки"), "")
    page = user.view.show_page("notes")
    page.new_name.setText("Кабель")
    button(page, "Add a note").click()
    field(user, "Кабель").insert("КВВГЭ")  # still being typed
    user.do("save")
    notes = settings_file.load(path).notes
    assert notes["Кабель"] == "КВВГЭ" and "Место установки" not in notes and not edits.modified


def test_notes_come_back_from_a_draft(user, tmp_path, home):
    path = opened(user, tmp_path)
    type_into(field(user, "out3"), "Сирена")
    user.until(lambda: list(home.glob("drafts/*.draft")))
    user.do(lambda: Drafts(user.workspace).offer(user.window), press("Restore the edits"))
    edits = user.workspace.sessions[1].edits
    assert edits.modified and edits.notes == settings_file.load(path).notes | {"out3": "Сирена"}


def test_notes_outlast_reading_and_writing_and_name_what_is_at_stake(user, home):
    session = user.connect_to("mk10")
    type_into(field(user, "out2"), "Останов турбины")
    user.do("read")
    user.edit("logic.out2", "1S3")
    user.do("write", consent("Write", f"{TRIP} no longer follows"), press("OK", "Written"))
    assert session.edits.modified  # the module does not hold the note
    assert [settings_file.load(p).notes for p in home.glob("backups/*/*")] == [{"out2": "Останов турбины"}]


def test_the_live_page_commands_and_trends_use_the_names(user, tmp_path):
    session = user.connect_to("mk10")
    trace = Trace(session, "ch1.ParamData", 1, "")
    assert trace.caption.startswith("ОСР: ")
    opened(user, tmp_path, press("Open"))
    assert trace.caption.startswith("Осевой сдвиг: ") and Trace(session, "outputs.out2", 2, "").caption.endswith(TRIP)
    panel = user.view.show_page("live")
    user.sim.set_input("ch1.current", 4.5)
    user.until(lambda: TRIP in panel.summary.text())
    assert panel.lamps["outputs.out2"].text == TRIP
    block = next(command for command in session.device.commands if command.id == "block")
    user.do(lambda: run_command(user.window, session, block), press("Cancel", TRIP))
