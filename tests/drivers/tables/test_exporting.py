import csv
import re
import shutil
import struct
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import openpyxl
import pytest

from drivers.devices.catalogue import find_device
from drivers.devices.described.loading import parse_description
from drivers.files import settings_file
from drivers.files.settings_file import SettingsFile
from drivers.model.kinds import Choice, Flag, Number
from drivers.model.values import Fault
from drivers.site.folder import Member, Site
from drivers.tables.exporting import export_map, export_templates
from drivers.tables.importing import import_file
from tests.support.every_model import MODELS, change_something, wired
from tests.support.rig import ROOT

needs_mbpoll = pytest.mark.skipif(not shutil.which("mbpoll"), reason="mbpoll is not installed")
DESCRIPTION = pytest.param(str(ROOT / "tests" / "samples" / "description-format-1.toml"), id="described")
FORMATS = {"u16": ">H", "i16": ">h", "u32": ">I", "i32": ">i", "f32": ">f", "bool": ">H"}
TABLES = {"coil": "0", "discrete": "1", "input": "3:hex", "holding": "4:hex"}


def site_of(device, link):
    return Site(Path(), [Member(Path("m.naladka"), SettingsFile(device, {}), link)])


def rows_of(path):
    return list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))


def save(folder, name, model, notes=None, **link):
    file = SettingsFile(find_device(model), {}, link={"port": "COM3", **link}, notes=notes or {})
    settings_file.save(folder / name, file, make_folder=True)


def poll(rig, unit, table, address, count):
    way = ["-m", "rtu", "-b", "9600", "-P", "none", "-a", str(unit), "-0", "-1", "-o", "5"]
    command = ["mbpoll", *way, "-t", TABLES[table], "-r", str(address), "-c", str(count), rig.server.name]
    done = subprocess.run(command, capture_output=True, text=True, errors="replace", timeout=60, check=False)
    return b"".join(int(word, 0).to_bytes(2) for word in re.findall(r"^\[\d+\]:\s+(\S+)", done.stdout, re.MULTILINE))


def as_a_plc_would(row, data):
    if len(data) == 4:
        data = bytes(data[row["order"].index(letter)] for letter in "abcd")
    elif row["order"]:
        data = data[::-1]
    raw = struct.unpack(FORMATS[row["type"]], data)[0]
    if row["bit"]:
        first, _, last = row["bit"].partition("…")
        raw = raw % 2 ** (int(last or first) + 1) >> int(first)
    return (raw + int(row["offset"])) * float(row["scale"])


@needs_mbpoll
@pytest.mark.parametrize("model", [*(model for model in MODELS if model != "mk10"), DESCRIPTION])
def test_mbpoll_reads_our_values_by_the_map_and_the_template(tmp_path, model):
    with wired(model, "modbus-rtu") as rig:
        change_something(rig.module, 6)
        site = site_of(rig.device, rig.module.link)
        export_map(site, tmp_path / "map.csv")
        rows = [row for row in rows_of(tmp_path / "map.csv") if row["type"] in FORMATS]
        ours = rig.module.fetch([rig.device.by_key[row["key"]] for row in rows if row["role"] != "control"])
        rig.bus.close()
        # Each group of the template is one request, which the module must accept.
        export_templates(site, tmp_path)
        memory = {}
        entries = import_file(tmp_path / "m.xml").entries
        for group in ElementTree.parse(tmp_path / "m.xml").iter("ElemGroup"):
            own, entries = entries[: len(group)], entries[len(group) :]
            addresses = range(own[0].address, own[-1].addresses.stop)
            data = poll(rig, rows[0]["unit_address"], own[0].table, addresses[0], len(addresses))
            assert len(data) == 2 * len(addresses), group.attrib
            memory |= {(own[0].table, address): data[2 * i : 2 * i + 2] for i, address in enumerate(addresses)}
    compared = 0
    for row in rows:
        value, kind = ours.get(row["key"]), rig.device.by_key[row["key"]].kind
        if value is None or isinstance(value, Fault):
            continue
        theirs = as_a_plc_would(
            row, b"".join(memory[row["table"], int(row["address"]) + i] for i in range(int(row["length"])))
        )
        if isinstance(kind, Choice):
            assert f"{int(theirs)}: {kind.show(value)}" in row["codes"].lstrip("'").split(" | "), row
        elif isinstance(kind, Number | Flag):
            assert theirs == pytest.approx(float(value), rel=1e-6), row
        else:
            assert kind.from_raw(int(theirs)) == value, row
        compared += 1
    assert compared > len(rows) / 2


