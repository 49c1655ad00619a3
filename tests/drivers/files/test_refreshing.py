"""Saving over a file that is there."""

import pytest

from drivers.files import settings_file
from translations import set_language

NOMINAL = {"ch1.Nominal.L": 0.0, "ch1.Nominal.H": 100.0}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "unit.naladka"


@pytest.fixture
def read(naladka, path):
    def run(spec, *more):
        done = naladka("read", "--port", f"sim://{spec}", "--device", spec.partition("@")[0], "-o", path, *more)
        assert done.code == 0, done.err
        return done

    return run


def copies(path):
    return [copy.read_bytes() for copy in sorted(path.parent.glob("*.bak"))]


def amend(path, settings=(), identity=()):
    file = settings_file.load(path)
    file.settings |= settings
    file.identity |= identity
    settings_file.save(path, file)
    return path.read_bytes()


def test_keys_that_only_the_file_knows_stay(read, path):
    read("mv110-8as")
    before = amend(path, NOMINAL)
    read("mv110-8as")
    assert (path.read_bytes(), copies(path)) == (before, [])


@pytest.mark.parametrize(
    ("address", "settings"), [(24, NOMINAL), (16, {"ch1.Nominal.L": 0.0, "ch1.Nominal.H": 25.0, "ch1.Ain.H": 25.1})]
)
def test_they_do_not_pass_to_another_unit_and_a_copy_keeps_them(read, path, address, settings):
    read("mv110-8as")
    before = amend(path, settings)
    assert "is kept as" in read(f"mv110-8as@{address}", "--address", address).err
    assert not NOMINAL.keys() & settings_file.load(path).settings.keys()
    assert copies(path) == [before]


def test_another_models_file_another_units_and_a_damaged_one_are_each_kept(read, path):
    read("mv110-8as")
    earlier = [path.read_bytes()]
    read("mk10")
    earlier.append(amend(path, identity={"Year": 2019}))
    read("mk10")
    path.write_bytes(path.read_bytes() + b"oops = \n")
    earlier.append(path.read_bytes())
    read("mk10")
    assert copies(path) == earlier


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1251"])
def test_a_users_comments_stay_where_they_were(read, path, encoding):
    text = """Шкаф 3
# турбина
device = "mk10"  # запасной
[link]
timeout = 2 # медленный шлюз
# осевой сдвиг
[CH1] # левый
# по формуляру
testpointdata_1 = -1,4  # письмо № 5
MeasurName = "a#b"
# конец
"""
    path.write_text(text, encoding=encoding, newline="\r\n")
    read("mk10")
    saved = path.read_text(encoding="utf-8")
    flat = "\n".join(" ".join(line.split()) for line in saved.splitlines())
    assert flat.startswith('# Шкаф 3\n# турбина\nformat = 1\ndevice = "mk10" # запасной\n')
    assert "# осевой сдвиг\n[ch1] # левый\n" in flat
    assert "# по формуляру\nTestPointData_1 = -1.5 # письмо № 5\n" in flat
    assert flat.endswith("# link.timeout: медленный шлюз\n# конец")
    assert '#b"' not in flat
    read("mk10")
    assert path.read_text(encoding="utf-8") == saved


@pytest.mark.parametrize("model", ["mk10", "mk110-4dn-4r", "mv110-8as", "mk210-312", "mds-ao-2ui"])
def test_our_own_labels_are_not_taken_for_a_users_comments(read, path, model):
    read(model)
    file = settings_file.load(path)
    for code in ("ru", "en"):
        set_language(code)
        settings_file.save(path, file)
        assert path.read_text(encoding="utf-8") == settings_file.dumps(file)
