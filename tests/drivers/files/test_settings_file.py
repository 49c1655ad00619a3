"""Settings files as people, Windows and other editors save them."""

from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import settings as hypothesis_settings
from hypothesis import strategies as st

from drivers.devices.catalogue import all_devices
from drivers.errors import InputError
from drivers.files import settings_file
from drivers.storage import decode_text
from tests.support.rig import SAMPLES

SAMPLE = SAMPLES / "settings-format-1.mk10"
TEXT = SAMPLE.read_text(encoding="utf-8")
HEAD = 'format = 1\ndevice = "mk10"\n'


@pytest.fixture
def load(tmp_path):
    def from_content(content):
        path = tmp_path / "Цех 2" / "осевой сдвиг.mk10"
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return settings_file.load(path)

    return from_content


def test_format_1_reads_and_is_written_the_same():
    file = settings_file.load(SAMPLE)
    assert (file.device.id, file.identity["Number"], file.link["address"]) == ("mk10", 1234, 14)
    assert file.settings == {
        **{"ch1.Enabled": True, "ch1.MeasurName": "ОСР", "ch1.MeasurUnit": "мм", "ch1.RangeParamMin": -2.0},
        **{"ch1.RangeParamMax": 2.0, "ch1.TestPointMode_1": "below", "ch1.TestPointData_1": -1.5},
        **{"ch1.TestPointTime": 0.5, "ch1.CurrValidMin": 0.7, "ch1.AdcInMax": 3840, "rs485.RSSpeed": 115200},
        **{"logic.out1": "1S1 + 1S2", "logic.out12": "ErrLD + 1FE"},
    }

    def entries(text):
        return [line.partition("#")[0].strip() for line in text.splitlines()]

    assert entries(settings_file.dumps(file)) == entries(TEXT)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1251"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
def test_any_encoding_and_line_end(load, encoding, end):
    assert load(TEXT.replace("\n", end).encode(encoding)) == settings_file.load(SAMPLE)


def test_a_line_added_in_another_encoding(load):
    first, second = TEXT.split("MeasurUnit")
    assert load(first.encode() + f"MeasurUnit{second}".encode("cp1251")) == settings_file.load(SAMPLE)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("-1.5", "-1,5"),
        ("-1.5", "−1,50"),
        ("-1.5", '"-1,5"'),
        ("-1.5", "-15E-1"),
        ("0.7", ",7"),
        ("= 14", "= 014"),
        ("= 115200", "= 115 200"),
        ("= 115200", "= 115200.0"),
        ("true", "TRUE"),
        ("true", '"да"'),
        ('"below"', '"Below"'),
        ('"mk10"', '"МК10"'),
        ('"mk10"', "' MK10 '"),
        ("ErrLD + 1FE", "1fе+еrrld"),
        ("[ch1]", "  [ СH1 ]\u00a0"),
        ("RangeParamMin", '"rangeparammin"'),
        ("device", "Device"),
        (" = ", "\u00a0=\t"),
        ("\n", "  \n\n\u00a0\n"),
        ("format = 1\n", ""),
        ("format = 1\n", "Уставки ТГ-2, шкаф 3\n\nformat = 1\n"),
        ("bit/s\n", "bit/s\x1a"),
    ],
)
def test_what_people_type(load, old, new):
    assert old in TEXT
    assert load(TEXT.replace(old, new)) == settings_file.load(SAMPLE)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_rare_letters_in_unicode_are_not_taken_for_another_code_page(load, encoding):
    assert load(f'{HEAD}ch1.MeasurName = "Ђ¬"'.encode(encoding)).settings == {"ch1.MeasurName": "Ђ¬"}


def test_a_comma_or_a_hash_inside_text_is_left_alone(load):
    assert load(HEAD + '[ch1]\nMeasurName = "1,5 #a="').settings == {"ch1.MeasurName": "1,5 #a="}


