"""A new user at a cabinet: through the window, on a real pseudo-terminal with four models at unknown addresses."""

from PySide6.QtCore import Qt

from drivers.simulator.rack import simulate
from tests.support.rig import crc
from tests.support.window import button, text_of, type_into

SPECS = ("mk10@5", "mds-ao-2ui@9", "mk110-4dn-4r@12", "mv110-8as@21")


def test_find_the_modules_save_a_site_trend_two_and_report_a_change_made_behind_its_back(user, pty, tmp_path):
    mk10, _, _, mv110 = sims = [simulate(spec) for spec in SPECS]
    server = pty(*sims, strict=True)

    def scan(dialog):
        type_into(dialog.form.port.combo, server.name)
        button(dialog, "Start the scan").click()
        user.until(lambda: len(dialog.table.rows()) == 4, timeout=120)
        assert [row[:3] for row in dialog.table.rows()] == [
            ["МК10", "5", "4800 8N2, modbus-rtu"],
            ["MDS AO-2UI", "9", "9600 8N2, modbus-rtu"],
            ["МК110-4ДН.4Р", "12", "9600 8N1, modbus-rtu"],
            ["МВ110-8АС", "21", "9600 8N1, modbus-rtu"],
        ]
        button(dialog, "Save as a site…").click()

    folder = tmp_path / "Шкаф ТГ-1"
    user.choose_file(folder)
    user.do("scan", scan, lambda saving: user.until(lambda: not saving.running))
    sessions = user.workspace.sessions
    user.until(lambda: len(sessions) == 4 and all(session.readings for session in sessions))
    assert [session.path for session in sessions] == sorted(folder.iterdir())

    def pick(dialog):
        button(dialog, "Untick all").click()
        for pair in ((sessions[0], "ch1.ParamData"), (sessions[3], "ch1.Read")):
            dialog.items[pair].setCheckState(0, Qt.CheckState.Checked)
        button(dialog, "Show them").click()

    user.do("trends")
    trends = user.window.monitoring.docks["trends"].widget()
    user.do(button(trends, "Values…").click, pick)
    mk10.set_input("ch1.current", 3.5)
    mv110.set_input("ch1.signal", 12.0)

    def drawn():
        values = [trace.history.at(trace.session.readings.time.timestamp()) for trace in trends.plot.traces]
        return sorted(round(value or 0, 1 if (value or 0) < 1 else 0) for value in values)

    user.until(lambda: drawn() == [0.5, 50])

    def check(verdicts, differences):
        def look(dialog):
            user.until(lambda: not dialog.running)
            assert [row[-1] for row in dialog.view.modules.rows()] == verdicts
            assert [[row[0], *row[2:]] for row in dialog.view.differences.rows()] == differences
            assert all(row[0] in text_of(dialog) for row in differences)
            dialog.reject()

        user.do("check-site", look)

    same = ["Same as the file"] * 4
    check(same, [])
    assert sims[2].answer(crc("0C 10 00 21 00 01 02 00 1E")) == crc("0C 10 00 21 00 01")  # another master: 30 s
    check([*same[:2], "Differs from the file", same[3]], [["012-mk110-4dn-4r.naladka", "out2.Thpd", "30 s", "1 s"]])
