from unittest.mock import Mock

import pytest

from app import VERSION, diagnostics, log
from drivers.errors import InputError
from drivers.transport.listing import PortInfo
from tests.support.rig import Rig


def test_versions_ports_traffic_and_log_are_in_one_file(tmp_path, monkeypatch):
    monkeypatch.setattr(diagnostics, "list_ports", lambda: [PortInfo("COM3", "USB Serial", "A50285BI")])
    rig = Rig("mk10")
    rig.module.read_identity()
    log.explain(ZeroDivisionError("деление"))
    diagnostics.save_diagnostics(tmp_path / "out.txt", {"COM3": rig.bus.traffic})
    text = (tmp_path / "out.txt").read_text(encoding="utf-8")
    request = rig.sent()[0].hex(" ").upper()
    for part in (f"Naladka {VERSION}", "pymodbus 3.", "COM3  USB Serial  A50285BI", f"->  {request}", "деление"):
        assert part in text


def test_a_broken_part_does_not_lose_the_rest(tmp_path, monkeypatch):
    monkeypatch.setattr(diagnostics, "list_ports", Mock(side_effect=RuntimeError("driver")))
    diagnostics.save_diagnostics(tmp_path / "out.txt", {})
    assert "RuntimeError('driver')\n\n== Log ==\nNone" in (tmp_path / "out.txt").read_text(encoding="utf-8")


def test_a_missing_folder_is_our_error(tmp_path):
    with pytest.raises(InputError, match="no such file or folder"):
        diagnostics.save_diagnostics(tmp_path / "missing" / "out.txt", {})
