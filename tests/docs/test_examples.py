"""The files that the manual shows can be copied and used, in both languages."""

import json
import re

import pytest

from calibration.mv110 import profile
from resources import FOLDER

pytestmark = pytest.mark.parametrize("language", ["en", "ru"])


def example(language, topic, kind):
    page = (FOLDER / "help" / language / f"{topic}.md").read_text(encoding="utf-8")
    (text,) = re.findall(rf"```{kind}\n(.*?)```", page, re.DOTALL)
    return text


def test_the_description_reads_on_its_simulator(naladka, tmp_path, language):
    path = tmp_path / "pump.toml"
    path.write_text(example(language, "descriptions", "toml"), encoding="utf-8")
    result = naladka("read", "--device", str(path), "--port", "sim://pump")
    assert result.code == 0
    assert result.out.count("Limit") == 4


def test_the_profile_has_every_step(language):
    steps = profile.parse(example(language, "calibration", "toml"), "example")["0-10v"]
    assert {name: len(commands) for name, commands in steps.items()} == {"offset": 2, "scale": 1, "store": 1}


def test_the_reading_passes_but_its_table_is_incomplete(naladka, tmp_path, language):
    path = tmp_path / "readings.csv"
    path.write_text(example(language, "records", "csv"), encoding="utf-8")
    result = naladka("verify", "--device", "mds-ao-2ui", "--readings", str(path), "--json")
    assert result.code == 2
    assert [point["reading"] for point in json.loads(result.out)["points"] if point["passed"]] == [2.503]
