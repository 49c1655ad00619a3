import pytest

from drivers.devices.described.loading import load_description, parse_description
from drivers.errors import InputError
from drivers.model.param import Role
from resources import FOLDER
from tests.support.describing import BOILER, TH2, device_of, text_of
from translations import set_language

A = 'key = "a.B"; address = 1'


@pytest.mark.parametrize(
    ("fields", "line", "words"),
    [
        (f"{A}; skale = 0.1", 6, "no field skale. The nearest is scale"),
        ('key = "a.B"', 3, "address is missing"),
        ('key = "B"; address = 1', 4, "section.Name"),
        ('key = "link.B"; address = 1', 4, "another use"),
        ('key = "a.B"; address = "1"', 5, "without quotes"),
        ('key = "a.B"; address = 65535; type = "f32"', 5, "runs past"),
        (f'{A}; type = "float"', 6, "u16, i16"),
        (f'{A}; type = "text"', 3, "length is missing"),
        (f"{A}; scale = 0,1", 6, "Cannot understand"),
        (f"{A}; scale = 0", 6, "above zero"),
        (f"{A}; scale = nan", 6, "finite"),
        (f"{A}; min = -1", 6, "holds only 0…65535"),
        (f"{A}; min = 5; max = 4", 6, "above max"),
        (f"{A}; scale = 0.1; default = 0.15", 7, "not a multiple"),
        (f"{A}; bit = 16", 6, "0 to 15"),
        (f'{A}; table = "input"; role = "setting"', 7, "only be read"),
        (f'{A}; table = "coil"; scale = 2', 7, "Only a number"),
        (f'{A}; choices = {{ a = "b" }}', 6, "A number"),
        (f'{A}; choices = {{ 0 = "On", 1 = "on" }}', 6, "twice"),
        (f'{A}; [param.choices]; 0 = "a"; 70000 = "b"', 8, "A number"),
        (f'{A}; faults = {{ 0 = "x" }}', 6, 'role = "live"'),
        (f'{A}; role = "live"; status = {{ adress = 2 }}', 7, "nearest is address"),
        (f'{A}; link = "parity"', 6, "Add choices"),
        (f'{A}; link = "baud"; max = 8', 6, "Add choices"),
        (f'{A}; link = "address"; takes_effect = "commit"', 7, "commit is missing"),
        (f'{A}; above = "a.C"', 6, "nearest is a.B"),
        (f"{A}; repeat = 2; stride = 1", 4, "{n}"),
        ('key = "a{n}.B"; address = 1; repeat = 2', 6, "stride is missing"),
        ('key = "a{n}.B"; address = 1; repeat = 2; stride = 1; type = "u32"', 5, "a2.B overlaps a1.B"),
        (f'{A}; [[param]]; key = "a.b"; address = 2', 7, "twice"),
        (f'{A}; [[param]]; key = "a.C"; address = 1; role = "control"', 8, "overlaps"),
        (f'{A}; help = """\n[[param]]\nmax = 1\n"""; max = -1', 10, "holds only"),
        ('key = "a{n}.B"; address = 0; repeat = 1_000_000_000_000; stride = 1', 6, "over 10000"),
    ],
)
def test_a_mistake_in_a_parameter_names_its_line(fields, line, words):
    with pytest.raises(InputError, match=f"^x.toml, line {line}: ") as error:
        device_of(fields)
    assert words in str(error.value)


@pytest.mark.parametrize(
    ("head", "words"),
    [
        ("format = 2\nnovelty = 1", "newer format"),
        ("titel = 'a'", "nearest is title"),
        ("order = 'acbd'", "abcd, cdab"),
        ("write_function = 5", "6, 16"),
        ("most_registers = 126", "1 to 125"),
        ("commit = { address = 1, value = 1 }", "overlaps commit"),
        ("link = { address = 0 }", "1 to 247"),
        ("link = { protocol = 'owen' }", "modbus-rtu"),
        ("link = { port = 'COM1' }", "no field port"),
        ("spans = [1, 2]", "Pairs"),
    ],
)
def test_a_mistake_in_the_head(head, words):
    with pytest.raises(InputError, match=words):
        device_of(A, head=head)


