import tomllib
import zipfile
from contextlib import suppress
from pathlib import Path

import openpyxl
import pytest

from drivers.devices.described.loading import load_description, parse_description
from drivers.errors import InputError
from drivers.tables import words
from drivers.tables.addresses import Numbering, UnclearAddresses
from drivers.tables.importing import import_file, import_text

TESTS = Path(__file__).parents[2]
SAMPLE = TESTS / "samples" / "register-table.csv"
TEMPLATES = TESTS.parents[1] / "shared" / "samples" / "rapidscada"
EXPECTED = [
    ("Температура", 288, "f32", "live", {"order": "abcd", "unit": "°C"}),
    ("Уставка", 290, "i16", "setting", {"scale": 0.1, "min": -200, "max": 850, "unit": "°C"}),
    ("Задержка", 291, "u16", "setting", {"min": 1, "max": 60, "unit": "с"}),
    ("Наработка", 292, "u32", "live", {"order": "abcd", "unit": "ч"}),
    ("Выход", 294, "f32", "live", {"order": "abcd", "unit": "%"}),
    ("Режим", 296, "u16", "live", {}),
]


def facts(draft):
    parse_description(draft.text("sample"), "sample")
    return [(entry.label, entry.address, entry.type, entry.role, entry.more) for entry in draft.entries]


def table(*rows, header="Name;Address;Type;Access", **options):
    return import_text("\n".join([header, *rows]), "table", **options)


def places(draft):
    return [(entry.table, entry.address) for entry in draft.entries]


@pytest.mark.parametrize(
    ("delimiter", "point", "encoding"), [(",", ".", "utf-8"), (";", ",", "cp1251"), ("\t", ",", "utf-16")]
)
def test_a_table_however_it_was_saved(tmp_path, delimiter, point, encoding):
    text = SAMPLE.read_text("utf-8").replace(",", delimiter).replace("0.1", f"0{point}1")
    (tmp_path / "t.csv").write_text(text, encoding, newline="\r\n")
    draft = import_file(tmp_path / "t.csv")
    assert facts(draft) == EXPECTED
    assert "The access “по паролю” is not plainly writable. The value is a reading. (row 9)" in draft.remarks()


