"""``naladka verify``, and the tables behind it. The figures here are typed from the manuals, not computed."""

from contextlib import suppress
from datetime import date, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from calibration import readings_file
from calibration.catalogue import STANDARDS
from calibration.report import record_document
from drivers.errors import InputError
from reports.html import render_html
from tests.support.rig import SAMPLES
from translations import set_language

SAMPLE = (SAMPLES / "readings.csv").read_text()
HEADER = "channel,range,point,reading\n"
LOOP = ("4 8 12 16 20", 0.016)
CURRENT = ("0.2 5 10 15 19.8", 0.02)
MV_50, MV_1000 = ("0 12.5 25 37.5 50", 0.05), ("10 250 500 750 1000", 1)
OHMS = {
    "0-100ohm": ("1 25 50 75 100", 0.1),
    "0-250ohm": ("2.5 62.5 125 187.5 250", 0.25),
    "0-500ohm": ("5 125 250 375 500", 0.5),
}
TABLES = {
    "mds-ao-2ui": {
        "0-5v": ("0.05 1.25 2.5 3.75 5", 0.01),
        "0-10v": ("0.1 2.5 5 7.5 10", 0.01),
        "0-20ma": ("0.2 5 10 15 20", 0.02),
        "4-20ma": LOOP,
    },
    "mds-ai-8ui": {
        "±150mv": ("-150 -75 0 75 150", 0.3),
        "±250mv": ("-250 -125 0 125 250", 0.5),
        "±500mv": ("-500 -250 0 250 500", 1),
        "±1v": ("-1 -0.5 0 0.5 1", 0.002),
        "±2v": ("-2 -1 0 1 2", 0.004),
        "±5v": ("-5 -2.5 0 2.5 5", 0.01),
        "±10v": ("-10 -5 0 5 10", 0.02),
        "±20ma": ("-20 -10 0 10 20", 0.04),
        "4-20ma": LOOP,
    },
    "mds-ai-8tc": {
        "0-50mv": ("0.5 12.5 25 37.5 50", 0.05),
        "0-150mv": ("1 37.5 75 112.5 150", 0.15),
        "0-500mv": ("2 125 250 375 500", 0.5),
        "0-1000mv": MV_1000,
        "0-20ma": CURRENT,
        "4-20ma": LOOP,
        "cold-junction": ("21.7", 1),
    },
    "mds-ai-3rtd": {**OHMS, "0-1000ohm": ("10 250 500 750 1000", 1), "0-2000ohm": ("20 500 1000 1500 2000", 2)},
    "mds-aio-1": {
        "0-50mv": MV_50,
        "0-1000mv": MV_1000,
        "0-20ma": CURRENT,
        "0-500ohm": OHMS["0-500ohm"],
        "cold-junction": ("19.1", 1),
        "out-0-20ma": CURRENT,
    },
    "mds-aio-4": {"0-50mv": MV_50, "0-1000mv": MV_1000, "4-20ma": LOOP, **OHMS, "cold-junction": ("25", 1)},
}


@pytest.fixture
def verify(naladka, tmp_path):
    def run(content, *more, model="mds-ao-2ui"):
        path = tmp_path / "Поверка модуля" / "показания 1.csv"
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return naladka("verify", "--device", model, "--readings", path, *more)

    return run


@pytest.mark.parametrize("model", TABLES)
@pytest.mark.parametrize(("share", "code"), [(0.99, 0), (-0.99, 0), (1, 1), (-1, 1)])
def test_every_mds_point_passes_just_inside_its_limit_and_fails_on_it(verify, model, share, code):
    assert list(TABLES[model]) == [found.id for found in STANDARDS[model].ranges]
    rows = [
        f"1,{name},{point},{float(point) + share * limit:.6f}"
        for name, (points, limit) in TABLES[model].items()
        for point in points.split()
    ]
    result = verify(HEADER + "\n".join(rows), "--json", model=model)
    assert result.code == code and [point["passed"] for point in result.json["points"]] == [not code] * len(rows)


