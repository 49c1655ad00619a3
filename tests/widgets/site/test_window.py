"""A site in the real window."""

from drivers.simulator.rack import simulate
from tests.support.window import button, consent, press, text_of, type_into

TOP = "ch1.RangeParamMax"


def opened(user, site, *answers):
    user.do(lambda: user.window.open_paths([site.folder]), *answers)
    user.until(lambda: all(session.readings or session.error for session in user.workspace.sessions))
    return user.workspace.sessions


def verdicts(user, dialog):
    user.until(lambda: not dialog.running)
    return [row[-1] for row in dialog.view.modules.rows()]


def test_a_folder_opens_as_the_tree_despite_a_dead_module_and_a_broken_file(user, cabinet):
    site = cabinet("mk10@2,mk10@3")
    site.edit(3, timeout=0.05)
    site.unplug(3)
    (site.folder / "odd.mk10").write_text("?")
    sessions = opened(user, site, press("OK", "odd.mk10"))
    assert [(s.name, s.state_text()) for s in sessions] == [("МК10 @2", "connected"), ("МК10 @3", "no answer")]

    def check(dialog):
        assert verdicts(user, dialog) == ["Same as the file", "Not reached", "Error in the file"]
        assert "Not reached: 003-mk10.mk10" in text_of(dialog)
        dialog.reject()

    def preview(dialog):
        assert dialog.document.title == "Site report: Шкаф 1"
        dialog.reject()

    user.do("check-site", check)
    user.do("report-site", lambda dialog: verdicts(user, dialog), preview)
    user.do("close-site")
    assert (user.workspace.sessions, user.window.commands["check-site"].isEnabled()) == ([], False)


def test_write_many_previews_and_writes_only_the_ticked(user, cabinet):
    site = cabinet("mk10@2,mk10@3")
    site.edit(2, {TOP: 2.125})
    site.edit(3, {TOP: 250.0})
    sessions = opened(user, site)

    def write(dialog):
        assert verdicts(user, dialog) == ["To be written"] * 2
        assert [row[2:] for row in dialog.view.differences.rows()] == [
            [TOP, "2 мм", "2.125 мм"],
            [TOP, "2 мм", "250 мм"],
        ]
        assert "003-mk10.mk10: Output" in text_of(dialog)
        assert not button(dialog, "Write the ticked modules").isEnabled()
        item = dialog.view.modules.item(1, 0)
        item.setCheckState(type(item.checkState()).Unchecked)
        assert not button(dialog, "Write the ticked modules").isEnabled()
        button(dialog, "I accept the weaker protection").click()
        button(dialog, "Write the ticked modules").click()
        assert verdicts(user, dialog) == ["Written and checked", "To be written"]
        button(dialog, "I understand that these outputs will operate").click()
        button(dialog, "I accept the weaker protection").click()
        assert button(dialog, "Write the ticked modules").isEnabled()
        dialog.reject()

    user.do("write-site", write)
    user.until(lambda: (sessions[0].edits.held or {}).get(TOP) == 2.125)
    assert sessions[1].edits.held[TOP] == 2


def test_a_backup_updates_the_open_module_and_can_be_compared_and_restored(user, cabinet):
    site = cabinet("mk10@2")
    site.tamper(2, f"{TOP}=2.125")
    [session] = opened(user, site)

    def back_up(dialog):
        assert verdicts(user, dialog) == ["Backed up"]
        dialog.reject()

    user.do("backup-site", back_up)
    user.until(lambda: session.edits.own[TOP] == 2.125)
    assert not session.edits.modified

    def browse(dialog):
        sources = [row[1] for row in dialog.table.rows()]
        dialog.table.selectRow(sources.index("earlier version of the site's file"))
        button(dialog, "Compare…").click()
        button(dialog, "Restore…").click()
        assert len(dialog.table.rows()) == len(sources) + 1
        dialog.reject()

    def comparison(dialog):
        assert [row[1:] for row in dialog.table.rows()] == [[TOP, "2 мм", "2.125 мм"]]
        dialog.reject()

    user.workspace.select(session)
    user.do("backups", browse, comparison, consent("Write"), press("OK", "Written"))
    assert session.edits.held[TOP] == 2


def test_replace_a_module(user, cabinet):
    site = cabinet("mk10@7")
    site.edit(7, {TOP: 2.125}, timeout=0.1)
    site.unplug(7)
    [session] = opened(user, site)
    spare = simulate("mk10")

    def guided(dialog):
        button(dialog, "Find the spare").click()
        assert "The spare was not found" in dialog.error.toPlainText()
        site.line.modules.append(spare)
        button(dialog, "Find the spare").click()

    def preview(dialog):
        assert [row[1] for row in dialog.table.rows()] == [TOP, "rs485.RSAddress"]
        assert f"The spare is МК10 no. {spare.core.serial} " in text_of(dialog)
        button(dialog, "Write").click()

    def record(dialog):
        assert "keeps its own calibration" in text_of(dialog) and str(site.folder) not in text_of(dialog)
        button(dialog, "Print or save the record…").click()
        dialog.reject()

    def printing(dialog):
        assert dialog.document.title == "Replacement record: МК10 @7"
        dialog.reject()

    user.do("replace", guided, preview, record, printing)
    user.until(lambda: session.readings)
    assert (spare.address, session.identity["Number"], session.edits.pending()) == (7, spare.core.serial, [])


def test_a_site_is_given_another_port(user, cabinet, tmp_path):
    site = cabinet("mk10@2")
    site.edit(2, port=str(tmp_path / "unplugged"))
    [session] = opened(user, site)

    def change(dialog):
        type_into(dialog.new.combo, site.port)
        button(dialog, "Save").click()

    user.do("site-port", change)
    user.until(lambda: session.readings)
    assert site.file(2).link["port"] == site.port


def test_connected_modules_become_a_site_and_unsaved_edits_are_pointed_out(user, tmp_path):
    session = user.connect_to("mk10")
    user.choose_file(tmp_path / "site")
    user.do("save-site", lambda dialog: verdicts(user, dialog))
    assert (user.workspace.sessions, session.path.name) == ([session], "001-mk10.mk10")
    user.workspace.select(session)
    user.edit(TOP, "3")
    user.do("check-site", press("Cancel", "edits that are not saved"))