def test_a_described_model_in_every_order_and_table(tmp_path):
    params = [
        f'key = "a.{o}"\naddress = {2 * i}\ntype = "f32"\norder = "{o}"\nscale = 10'
        for i, o in enumerate(("abcd", "cdab", "badc", "dcba"))
    ]
    params += [
        'key = "a.T"\ntable = "input"\naddress = 7\ntype = "i16"\nscale = 0.1\nfaults = { -32768 = "open" }',
        'key = "a.K"\ntable = "coil"\naddress = 7',
    ]
    device = parse_description("\n[[param]]\n".join(['model = "x"', *params]), "x")
    site = site_of(device, device.factory.updated({"port": "COM3"}))
    export_map(site, tmp_path / "map.csv")
    shown = ("table", "address", "type", "order", "scale", "access", "faults")
    assert [" ".join(filter(None, map(row.get, shown))) for row in rows_of(tmp_path / "map.csv")] == [
        "holding 0 f32 abcd 10 RW",
        "holding 2 f32 cdab 10 RW",
        "holding 4 f32 badc 10 RW",
        "holding 6 f32 dcba 10 RW",
        "input 7 i16 0.1 R '-32768: open",
        "coil 7 bool 1 RW",
    ]
    export_templates(site, tmp_path)
    elements = list(ElementTree.parse(tmp_path / "m.xml").iter("Elem"))
    assert [element.get("byteOrder") for element in elements] == [None, "0123", "2301", "1032", "3210", None]
    assert {element.get("readOnly") for element in elements} == {"true"}


def test_what_a_master_cannot_poll_is_said_and_has_no_template(naladka, tmp_path):
    site = tmp_path / "site"
    save(site, "a.mk10", "mk10")
    save(site, "b.naladka", "mds-ao-2ui", address=2, protocol="dcon")
    save(site, "c.naladka", "mv110-8as")
    assert naladka("site", "export", site, "-o", tmp_path / "map.csv").code == 0
    warnings = {row["module"]: row["warning"] for row in rows_of(tmp_path / "map.csv")}
    assert ("in bytes" in warnings["a.mk10"], "over dcon" in warnings["b.naladka"], warnings["c.naladka"]) == (
        True,
        True,
        "",
    )
    done = naladka("site", "export", site, "--format", "rapid-scada", "-o", tmp_path / "out")
    assert [path.name for path in (tmp_path / "out").iterdir()] == ["c.xml"]
    assert "a.mk10 has no template" in done.err and "b.naladka has no template" in done.err
    (site / "d.naladka").write_text("rubbish")
    done = naladka("site", "export", site, "-o", tmp_path / "map.csv")
    assert done.code == 2 and "d.naladka" in done.err


def test_users_text_stays_text(naladka, tmp_path):
    site = tmp_path / "site"
    save(site, "=1+1.naladka", "mv110-8as", {"tag": "@SUM(A1);=2", "ch1": '<b>&"\x01'})
    for name in ("map.csv", "map.xlsx"):
        assert naladka("site", "export", site, "-o", tmp_path / name).code == 0
    row = rows_of(tmp_path / "map.csv")[0]
    assert (row["module"], row["tag"]) == ("'=1+1.naladka", "'@SUM(A1);'=2")
    sheet = openpyxl.load_workbook(tmp_path / "map.xlsx").active
    assert sheet["A2"].value == "=1+1.naladka" and sheet["C2"].value == 16
    assert {cell.data_type for row in sheet.iter_rows() for cell in row} == {"s", "n"}
    assert naladka("site", "export", site, "--format", "rapid-scada", "-o", tmp_path).code == 0
    assert '<b>&"' in next(ElementTree.parse(tmp_path / "=1+1.xml").iter("Elem")).get("name")


@pytest.mark.parametrize("more", [(), ("-o", "map.pdf"), ("-o", "map.csv", "--dry-run")])
def test_a_wrong_output_is_refused(naladka, tmp_path, monkeypatch, more):
    monkeypatch.chdir(tmp_path)
    save(tmp_path / "site", "c.naladka", "mv110-8as")
    assert naladka("site", "export", "site", *more).code == 2
    assert not list(tmp_path.glob("map.*"))
