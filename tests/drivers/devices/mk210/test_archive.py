"""The archive, against files that these tests encrypt themselves with the published keys."""

import csv
import io
import struct
import zlib

import pytest
from Crypto.Cipher import DES
from hypothesis import given
from hypothesis import strategies as st

from app.cli import archive as command
from drivers.devices.mk210.archive import Files
from drivers.devices.mk210.cipher import ciphers
from drivers.devices.mk210.records import Condition, parse
from drivers.errors import Cancelled, Refused
from drivers.model.archive import Record, WrongPassword
from drivers.simulator.line import Burst, Line
from drivers.simulator.rack import line_named, simulate, simulated_at
from drivers.simulator.servers import TcpServer
from drivers.task import Task
from tests.support.rig import SAMPLES, Rig, crc, scripted

WORD = b"superkey"
NONE, KEY_1234 = bytes.fromhex("23B246FCA76F5524"), bytes.fromhex("6540EDC367E0ECC7")
STOPS, HASHES_ZERO = bytes.fromhex("6540EDC332C0F9FF"), bytes.fromhex("6540EDC33360F3C7")
YEAR_2000 = 946684800


def record(stamp, value=1, uid=0xAFA00, status=b"1", end=b"\n\r"):
    return struct.pack("<I", stamp) + b";%08x;%08x;" % (uid, value) + status + end


def sealed(text):
    return text + bytes(-len(text) % 8) + struct.pack("<II", len(text), zlib.crc32(text))


def encrypt(plain, key=NONE, vector=WORD):
    return DES.new(key, DES.MODE_CBC, vector).encrypt(plain + bytes(-len(plain) % 8))


def file(first, count=10, **cipher):
    """Each record's value is its time stamp."""
    return encrypt(sealed(b"".join(record(n, n) for n in range(first, first + count))), **cipher)


def opened(*files, password="", last=None):
    return Files(dict(enumerate(files)), last=last).open(password, Task())


def values(archive):
    return [record.value for record in archive.records]


def test_the_published_keys():
    assert [cipher.key for cipher in ciphers("1234")] == [KEY_1234, WORD]
    assert [cipher.key for cipher in ciphers("123")] == [STOPS, HASHES_ZERO, WORD, WORD]
    assert ciphers("")[0].key == NONE
    assert KEY_1234.hex() not in repr(ciphers("1234")) and repr(KEY_1234) not in repr(ciphers("1234"))


@pytest.mark.parametrize("digits", ["30 30 30 30 61 39 30 30", "30 30 30 61 39 30 30"])
def test_the_manuals_record(digits):
    text = bytes.fromhex(f"52 82 D1 24 3B {digits} 3B 30 30 30 30 30 30 30 31 3B 31 0A 0D")
    assert parse(text).records == [Record(1564394962, 0xA900, "system.status", 1, True)]


def test_records_are_found_by_position_in_every_form():
    stamps = [0x0D0A3B3B, 0x3B0A0D00, 0, 0x3B3B3B3B]
    forms = [{}, {"end": b"\r\n"}, {"status": b"\x01", "uid": 0xB0500}, {"status": b"0", "uid": 0x1234}]
    found = parse(sealed(b"".join(record(stamp, **form) for stamp, form in zip(stamps, forms, strict=True))))
    assert found.condition is Condition.SEALED
    assert [r.time - YEAR_2000 for r in found.records] == stamps
    assert [(r.name, r.valid) for r in found.records[2:]] == [("in12.value", True), ("", False)]


@pytest.mark.parametrize(
    ("password", "key", "vector"),
    [
        ("", NONE, WORD),
        ("1234", KEY_1234, WORD),
        ("123", STOPS, WORD),
        ("123", HASHES_ZERO, WORD),
        ("1234", WORD, KEY_1234),
        ("123", WORD, HASHES_ZERO),
        ("", WORD, bytes(8)),
    ],
)
def test_each_reading_of_the_manual_opens_and_only_with_its_password(password, key, vector):
    files = [file(100, key=key, vector=vector), encrypt(record(110, 110), key, vector)]
    archive = opened(*files, password=password)
    assert (values(archive), archive.problems) == (list(range(100, 111)), [])
    for wrong in {"", "2234", "223", "1235", "пароль", "密码"} - {password}:
        with pytest.raises(WrongPassword, match="Wrong password"):
            opened(*files, password=wrong)


@pytest.mark.parametrize("cut", range(26))
def test_the_file_being_written_may_end_anywhere(cut):
    archive = opened(file(1), encrypt(record(11, 11) + record(12, 12)[:cut]))
    assert (values(archive), archive.problems) == (list(range(1, 12)), [])


def test_a_ring_that_has_wrapped_comes_oldest_first():
    assert values(opened(file(30), file(10), file(20))) == list(range(10, 40))