def test_a_workbook_with_numbers_merged_cells_and_another_sheet(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Cover"])
    sheet = book.create_sheet("Map")
    for row in (["Name", "Address", "Type", "Access", "Scale"], ["A", 1, "INT16", "RW", 0.01], ["B", 2.0, None, "R"]):
        sheet.append(row)
    sheet.merge_cells("C2:C3")
    book.save(tmp_path / "t.xlsx")
    draft = import_file(tmp_path / "t.xlsx")
    assert facts(draft) == [("A", 1, "i16", "setting", {"scale": 0.01}), ("B", 2, "i16", "live", {})]
    assert "The sheet “Sheet” has no header, and is skipped." in draft.remarks()


def test_an_entity_in_a_workbook_is_not_expanded(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Name", "Address"], ["MARK", 1]):
        book.active.append(row)
    book.save(tmp_path / "sound.xlsx")
    with zipfile.ZipFile(tmp_path / "sound.xlsx") as sound, zipfile.ZipFile(tmp_path / "t.xlsx", "w") as changed:
        for name in sound.namelist():
            data = sound.read(name)
            if b"MARK" in data:
                data = b'<!DOCTYPE x [<!ENTITY a "b">]>' + data.replace(b"MARK", b"&a;")
            changed.writestr(name, data)
    with pytest.raises(InputError, match="no sound"):
        import_file(tmp_path / "t.xlsx")


@pytest.mark.parametrize(
    ("kind", "spellings"),
    [
        ("f32", "FLOAT32|Float 32|REAL|вещественное|с плавающей точкой"),
        ("u16", "UINT16|WORD|Unsigned 16|uint8|целое без знака|беззнаковое целое|unsigned short"),
        ("i16", "INT16|Int_16|short|signed 16|целое со знаком|S16"),
        ("u32", "UINT32|DWORD|UDINT|Unsigned 32|unsigned long|32 бита без знака|32-bit unsigned"),
        ("i32", "INT32|DINT|long|signed 32"),
        ("", "double|FLOAT64|UINT64|LREAL|BCD|дата"),
    ],
)
def test_types(kind, spellings):
    assert {words.type_of(text) for text in spellings.split("|")} == {kind}


@pytest.mark.parametrize(
    ("access", "spellings"),
    [
        ("RW", "RW|R/W|r/w|Read/Write|Чтение и запись|чт./зап.|Ч/З"),
        ("R", "R|RO|read only|Read-only|только чтение|только для чтения"),
        ("W", "W|WO|только запись"),
        ("", "RW*|RW (пароль)|запись запрещена|да|"),
    ],
)
def test_access(access, spellings):
    assert {words.access_of(text) for text in spellings.split("|")} == {access}


def test_40001_needs_a_choice():
    rows = ("A;40001;WORD;RW", "B;30011;WORD;R")
    with pytest.raises(UnclearAddresses, match="row 2: 40001"):
        table(*rows)
    assert places(table(*rows, numbering=Numbering.REFERENCE)) == [("holding", 0), ("input", 10)]
    assert places(table(*rows, numbering=Numbering.WIRE)) == [("holding", 40001), ("holding", 30011)]
    assert places(table(*rows, numbering=Numbering.FROM_ONE)) == [("holding", 40000), ("holding", 30010)]


def test_bare_hexadecimal_needs_a_choice_or_a_heading():
    rows = ("A;0010;WORD;R", "B;001A;WORD;R")
    with pytest.raises(UnclearAddresses, match="001A"):
        table(*rows)
    assert places(table(*rows, numbering=Numbering.HEX)) == [("holding", 16), ("holding", 26)]
    assert places(table(*rows, header="Name;Адрес (hex);Type;Access")) == [("holding", 16), ("holding", 26)]


def test_two_notations_settle_each_other():
    draft = table(
        ";dec;hex;;", "A;30017;0010;WORD;R", "B;32;20;WORD;RW", "C;49;30;WORD;RW", header="Name;Адрес;;Тип;Доступ"
    )
    assert places(draft) == [("input", 16), ("holding", 32), ("holding", 48)]
    assert [entry.role for entry in draft.entries] == ["live", "setting", "live"]


def test_the_table_comes_from_a_function_or_a_heading():
    draft = table("A;1;04", "B;1;0x03, 0x10", "Coils;;", "C;1;", header="Name;Address;Function")
    assert places(draft) == [("input", 1), ("holding", 1), ("coil", 1)]


@pytest.mark.parametrize(
    ("rows", "roles", "remark"),
    [
        (["A;1;;RW;;"], ["live"], "type is not given"),
        (["A;1;WORD;RW;×10;"], ["live"], "multiplier “×10”"),
        (["A;1-2;WORD;RW;;"], ["live"], "does not fit the type"),
        (["A;1;WORD;RW;;-5…5"], ["live"], "limits do not fit"),
        (["A;1;FLOAT;RW;;", "B;2;FLOAT;RW;;"], ["live"], "Skipped “B”: Its register is taken by “A”"),
        (["A;1;WORD;R;;", "B;2;WORD;W;;"], ["live"], "Skipped “B”: It can only be written"),
        (["A;1;WORD;R;;", "B;2;double;R;;"], ["live"], "no type like “double”"),
        (["A;1;WORD;R;;", "B;65535;FLOAT;R;;"], ["live"], "runs past"),
        (["A;1;WORD;R;;", "B;soon;WORD;R;;"], ["live"], "“soon” is no address"),
        (["Адрес прибора;—;WORD;R/W;;", "B;1;WORD;R;;"], ["live"], "Skipped “Адрес прибора”"),
        (["Скорость обмена;1;WORD;RW;;"], ["network"], "only on request"),
        (["A;1;coil;RW;;"], ["control"], "may switch an output"),
    ],
)
def test_what_is_in_doubt_is_said_and_is_no_setting(rows, roles, remark):
    draft = table(*rows, header="Name;Address;Type;Access;Scale;Range")
    assert [role for _, _, _, role, _ in facts(draft)] == roles
    assert remark in "\n".join(draft.remarks())


def test_any_label_stays_text_and_keys_differ():
    label = 'a "b" \\ [[param]] # ☃'
    draft = table(f"{label};1;WORD;R", f"{label};2;WORD;R", "温度;3;WORD;R")
    params = tomllib.loads(draft.text('x"\ny'))["param"]
    assert [param["label"] for param in params] == [label, label, "温度"]
    assert [param["key"] for param in params] == ["main.a_b_param", "main.a_b_param_2", "main.R3"]


def test_a_template():
    draft = import_text(
        """<DeviceTemplate><Options><DefByteOrder4>2301</DefByteOrder4></Options><ElemGroups>
        <ElemGroup dataBlock="HoldingRegisters" address="40000">
        <Elem type="float" name="A"/><Elem type="double" name="B"/><Elem type="int" byteOrder="3210" name="C"/>
        <Elem name="D" readOnly="false"/></ElemGroup></ElemGroups><Cmds><Cmd name="Go"/></Cmds></DeviceTemplate>""",
        "t.xml",
    )
    assert facts(draft) == [
        ("A", 40000, "f32", "live", {"order": "cdab"}),
        ("C", 40006, "i32", "live", {"order": "dcba"}),
        ("D", 40008, "u16", "live", {}),
    ]
    assert "Commands are left out. (Go)" in draft.remarks()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('<!DOCTYPE a [<!ENTITY x "y">]><DeviceTemplate>&x;</DeviceTemplate>', "DOCTYPE"),
        ("<DeviceTemplate>\n<a></DeviceTemplate>", "line 2"),
        ("<html/>", "not a Modbus template"),
        ("<DeviceTemplate/>", "no value"),
        ("1;2;3", "no header"),
        ("", "no header"),
    ],
)
def test_what_is_no_table(text, message):
    with pytest.raises(InputError, match=message):
        import_text(text, "t")