@pytest.mark.parametrize(
    ("model", "rows", "last", "good", "bad"),
    [
        ("mk10", "1-5ma,1,1.01 1-5ma,2,2 1-5ma,3,2.97 1-5ma,4,4", "1-5ma,5", "5.05", "5.051"),
        ("МК10", "4-20ma,20,20.2 4-20ma,8,8 4-20ma,12,12 4-20ma,16,16", "4-20ma,4", "3.96", "3.959"),
        ("mv110-8as", "4-20ma,4,4.04 4-20ma,8,8 4-20ma,12,12 4-20ma,16,16", "4-20ma,20", "19.96", "19.959"),
        ("МВ110-8АС", "0-10v,0.5,0.5 0-10v,2.5,2.5 0-10v,5,5 0-10v,7.5,7.5", "0-10v,9.5", "9.525", "9.526"),
        ("mk110-4dn-4r", "no,open,OL nc,open,20M nc,closed,0", "no,closed", "1", "1.01"),
        ("mk110-4dn-4r", "no,замкнут,0.2", "no,open", "2.1МОм", "2000k"),
    ],
)
def test_the_other_models_limits(verify, model, rows, last, good, bad):
    table = HEADER + "".join(f"1,{row}\n" for row in rows.split())
    assert [verify(table + end, model=model).code for end in (f"1,{last},{good}", f"1,{last},{bad}", "")] == [0, 1, 2]


def test_a_missing_point_is_named_and_a_failed_one_decides(verify):
    result = verify(SAMPLE.replace("1,0-10v,7.5,7.506\n", ""), "--json")
    assert result.code == 2 and "Channel 1, range 0-10v: no reading at the point 7.5" in result.err
    assert result.json["verdict"] == "incomplete" and result.json["device"] == "mds-ao-2ui"
    missing = {"channel": 1, "range": "0-10v", "point": 7.5, "reading": None, "low": 7.49, "high": 7.51, "passed": None}
    assert result.json["points"][3] == missing
    assert verify(SAMPLE.replace("7.506", "").replace("2.503", "2.6")).code == 1


RUSSIAN = (
    SAMPLE.replace(",", ";")
    .replace(".", ",")
    .replace("0-10v", "0…10 В")
    .replace("4-20ma", "4–20 мА")
    .replace("\n", "\r\n")
).replace("channel;range;point;reading", "Протокол поверки, цех 2;;;\r\n;;;\r\nКанал;Диапазон;Точка;Показание")
AS_SAVED = {
    "windows-1251": RUSSIAN.encode("cp1251"),
    "bom": RUSSIAN.encode("utf-8-sig"),
    "utf-16 with tabs": RUSSIAN.replace(";", "\t").encode("utf-16"),
    "sep line": "sep=;\n" + SAMPLE.replace(",", ";"),
    "upper case": SAMPLE.upper(),
    "look-alikes": SAMPLE.replace("ma", "ма").replace("channel", "сhаnnеl"),
    "blank rows": SAMPLE.replace("\n", "\n,,,\n\n"),
    "quoted commas": SAMPLE.replace("2.5,2.503", '"2,5","2,503"'),
    "merged cells": SAMPLE.replace("1,0-10v,5", ",,5").replace("2,4-20ma,8", ",,8"),
    "other columns": "\n".join(",".join(["x", *line.split(",")[::-1]]) for line in SAMPLE.split()),
    "units": SAMPLE.replace("reading\n", "reading (V or mA)\n,,V,V\n").replace("2.503", "2.503 В"),
    "seventeen digits": SAMPLE.replace("2.503", "2.5030000000000001").replace(",0.1,", ",1.00E-01,"),
}


