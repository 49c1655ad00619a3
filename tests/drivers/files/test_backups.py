import hashlib
import os

import pytest

from drivers.devices.catalogue import find_device
from drivers.files import settings_file
from drivers.files.backups import list_backups, save_backup
from drivers.files.settings_file import SettingsFile

MK10, MV110 = find_device("mk10"), find_device("mv110-8as")


def listed(file):
    return {backup.path for backup in list_backups(file.device, file.identity, file.link)}


def as_released(home, folder, file, second=0):
    path = home / "backups" / folder / f"2026-01-02_03-04-0{second}.000000{file.device.extension}"
    settings_file.save(path, file, make_folder=True)
    return path


def mk10(**identity):
    return SettingsFile(MK10, {}, identity, {"port": "COM3", "address": 1})


def mv110(port):
    return SettingsFile(MV110, {}, {}, {"port": str(port), "address": 16})


def test_the_same_number_of_another_year_has_its_own_backups_old_and_new(home):
    units = [mk10(Number=1234, Year=year) for year in (2019, 2021)]
    own = [{as_released(home, "mk10_1234", unit, n), save_backup(unit)} for n, unit in enumerate(units)]
    save_backup(mk10(Number=12345, Year=2021))
    assert [listed(unit) for unit in units] == own
    assert listed(mk10(Number=1234)) == own[0] | own[1]


def check_names(home, one, other):
    old = as_released(home, f"mv110-8as_address-16_{hashlib.sha256(str(one).encode()).hexdigest()[:8]}", mv110(one))
    new = [save_backup(mv110(port)) for port in (one, other)]
    save_backup(mv110("COM7"))
    assert new[0].parent == new[1].parent
    assert listed(mv110(one)) == listed(mv110(other)) == {old, *new}


def test_a_com_port_in_any_letter_case_is_one_port(home):
    check_names(home, "com42", "COM42")


@pytest.mark.skipif(os.name == "nt", reason="links need a privilege there")
def test_a_symlink_is_its_target_and_keeps_its_backups_when_the_adapter_moves(home, tmp_path):
    link = tmp_path / "by-id"
    link.symlink_to(tmp_path / "ttyUSB0")
    check_names(home, link, tmp_path / "ttyUSB0")
    link.unlink()
    link.symlink_to(tmp_path / "ttyUSB1")
    assert len(listed(mv110(link))) == 2
