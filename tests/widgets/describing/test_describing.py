"""Importing, browsing and exporting in the real window."""

from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from drivers.devices.catalogue import find_device
from drivers.errors import WrongModel
from drivers.operations.ports import bus_on
from drivers.scan import naming
from tests.support.every_model import spy_on_writes
from tests.support.window import button, press, text_of, type_into


def test_a_pasted_table_becomes_a_model(user, tmp_path):
    def work(dialog):
        QApplication.clipboard().setText(
            "Параметр\tАдрес\tТип\tДоступ\nУставка\t40003\tINT16\tRW\nВес\t40005\tdouble\tR"
        )
        button(dialog, "Paste from the clipboard").click()
        assert "40003 may be" in dialog.notes.toPlainText()
        assert not button(dialog, "Save the description…").isEnabled()
        type_into(dialog.numbering, "References: 40001 is holding register 0")
        assert dialog.table.rows() == [["Уставка", "holding", "2", "i16", "", "", "read and write"]]
        assert "Skipped “Вес”" in dialog.notes.toPlainText()
        type_into(dialog.title, "ТР-2")
        button(dialog, "Save the description…").click()

    user.choose_file(tmp_path / "tr-2.toml")
    user.do("import-table", work, press("OK", "ТР-2 is now in the list"))
    assert list(find_device("tr-2").by_key) == ["main.Ustavka"]


def test_an_unknown_device_is_browsed_named_and_connected(user, tmp_path, monkeypatch):
    def unknown(*_):
        raise WrongModel("none of ours")

    monkeypatch.setattr(naming, "identify", unknown)
    port = "sim://mv110-8as@16"
    writes = spy_on_writes(bus_on(port))

    def scan(dialog):
        type_into(dialog.form.port.combo, port)
        type_into(dialog.form.addresses, "16")
        type_into(dialog.form.speed, "9600")
        button(dialog, "Start the scan").click()
        user.until(lambda: not dialog.running)
        assert not button(dialog, "Connect").isEnabled()
        button(dialog, "Browse the registers…").click()
        button(dialog, "Connect").click()

    def browse(dialog):
        type_into(dialog.start, "0x68")
        QTest.keyClick(dialog.start, Qt.Key.Key_Return)
        assert dialog.table.rows()[0][:3] == ["104 (0x0068)", "17096", "0x42C8"]
        assert dialog.table.rows()[-1][1] == "refused"
        dialog.table.selectRow(0)
        assert dialog.pair.rows()[0] == ["abcd", "100", "1120403456", "1120403456"]
        dialog.pair.cellClicked.emit(0, 1)
        button(dialog, "Name the register").click()
        assert "Type a name" in text_of(dialog)
        for name in ("Hihg", "High"):
            type_into(dialog.name, name)
            QTest.keyClick(dialog.name, Qt.Key.Key_Return)
        assert [row[4] for row in dialog.table.rows()[:3]] == ["High", "High", ""]
        dialog.reject()
        button(dialog, "Save the description…").click()

    user.choose_file(tmp_path / "meter.toml")
    user.do("scan", scan, browse, press("Cancel", "not saved"), press("OK", "meter"))
    user.until(lambda: user.session and user.session.readings)
    assert user.session.readings.values == {"main.High": 100}
    assert writes == []


def test_the_site_is_exported(user, cabinet, tmp_path):
    site = cabinet("mv110-8as@16")
    user.choose_file(site.folder, tmp_path / "map.csv", tmp_path / "templates")
    user.do("open-site")
    user.do("export-map", press("OK", "map.csv"))
    assert "ch1.Read,Channel 1" in (tmp_path / "map.csv").read_text("utf-8-sig")
    user.do("export-templates", press("OK", "only read"))
    assert len(list((tmp_path / "templates").glob("*.xml"))) == 1