@pytest.mark.parametrize("device", all_devices(), ids=lambda device: device.id)
def test_a_dotted_name_reads_the_same_quoted_or_not(load, device):
    text = settings_file.dumps(settings_file.SettingsFile(device, device.defaults()))
    bare = "\n".join(line.replace('"', "", 2) if line.startswith('"') else line for line in text.splitlines())
    assert load(text).settings == load(bare).settings == device.defaults()


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("[ch1]\nRangeParamMn = 1", r"line 4: .*nearest is ch1.RangeParamMin"),
        ("[ch1]\nRangeParamMin = 1,234.5", r"line 4: Cannot understand"),
        ("[ch1]\nRangeParamMin = 1e39", r"line 4: .*too large"),
        ("[ch1]\nRangeParamMin = 2026-01-02", r"line 4: .*number is expected"),
        ("[ch1]\nRangeParamMin = [1]", r"line 4: .*number is expected"),
        ("[ch1]\nRangeParamMin", r"line 4: Cannot understand"),
        ("[ch1]\nMeasurName = «ОСР»", r"line 4: .*straight quotes"),
        ('[ch1]\nMeasurName = "Δ"', r"line 4: .*Windows-1251"),
        ("[ch1]\nEnabled = true\nenabled = false", r"line 5: .*already given in line 4"),
        ("ch1.Enabled = true\nCH1 = {enabled = false}", r"given twice"),
        ("[ch1]\nParamData = 1", r"line 4: .*not a setting"),
        ("[link]\nbaud = 9,600", r"line 4: .*whole number"),
        ("[link]\nspeed = 9600", r"line 4: \[link\] has no key"),
        ('[logic]\nout1 = "1S5"', r"line 4: .*not a flag"),
        ("[ch1]\nAdcInMax = 0x" + "F" * 9000, r"line 4: .*too long"),
        ("[" + "a." * 490 + "a]\n" + "a." * 490 + "a = 1", r"line"),
    ],
    ids=lambda text: text[:30],
)
def test_a_slip_is_named_with_its_line(load, lines, message):
    with pytest.raises(InputError, match=message):
        load(HEAD + lines)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (b"\xef\xbb\xbf \r\n", "is empty"),
        (b'format = 2\ndevice = "mk99"\n[new]\nkey = 1', "newer format 2"),
        (b"\x01\x00\x00\x00\x80\x3f" * 90, "binary.*MK10_Setup"),
        (bytes(512), "binary.*MK10_Setup"),
        (HEAD.encode() + b"#\n" * 530_000, "too large"),
        (b"[ch1]\nEnabled = true", "does not name its model"),
        (TEXT.replace("ОСР", "О\0Р").encode(), "line 18: .*control character"),
        *((TEXT.encode(page), "line 18: .*Save the file as UTF-8") for page in ("cp866", "gbk", "cp932", "cp949")),
        (b'device = "mk99"', "Unknown model"),
        (HEAD.encode() + b" " * 900_000 + b"x", "too long"),
    ],
    ids=lambda text: repr(text[:20]),
)
def test_the_wrong_file_is_refused_by_name(load, content, message):
    with pytest.raises(InputError, match=message) as caught:
        load(content)
    assert "осевой сдвиг.mk10" in str(caught.value)


@given(st.binary(max_size=200))
def test_any_bytes_give_settings_or_our_error(data):
    with suppress(InputError):
        assert settings_file.parse(HEAD + (decode_text(data) or ""), "file").device.id == "mk10"


SPLINTERS = [*"\"'[]{}=#.,\\\n -+0e", '"""', "nan", "inf", "true", "link", "identity", "format", "1979-05-27", "\u2028"]


@hypothesis_settings(max_examples=400)
@given(st.lists(st.tuples(st.integers(0, len(TEXT)), st.integers(0, 8), st.sampled_from(SPLINTERS)), max_size=3))
def test_any_edit_gives_our_error_or_a_file_that_can_be_saved_again(edits):
    text = TEXT
    for at, cut, splinter in edits:
        text = text[:at] + splinter + text[at + cut :]
    try:
        file = settings_file.parse(text, "file")
    except InputError:
        return
    assert repr(settings_file.parse(settings_file.dumps(file), "file").settings) == repr(file.settings)


@given(st.binary(max_size=32).map(lambda data: data.replace(b"\0", b"").decode("cp1251", "ignore")))
def test_any_text_of_a_module_survives_the_file(text):
    file = settings_file.load(SAMPLE)
    file.identity["TextString"], file.settings["ch1.MeasurUnit"] = text, text[:8]
    assert settings_file.parse(decode_text(settings_file.dumps(file).encode()), "file") == file