def test_damage_at_any_byte_is_reported_and_invents_nothing():
    sound = file(20)
    for at in range(len(sound)):
        archive = opened(file(10), sound[:at] + bytes([sound[at] ^ 0x01]) + sound[at + 1 :], file(30))
        assert len(archive.problems) == 1 and "file 1 is damaged" in archive.problems[0]
        assert all(r.time - YEAR_2000 == r.value and r.name == "in1.value" for r in archive.records)
        assert {*range(10, 20), *range(30, 40)} <= set(values(archive))
        assert len(archive.records) >= 27


@pytest.mark.parametrize(
    ("bad", "words", "kept"),
    [
        (file(20)[:133], "saved from it: 4", 4),
        (file(20, key=KEY_1234), "another password", 0),
        (encrypt(sealed(record(20, 20))[:-1] + b"?"), "wrong checksum", 0),
    ],
    ids=["cut short", "other password", "checksum"],
)
def test_other_damage(bad, words, kept):
    archive = opened(file(10), bad, file(30))
    assert [words in problem for problem in archive.problems] == [True]
    assert sum(record.valid for record in archive.records) == 20 + kept


@given(st.lists(st.binary(max_size=80), max_size=3), st.text(max_size=5), st.booleans())
def test_any_bytes_give_records_or_our_own_error(files, password, plain):
    try:
        archive = opened(*(encrypt(record(1) + data) if plain else data for data in files), password=password)
    except WrongPassword:
        assert files
    else:
        assert archive.files <= len(files)


def test_the_end_of_a_file_is_found_by_asking_for_less():
    def ask(first, count):
        return crc(f"01 14 07 06 10 02 00 {first:02X} 00 {count:02X}")

    past, data = crc("01 94 04"), "00 11 22 33 44 55 66 77"
    pairs = [(ask(0, count), past) for count in (120, 60, 28, 12)]
    pairs += [(ask(0, 4), crc(f"01 14 0A 09 06 {data}")), (ask(4, 4), past)]
    module, port = scripted("mk210-302", pairs)
    assert module.memory.read_file(2) == bytes.fromhex(data)
    assert not port.left


def serving(files, end="04"):
    """A module whose function 20 is played here. ``end`` is its answer past the end: an exception, or less data."""
    rig = Rig("mk210-302")

    def answer(request, deliver):
        if request[1] != 0x14:
            return deliver(request)
        number, first, count = struct.unpack_from(">HHH", request, 4)
        assert count <= 120
        content = files.get(number - 4096, "02")
        data = content[2 * first : 2 * (first + count)]
        if isinstance(content, str) or (len(data) < 2 * count and end != "short"):
            return [Burst(0, crc(f"01 94 {content if isinstance(content, str) else end}"))]
        return [Burst(0, crc(bytes([1, 0x14, len(data) + 2, len(data) + 1, 6]) + data))]

    rig.line.interference = answer
    return rig


@pytest.mark.parametrize("end", ["04", "03", "short"])
def test_files_of_every_length_arrive_whole(end):
    sizes = [8, 240, 240, 248, 232, 2048, 8, 480, 472, 2040, 2048, 16]
    files = {n: bytes((n + i) % 251 for i in range(size)) for n, size in enumerate(sizes)}
    assert serving(files, end).module.download_archive().encrypted == files


def test_missing_and_unreadable_files_do_not_stop_the_rest():
    rig = serving({0: file(10), 1: "08", 5: file(20), 999: file(30)})
    for address in (901, 902, 903):
        del rig.sim.registers.entries[address]
    archive = rig.module.download_archive().open("", Task())
    assert values(archive) == list(range(10, 40))
    assert archive.problems == ["Archive file 1 cannot be read: exception 08: memory error."]


def test_a_module_without_function_20_is_told_from_an_empty_archive():
    assert serving({}).module.download_archive().open("any", Task()).records == []
    with pytest.raises(Refused, match="does not give its archive"):
        serving({0: "01"}).module.download_archive()


def test_a_thousand_files_of_two_kilobytes():
    files = {n: file(78 * n, 78) for n in range(1000)}
    rig = serving(files)
    archive = rig.module.download_archive().open("", Task())
    assert (len(files[0]), archive.files, archive.problems) == (2040, 1000, [])
    assert values(archive) == list(range(78_000))
    assert rig.bus.traffic.counters.requests < 10_020


def test_progress_and_cancel():
    rig, seen = Rig("mk210-302"), []

    def watch(done, total, text):
        seen.append((done, total))
        if done == 3:
            task.cancel()

    task = Task(watch)
    with rig.module.working(task), pytest.raises(Cancelled):
        rig.module.download_archive()
    assert seen[-4:] == [(n, 100) for n in range(4)]