def test_every_parameter_is_checked_in_one_go():
    with pytest.raises(InputError, match=r"(?s)line 6: .*unit.*line 10: .*max"):
        device_of(f"{A}; units = 's'", f"{A}; maks = 1")


@pytest.mark.parametrize(
    "wrong", ["true", "-1", "1.5", "'z'", "''", "[]", "[[1]]", "{}", "{ a = 1 }", "1979-05-27", "9" * 400]
)
def test_any_value_in_any_field_gives_a_model_or_our_error(wrong):
    lines = BOILER.read_text(encoding="utf-8").split("\n")
    first_of_field = {line.partition(" = ")[0]: n for n, line in reversed(list(enumerate(lines))) if " = " in line}
    for field, n in first_of_field.items():
        try:
            assert parse_description("\n".join([*lines[:n], f"{field} = {wrong}", *lines[n + 1 :]]), "x").params
        except InputError as error:
            assert str(error).startswith("x, line ")


def test_the_limits_of_size(tmp_path):
    many = 'key = "a{n}.B"; address = 0; repeat = 10000; stride = 1'
    assert len(device_of(many).params) == 10_000
    with pytest.raises(InputError, match="over 10000"):
        device_of(many, 'key = "b.C"; address = 20000')
    (tmp_path / "big.toml").write_text(text_of(A) + "#" * 2**20)
    with pytest.raises(InputError, match="over 1 MB"):
        load_description(tmp_path / "big.toml")


@pytest.mark.parametrize("model", ["mk10", "mk210-301", "mv110-16d"])
def test_a_built_in_name_is_not_to_be_had(model):
    with pytest.raises(InputError, match=r"line 1: .*built-in"):
        parse_description(text_of(A).replace('"x"', f'"{model}"'), "x")


def test_a_changed_copy_of_a_shipped_description_needs_a_name_of_its_own():
    text = (FOLDER / "models" / "mu110-8i.toml").read_text(encoding="utf-8")
    with pytest.raises(InputError, match="built-in"):
        parse_description(text.replace("0x10", "0x11"), "x")


def test_one_description_is_one_model_whatever_its_comments():
    assert device_of(A) is device_of(A, head="# a remark")
    assert device_of(A) is not device_of(f"{A}; scale = 2")


def test_no_break_spaces_are_spaces():
    assert device_of(A.replace(" = ", "\N{NO-BREAK SPACE}= ")) is device_of(A)


def test_text_is_only_text():
    label = "{n.__class__} {0} %s __import__('os')"
    assert device_of(f'{A}; label = "{label}"').caption("a.B") == f"a: {label}"


def test_the_sample_of_format_1():
    device = load_description(BOILER)
    assert (device.factory.address, device.factory.baud, device.serial_name) == (7, 19200, "Serial")
    assert [len(device.having(role)) for role in Role] == [12, 1, 2, 2, 5, 2]
    assert device.caption("zone2.Low") == "Zone 2: Low limit"
    set_language("ru")
    assert device.caption("zone2.Low") == "Зона 2: Нижний предел"


def test_sections_share_a_table_only_if_their_rows_mean_the_same():
    assert load_description(TH2).pages[0].tables == (("ch1", "ch2"),)
    unlike = device_of('key = "ch1.A"; address = 1; unit = "V"', 'key = "ch2.A"; address = 2; unit = "A"')
    assert unlike.pages[0].tables == (("ch1",), ("ch2",))


@pytest.mark.parametrize(
    ("fields", "good", "bad"),
    [
        ("scale = 0.1", 6553.5, 0.15),
        ("scale = 10", 20, 25),
        ("scale = 0.0000152587890625", 0.0000457763671875, 0.00004577),
        ("type = 'f32'; scale = 0.001", 0.0015, 0.123456789012),
        ("link = 'address'", 247, 0),
    ],
)
def test_nothing_is_rounded_silently(fields, good, bad):
    kind = device_of(f"{A}; {fields}").params[0].kind
    assert kind.from_raw(kind.to_raw(kind.accept(good))) == good
    with pytest.raises(InputError):
        kind.accept(bad)
