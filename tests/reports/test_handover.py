"""The setpoint card, the order form and a site's handover file."""

import re

import pytest

from drivers.files import settings_file
from drivers.site.folder import load_site
from reports import pdf
from reports.devices.mk10_order import order_form
from reports.devices.mk10_setpoints import setpoint_card
from reports.document import Author, Document, Heading, Paragraph, Table
from reports.pagination import paginate
from reports.setup import setup_report
from reports.site import site_report
from reports.text import render_text
from tests.support.rig import ROOT

SAMPLE = ROOT / "tests/samples/settings-with-notes-1.mk10"


@pytest.fixture
def file():
    file = settings_file.load(ROOT / "resources/examples/axial-shift.mk10")
    file.notes = settings_file.load(SAMPLE).notes
    return file


def rows(document):
    return [list(row) for block in document.blocks if isinstance(block, Table) for row in block.rows]


def test_the_card_has_a_row_for_each_protection(file):
    file.settings["ch1.TestPointMode_1"] = "off"
    file.notes["ch1.basis"] = "Формуляр"
    document = setpoint_card(file, Author())
    assert [row[0] for row in rows(document)[:-1]] == ["ТГ-2 А14 1S2", "ТГ-2 А14 1S3", "ТГ-2 А14 1S4"]
    action = "Output 2 «Останов турбины»; Alarm lamp"
    assert rows(document)[1][1:] == ["Осевой сдвиг", "ДВТ20 с ИП34А", "below -1.7 мм", "0.5 s", action, "Формуляр"]
    assert "switched off: 2, 3, 4." in render_text(document)


def test_the_card_claims_no_action_that_the_file_does_not_give(file, naladka):
    file.settings["logic.out2"] = ""
    assert rows(setpoint_card(file, Author()))[3][5] == "Alarm lamp; drives no output"
    card = naladka("report", SAMPLE, "--kind", "setpoints").out
    assert "the file does not give every output" in card and "does not give: 2, 3, 4" in card


def test_the_order_form_has_channels_formulas_and_interfaces(file, naladka):
    file.settings["rs485.RSAddress"] = 14
    found = rows(order_form(file, Author()))
    assert ["Range", "-2…2 мм", "", "", ""] in found and ["Address", "14", "—"] in found
    assert ["Output 2 «Останов турбины»", "1S3 + 1S4", "Output 9", "—"] in found
    assert naladka("report", SAMPLE, "--kind", "order").code == 0


def test_the_setup_report_puts_formulas_into_words(file):
    words = {row[0]: row[-1] for row in rows(setup_report(file, Author())) if len(row) == 2}
    channel = "Channel 1 Осевой сдвиг"
    assert (
        words["Output 1 «Предупреждение»"]
        == f"{channel}, setpoint 1 crossed (below -1.5 мм) OR {channel}, setpoint 2 crossed (above 1 мм)"
    )
    assert words["Место установки"] == "Шкаф 3, секция 1"


def test_a_page_break_leaves_no_row_alone(qapp, monkeypatch):
    seen = []
    monkeypatch.setattr(pdf, "paginate", lambda cuts, *rest: seen.extend(cuts) or paginate(cuts, *rest))
    pdf.render_pdf(Document("", [Table(["a", "b"], [["1", "2"]] * 4)]))
    assert len([cut for cut in seen if cut.header]) == 1  # between the second row and the third


def test_the_handover_file_lists_its_chapters_and_holds_the_records(cabinet):
    site = cabinet("mk10@5,mv110-8as@16")
    record = Document("Record 7", [Paragraph("Made up")])
    document = site_report(load_site(site.folder), [], Author(), records={site.path(5): [record]})
    contents = document.blocks[document.blocks.index(Heading("Table of contents")) + 1].text.split("\n")
    assert contents == [
        "1. List of modules",
        "2. Setpoint card: 005-mk10.mk10",
        "3. Settings in 005-mk10.mk10",
        "4. Record 7 (005-mk10.mk10)",
        "5. Settings in 016-mv110-8as.naladka",
    ]
    places = [document.blocks.index(Heading(title)) for title in contents]
    assert places == sorted(places) and document.blocks[places[3] + 1] == Paragraph("Made up")
    assert "No records are attached for: 016-mv110-8as.naladka." in render_text(document)


def test_each_chapter_says_where_its_values_came_from(cabinet):
    site = cabinet("mk10@5,mv110-8as@16")
    site.tamper(5, "ch1.TestPointData_2=0.9")
    site.unplug(16)
    done = site.site("report")
    checks = re.findall(r"Check against the module: +(.*)", done.out)
    assert done.code == 0 and done.out.count("taken from the file 005-mk10.mk10") == 2
    assert re.fullmatch(r"Differs from the file; read from the simulated МК10 .* on [\d-]+ \d\d:\d\d", checks[0])
    assert checks[2] == "Not reached; the module was not read"
    assert done.out.count("does not hold all of these values") == 2
