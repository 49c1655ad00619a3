import shutil
import subprocess
from dataclasses import replace
from datetime import datetime

import pytest

from drivers.files.source import Draft, FromModule
from drivers.model.difference import compare
from drivers.operations.reading import snapshot
from reports.catalogue import reports_of
from reports.comparison import comparison_report
from reports.document import Author, Document, Plot, Series, Signature, Table
from reports.html import render_html
from reports.pagination import Cut, paginate
from reports.saving import save_report
from reports.svg import render_svg
from reports.text import render_text
from tests.support.rig import SAMPLES, Rig
from translations import set_language

needs_poppler = pytest.mark.skipif(not shutil.which("pdftotext"), reason="pdftotext is not installed")


def report(kind, author=None, **settings):
    file = snapshot(Rig("mk10").module)
    file.settings |= settings
    return next(k for k in reports_of(file.device) if k.id == kind).make(file, author or Author())


def words(text):
    return [" ".join(line.split()) for line in text.splitlines()]


def pdf_pages(document, path):
    save_report(document, path)
    return subprocess.check_output(["pdftotext", "-layout", path, "-"]).decode().split("\f")[:-1]


def test_the_setup_report_has_identity_every_setting_and_a_place_to_sign():
    text = render_text(report("setup", Author("ТЭЦ", "Наладчик")))
    lines = words(text)
    assert {"Serial number: 1234", "Site: ТЭЦ", "Setpoint 1 TestPointData_1 -1.5 мм 0 0 0"} <= set(lines)
    assert "Output 12 out12 ErrLD + 1FE + 2FE + 3FE + 4FE" in lines
    assert lines[-1].startswith("Signature: ___")
    assert [param.key for param in Rig("mk10").device.stored if param.name not in text] == []


def test_the_logic_report_says_what_each_flag_means():
    assert "1S3: Channel 1 ОСР, setpoint 3 crossed (below -1.7 мм)" in render_text(report("logic"))


def test_the_sticker_is_laid_out_as_in_the_manual():
    set_language("ru")
    lines = words(render_text(report("sticker", **{"rs485.RSAddress": 14, "rs485.RSSpeed": 115200})))
    assert {"Пар. ОСР выкл. выкл. выкл.", "Уст. 1 -1,5", "Уст. 4 +1,2", "RS485 Адр. 014 Скорость 115200"} <= set(lines)


def test_text_stays_text():
    document = report("setup", Author("<script>x</script>", "\x1b[2J"), **{"ch1.MeasurName": "<b>&"})
    html = render_html(document)
    assert "<script>" not in html
    assert "&lt;b&gt;&amp;" in html
    assert "\x1b" not in render_text(document)
    assert "<i>" not in render_svg(Plot("<i>", "y", [Series("<i>", [(0, 0), (1, float("nan"))])]))


def test_pages_are_cut_between_rows_and_get_the_header():
    cuts = [Cut(y, (0, 10)) for y in range(30, 200, 20)]
    assert paginate(cuts, 200, 100) == [[(0, 90)], [(0, 10), (90, 170)], [(0, 10), (170, 200)]]


@needs_poppler
def test_a_long_table_repeats_its_header_numbers_its_pages_and_loses_no_row(qapp, tmp_path):
    rows = [(f"row{n}x", "first line\nsecond line") for n in range(90)]
    pages = pdf_pages(Document("Title", [Table(["Alpha", "Beta"], rows), Signature()]), tmp_path / "a.pdf")
    assert len(pages) > 2
    for number, page in enumerate(pages, 1):
        assert "Alpha" in page
        assert f"Page {number} of {len(pages)}" in page
        assert page.count("first line") == page.count("second line") > 0
    assert all("".join(pages).count(name) == 1 for name, _ in rows)


@needs_poppler
def test_a_russian_pdf(qapp, tmp_path):
    set_language("ru")
    first = pdf_pages(report("setup", **{"ch2.MeasurName": "<b>x"}), tmp_path / "Отчёт.PDF")[0]
    assert all(text in first for text in ("Отчёт о настройке", "-1,5 мм", "<b>x"))


@pytest.mark.parametrize("kind", ["setup", "logic", "sticker"])
def test_a_report_from_the_command_line_names_its_file(naladka, kind):
    out = naladka("report", SAMPLES / "settings-format-1.mk10", "--kind", kind).out
    assert "taken from the file settings-format-1.mk10" in out


def test_a_comparison_names_the_source_of_each_side_and_is_a_draft_if_one_is():
    read = replace(snapshot(Rig("mk10").module), source=FromModule(datetime(2026, 3, 2, 14, 5)))
    sides = replace(read, source=Draft()), read, ("Editor", "Module")
    text = render_text(comparison_report(*sides, compare(read.device, read.settings, read.settings), Author()))
    assert text.startswith("DRAFT. Comparison")
    assert "Values of “Editor”: DRAFT, not written to the module." in text
    assert "Values of “Module”: read from МК10 no. 1234 of 2021 on 2026-03-02 14:05." in text