@pytest.mark.parametrize("name", AS_SAVED)
def test_a_table_reads_the_same_however_it_was_saved(verify, name):
    assert verify(AS_SAVED[name], "--json", model="MDS АО-2UI/D").json == verify(SAMPLE, "--json").json


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "is empty"),
        (b"PK\x03\x04\x14\x00\x06\x00\x08", "binary"),
        ("1," * 600_000, "too large"),
        (HEADER, "no readings"),
        (SAMPLE.replace("reading", "value"), "no header"),
        (SAMPLE.replace("reading", "reading,reading"), "line 1: There are two columns"),
        (SAMPLE.replace("2.5,2.503", "2,5,2,503"), "line 3: There are more cells"),
        (SAMPLE.replace("2.503", "nan"), "line 3: NaN"),
        (SAMPLE.replace("2.503", "2503 mV"), "line 3: “2503 mV” is not a number"),
        (SAMPLE.replace("2.5,", "2.6,"), "line 3: The range 0…10 V has no point “2.6”"),
        (SAMPLE.replace("2,4-20ma,4", "3,4-20ma,4"), "line 7: There is no channel “3”"),
        (SAMPLE.replace("4-20ma", "0-5ma"), "line 7: MDS AO-2UI has no range “0-5ma”"),
        (SAMPLE + "1,0-10v,5,5.1", "line 12: This point is already given in line 4"),
        ("format,2\n" + SAMPLE, "newer"),
        ("format,1\ndevice,mk10\n" + SAMPLE, "another model"),
    ],
    ids=lambda value: str(value)[-24:],
)
def test_what_is_unreadable_or_ambiguous_names_its_line_and_cause(verify, content, cause):
    result = verify(content)
    assert (result.code, result.out) == (2, "") and cause in result.err


def test_a_thousands_separator_is_never_taken_for_a_decimal_one(verify):
    table = "channel;range;point;reading\n1;0-1000 Ом;1 000;"
    assert "thousands separator" in verify(table + "1,001", model="mds-ai-3rtd").err
    assert verify(table + "1,000.5", "--json", model="mds-ai-3rtd").json["points"][4]["reading"] == 1000.5


@pytest.mark.parametrize("name", ["-150...+150 мВ", "-150-150mv", "+-150mV", "(−150…150) мВ", "'±150mv"])
def test_a_bipolar_range_may_be_spelt_in_several_ways(name):
    record = readings_file.parse(f"{HEADER}1,{name},−75,-75.1", STANDARDS["mds-ai-8ui"], "")
    assert record.rows[1, "±150mv", 1].passed


def test_a_date_of_work_in_the_future_is_refused(verify, home):
    result = verify(SAMPLE, "--date", date.today() + timedelta(days=2))
    assert result.code == 2 and "is in the future" in result.err and not list(home.glob("records/*"))
    assert "The record is saved" in verify(SAMPLE, "--date", date.today()).err


def test_an_unknown_model_lists_the_known_ones(verify):
    result = verify(SAMPLE, model="mk210-302")
    assert result.code == 2 and "mds-aio-4" in result.err


def test_the_record_is_saved_in_each_format_and_text_stays_text(verify, tmp_path):
    for extension in ("txt", "html", "pdf"):
        flags = ("-o", tmp_path / f"r.{extension}", "--instrument", "<b>СА71</b>", "--temperature", "31", "--serial", 5)
        assert verify(SAMPLE, *flags).code == 0
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "&lt;b&gt;СА71" in page and page.count("<svg") == 2 and "31 is outside the 18…28" in page
    assert "no. 5" in (tmp_path / "r.txt").read_text(encoding="utf-8")
    assert (tmp_path / "r.pdf").read_bytes().startswith(b"%PDF")


def test_a_saved_verification_of_format_1_reads_and_saves_as_ever(tmp_path):
    sample = SAMPLES / "verification-half-done.csv"
    record = readings_file.load(sample, STANDARDS["mk110-4dn-4r"])
    assert [row.passed for row in record.rows.values()] == [True, True, True, None] and record.simulated
    set_language("ru")
    readings_file.save(tmp_path / "again.csv", record)
    assert (tmp_path / "again.csv").read_bytes().splitlines() == sample.read_bytes().splitlines()
    record.details["instrument"] = "=1+1"
    readings_file.save(tmp_path / "again.csv", record)
    assert b";'=1+1" in (tmp_path / "again.csv").read_bytes()
    assert readings_file.load(tmp_path / "again.csv", record.standard).details == record.details


CELLS = st.sampled_from(["1", "no", "open", "OL", "4-20ma", "cold-junction", "4", "0", "1e999", "-1e11", '"', "9M", ""])


@given(st.lists(st.lists(CELLS | st.text(max_size=6), min_size=3, max_size=5)), st.sampled_from(list(STANDARDS)))
def test_any_table_gives_a_record_or_our_own_error(rows, model):
    for row in rows:
        with suppress(InputError):
            record = readings_file.parse(HEADER + ",".join(row), STANDARDS[model], "")
            assert "Test record" in render_html(record_document(record))