def test_the_simulator_encrypts_with_the_published_key_and_overwrites_its_oldest_file():
    rig = Rig("mk210-302")
    rig.sim.set_input("archive.password", 1)
    reply = rig.sim.answer(crc("01 14 07 06 10 00 00 00 00 10"))
    assert reply[:5] == bytes.fromhex("01 14 22 21 06")
    assert DES.new(KEY_1234, DES.MODE_CBC, WORD).decrypt(reply[5:-2])[4:26] == b";0000a900;00000000;1\n\r"
    oldest = rig.module.download_archive().open("1234", Task()).records[0].time
    rig.clock.advance(6 * 3600)
    archive = rig.module.download_archive().open("1234", Task())
    assert (archive.files, archive.problems) == (100, [])
    assert archive.records[0].time > oldest


def piped(monkeypatch, data):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(data)))


def test_the_command_over_a_socket(naladka, tmp_path, monkeypatch):
    sim, out = simulate("mk210-312"), tmp_path / "архив 1.csv"
    sim.set_input("archive.password", 1)
    sim.set_input("archive.damaged", 1)
    piped(monkeypatch, b"\xef\xbb\xbf1234\r\n")
    with TcpServer(Line([sim]), scheme="tcp") as server:
        result = naladka("archive", "--port", server.name, "-o", out, "--password-stdin")
    assert (result.code, result.out) == (0, "")
    assert "file 1 is damaged" in result.err
    rows = list(csv.DictReader(out.read_text().splitlines()))
    assert len(rows) >= 120 * 15 - 3
    assert [row["time"] for row in rows] == sorted(row["time"] for row in rows)
    assert {row["value"] for row in rows if row["uid"] == "00009D00"} == {"3020"}


def test_the_csv_is_as_promised(naladka, tmp_path):
    sim = simulated_at("sim://mk210-302", 1)
    sim.meters()
    text = record(0x24D18252, 4294967295) + record(0x24D18253, 3020, 0x9D00) + record(0x24D18254, 7, 0x1234, b"0")
    sim.flash.files, sim.flash.last = {0: text}, 1
    sample = (SAMPLES / "archive.csv").read_text()
    for flags, expected in (((), sample), (("--semicolons",), sample.replace(",", ";"))):
        assert (
            naladka("archive", "--port", "sim://mk210-302", "-o", tmp_path / "a.csv", *flags, "--lang", "ru").code == 0
        )
        assert (tmp_path / "a.csv").read_text() == expected


def test_a_wrong_password_saves_nothing_and_is_kept_nowhere(naladka, tmp_path, monkeypatch, home):
    simulated_at("sim://mk210-302", 1).set_input("archive.password", 1)
    out = tmp_path / "a.csv"
    out.write_text("earlier")
    piped(monkeypatch, b"s3cret-word\n")
    wrong = naladka("archive", "--port", "sim://mk210-302", "-o", out, "--password-stdin")
    assert (wrong.code, "Wrong password" in wrong.err, out.read_text()) == (2, True, "earlier")
    kept = "".join(path.read_text() for path in home.rglob("*") if path.is_file())
    assert "WrongPassword" in kept
    assert "s3cret" not in kept + wrong.err
    assert "--password-stdin" in naladka("archive", "--port", "sim://mk210-302", "-o", out).err


def test_at_a_terminal_the_password_is_asked_for_again(naladka, tmp_path, monkeypatch):
    simulated_at("sim://mk210-302", 1).set_input("archive.password", 1)
    answers = ["1234", "4321"]
    monkeypatch.setattr(command, "_at_terminal", lambda: True)
    monkeypatch.setattr("getpass.getpass", lambda prompt: answers.pop())
    assert naladka("archive", "--port", "sim://mk210-302", "-o", tmp_path / "a.csv").code == 0
    assert not answers


@pytest.mark.parametrize(
    ("port", "name", "words"), [("sim://mk10", "a.csv", "keeps no archive"), ("sim://mk210-302", "no/a.csv", "no such")]
)
def test_what_cannot_work_is_named(naladka, tmp_path, port, name, words):
    result = naladka("archive", "--port", port, "-o", tmp_path / name)
    assert (result.code, words in result.err) == (2, True)


def test_a_lost_link_keeps_what_has_come_but_never_over_an_earlier_file(naladka, tmp_path):
    def until_the_third_file(sent, deliver):
        return [] if b"\x06\x10\x02" in sent else deliver(sent)

    def download():
        return naladka("archive", "--port", "sim://mk210-302", "--timeout", 0.05, "-o", tmp_path / "a.csv")

    assert download().code == 0
    whole = (tmp_path / "a.csv").read_text()
    line_named("sim://mk210-302").interference = until_the_third_file
    done = download()
    assert done.code == 3 and "INCOMPLETE: the link was lost at file 2" in done.err
    part = (tmp_path / "a.partial.csv").read_text()
    assert (tmp_path / "a.csv").read_text() == whole and whole.startswith(part) and part.count("\n") > 50