@pytest.mark.skipif(not TEMPLATES.is_dir(), reason="the published templates are not here")
def test_published_templates_import_whole(naladka, tmp_path):
    for path in TEMPLATES.glob("*.xml"):
        assert naladka("model", "import", path, "-o", tmp_path / f"{path.stem}.toml").code == 0
        assert len(load_description(tmp_path / f"{path.stem}.toml").params) == path.read_bytes().count(b"<Elem ")
    place = load_description(tmp_path / "DrvModbus_OWEN_MV110-8AS.toml").by_key["main.AI2"].where[0]
    assert place.describe() == "input 0x0123 float32"


def test_the_command_keeps_an_edited_file_and_names_the_flag(naladka, tmp_path):
    output = tmp_path / "ТР-2.toml"
    output.write_text("# edited")
    assert naladka("model", "import", SAMPLE, "-o", output).code == 0
    assert load_description(output).id == "tr-2"
    assert (tmp_path / "ТР-2.toml.1.bak").read_text() == "# edited"
    (tmp_path / "t.csv").write_text("Name,Address\nA,40001\n")
    done = naladka("model", "import", tmp_path / "t.csv", "-o", tmp_path / "t.toml")
    assert done.code == 2 and "--addresses reference" in done.err
    assert not (tmp_path / "t.toml").exists()


def test_the_help_of_model_names_import(naladka, capsys):
    with suppress(SystemExit):
        print(naladka("model", "--help").out)
    assert "naladka model import" in " ".join(capsys.readouterr().out.split())


WIDE_HEADER = "Name;Address;Type;Access;Unit;Scale;Description;Note;Order;Count"


