from drivers.devices.catalogue import find_device
from drivers.files import settings_file
from drivers.files.settings_file import SettingsFile
from tests.support.describing import saved


def test_files_of_two_revisions_of_a_description_are_not_called_another_model(naladka, tmp_path):
    files = [tmp_path / "a.naladka", tmp_path / "b.naladka"]
    for address, path in enumerate(files):
        description = saved(tmp_path, f"key = 'a.B'; address = {address}; role = 'setting'")
        settings_file.save(path, SettingsFile(find_device(description), {"a.B": 1}))
    for done in (naladka("compare", *files), naladka("write", files[0], "--device", description, "--port", "sim://x")):
        assert done.code == 2
        assert "saved with another description of" in done.err and "another model" not in done.err
