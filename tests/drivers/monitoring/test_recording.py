import csv
import io
from datetime import datetime, timedelta

import pytest

from drivers.devices.catalogue import find_device
from drivers.errors import InputError, NoAnswer
from drivers.model.protection import Condition
from drivers.model.values import Fault, Readings
from drivers.monitoring.events import Watcher
from drivers.monitoring.gaps import gap, link_fault
from drivers.monitoring.recording import Table
from drivers.monitoring.stream_file import StreamFile
from tests.support.rig import SAMPLES

START = datetime(2026, 3, 5, 14, 7, 9, 250000).astimezone()
BREAK = Fault("sensor-break", "sensor break")
KEYS = ("ch1.Read", "ch2.Read", "di1.State")


@pytest.mark.parametrize("style", ["en", "ru"])
def test_the_layout_is_that_of_the_sample(tmp_path, style):
    lost = gap(KEYS, link_fault(NoAnswer()))
    lost.time = START + timedelta(seconds=2.5)
    table, file = Table({key: key for key in KEYS}, style), StreamFile(tmp_path / "out.csv")
    file.write(table.header())
    for readings in (
        Readings(dict(zip(KEYS, (18.75, -0.5, True), strict=True)), {}, START),
        Readings(dict(zip(KEYS, (19, None, False), strict=True)), {"ch2.Read": BREAK}, START + timedelta(seconds=1)),
        lost,
    ):
        file.write(table.row(readings))
    # Before it is closed: this is what a crash would leave.
    written = file.path.read_bytes()
    file.close()
    assert written.splitlines() == (SAMPLES / f"recording-1-{style}.csv").read_bytes().splitlines()


@pytest.mark.parametrize("style", ["en", "ru"])
@pytest.mark.parametrize("text", ["=1+1", "+A1", "-A1", "@SUM(A1)", "\t=1", "a;=1+1", "a,=1+1", "a\n=1+1"])
def test_no_cell_is_a_formula_whichever_separator_the_spreadsheet_takes(style, text):
    table = Table({"a": text, "b": text + "b", "c": "c"}, style)
    written = table.header() + table.row(Readings({"a": text, "b": None, "c": 1}, {"b": BREAK}))
    for delimiter in ",;":
        cells = [cell for row in csv.reader(io.StringIO(written), delimiter=delimiter) for cell in row]
        assert not [cell for cell in cells if cell.lstrip().startswith(("=", "+", "-", "@"))]


def test_an_earlier_recording_is_kept(tmp_path):
    for text in ("first", "second", "third"):
        file = StreamFile(tmp_path / "out.csv")
        file.write(text)
        file.close()
    assert file.kept == tmp_path / "out.2.csv"
    found = {path.name: path.read_text("utf-8-sig") for path in tmp_path.glob("*.csv")}
    assert found == {"out.1.csv": "first", "out.2.csv": "second", "out.csv": "third"}


def test_a_full_disk_leaves_whole_rows_and_is_named(tmp_path):
    resource = pytest.importorskip("resource")
    file = StreamFile(tmp_path / "out.csv")
    file.write("12345\n")
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (12, before[1]))
    try:
        with pytest.raises(InputError, match="Cannot save"):
            file.write("67890\n")
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)
    assert file.path.read_text("utf-8-sig") == "12345\n"


def test_events_are_the_changes_of_alarms_faults_and_the_link():
    watcher = Watcher(find_device("mk10"))

    def sampled(alarm, faults):
        readings = Readings({"ch1.OutPoint_1": alarm, "status.InterfCAN_Off": alarm}, faults)
        return [(event.key, str(event.text), event.begins) for event in watcher.sampled("A", readings, Condition())]

    assert sampled(False, {"ch2.ParamData": Fault("channel-off", "channel off")}) == []
    assert sampled(False, {}) == [("ch2.ParamData", "the reading is valid again", False)]
    assert sampled(True, {}) == [("ch1.OutPoint_1", "alarm on", True)]
    assert sampled(True, {"ch1.ParamData": BREAK}) == [("ch1.ParamData", "sensor break", True)]
    assert sampled(True, {"ch1.ParamData": BREAK}) == []
    silence = link_fault(NoAnswer())
    assert [str(event.text) for _ in range(3) for event in watcher.failed("A", 0, silence)] == ["no answer"]
    assert sampled(False, {}) == [
        ("", "the link is back", False),
        ("ch1.ParamData", "the reading is valid again", False),
        ("ch1.OutPoint_1", "alarm off", False),
    ]


def test_an_output_under_the_block_is_logged_as_held_back_and_as_active_only_at_the_release():
    watcher = Watcher(find_device("mk10"))
    blocked = Condition(blocked=True, unprotected=("the outputs are blocked",))

    def sampled(condition):
        readings = Readings({"ch1.OutPoint_1": True, "outputs.out2": True})
        return [(event.key, str(event.text)) for event in watcher.sampled("A", readings, condition)]

    assert sampled(blocked) == [
        ("", "THE MACHINE IS UNPROTECTED: the outputs are blocked."),
        ("ch1.OutPoint_1", "alarm on"),
        ("outputs.out2", "would be active, but is held back by the block"),
    ]
    assert sampled(blocked) == []
    assert sampled(Condition()) == [("", "the outputs work again"), ("outputs.out2", "alarm on")]