@pytest.mark.parametrize(
    ("row", "remark"),
    [
        *((f"A;1;{kind};RW", "no type of 8 bits") for kind in ("INT8", "uint8_t", "BYTE", "SINT", "u8", "1 байт")),
        ("A;1;UINT24;RW", "no type of 24 bits"),
        ("A;1;без знака, 4 байта;RW", "no type of 32 bits"),
        *((f"A;1;{kind};RW", "is an array") for kind in ("UINT16[4]", "FLOAT [2]", "4 x WORD", "массив WORD")),
        *(
            (f"A;1;INT16;RW;{unit}", "may mean a multiplier")
            for unit in ("0,1 °C", "x10 мс", "10 ms", "°C/10", "1/10 s", "десятые доли %")
        ),
        *(
            (f"A;1;INT16;RW;;;text;{note}", "may mean a multiplier")
            for note in ("значение умножено на 10", "divide by 100", "in 0.1 V", "х10", "1 знак после запятой")
        ),
        ("Давл, ×100;1;INT16;RW", "may mean a multiplier"),
        ("A;1;INT16;RW;;0,01;умножено на 10", "may mean a multiplier"),
        ("A;1;UINT32;RW;;;младшее слово первым", "another byte order"),
        ("A;1;FLOAT;RW;;;;;little endian", "another byte order"),
        ("A;1;WORD;RW;;;;;BA", "another byte order"),
        ("A;1;WORD;RW;;;;;;2 рег.", "not a plain number"),
        ("Сброс на заводские;1;WORD;RW", "like a command"),
        ("Сохранение;1;WORD;RW;;;записать 1", "like a command"),
    ],
)
def test_a_guess_is_listed_and_makes_a_reading(row, remark):
    draft = table(row, header=WIDE_HEADER)
    assert [role for _, _, _, role, _ in facts(draft)] == ["live"]
    assert any(remark in line and line.endswith("(row 2)") for line in draft.remarks())


@pytest.mark.parametrize(
    "row",
    [
        "A;1;SINT16;RW;1/мин",
        "A;1;WORD (2 байта);RW;м3/ч",
        "Max 10;1;UINT16;RW;m/s2;;0x10 switches it off",
        "Задержка сброса;1;UINT16;RW;с;;от 0,1 до 10",
        "A;1;INT16;RW;°C;0,1;значение умножено на 10",
        "A;1;FLOAT32;RW;;;low word first;;CDAB",
    ],
)
def test_a_plain_row_stays_a_setting(row):
    draft = table(row, header=WIDE_HEADER)
    assert [entry.role for entry in draft.entries] == ["setting"]
    assert not any("row 2" in line for line in draft.remarks())


def test_a_type_without_a_width_is_listed():
    assert "The type “enum” is taken as u16. (row 2)" in table("A;1;enum;RW").remarks()


def test_padded_addresses_are_readings_until_their_notation_is_given():
    rows = ("A;0002;WORD;RW;1", "B;0010;WORD;RW;1", "C;1000;WORD;RW;1")

    def found(heading, **options):
        draft = table(*rows, header=f"Name;{heading};Type;Access;Default", **options)
        said = any("such as 0002" in line and "(row 3, row 4)" in line for line in draft.remarks())
        return said, [(address, role) for _, address, _, role, _ in facts(draft)]

    assert found("Address") == (True, [(2, "setting"), (10, "live"), (1000, "live")])
    decimal = (False, [(2, "setting"), (10, "setting"), (1000, "setting")])
    assert found("Address (dec)") == found("Address", numbering=Numbering.WIRE) == decimal
    assert found("Address (hexadecimal)") == (False, [(2, "setting"), (16, "setting"), (4096, "setting")])


def test_a_formula_without_a_saved_result_is_no_empty_cell(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Name", "Address", "Type", "Access", "Scale"], ["A", 1, "INT16", "RW", "=1/10"]):
        book.active.append(row)
    book.save(tmp_path / "t.xlsx")
    draft = import_file(tmp_path / "t.xlsx")
    assert facts(draft) == [("A", 1, "i16", "live", {})]
    assert "The formula “=1/10” has no saved result" in "\n".join(draft.remarks())
