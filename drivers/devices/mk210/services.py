"""SNMP, NTP and MQTT, which newer firmware has. Only their switches are known, so no file holds their settings."""

from drivers.errors import Refused
from drivers.protocols.modbus.client import Modbus
from drivers.protocols.registers import SPLIT_CODES
from translations import tr

_SWITCHES = {"SNMP": 0x1400, "NTP": 0x1600, "MQTT": 0x1700}
"""Assumed: as public register tables have them. The manual has none of the three."""


class Services:
    def __init__(self, modbus: Modbus) -> None:
        self._modbus = modbus
        self._lacking: set[str] = set()
        self._on: list[str] = []

    def read(self) -> None:
        self._on = [name for name in _SWITCHES if name not in self._lacking and self._is_on(name)]

    def _is_on(self, name: str) -> bool:
        try:
            return any(self._modbus.read(_SWITCHES[name], 1, name))
        except Refused as error:
            if error.code not in SPLIT_CODES:
                raise
            self._lacking.add(name)
            return False

    def notice(self) -> str:
        """As of the last read."""
        if not self._on:
            return ""
        return tr(
            "These services are on, and their settings are left out of files, backups and comparisons: {services}. "
            "Copy them with OWEN Configurator.",
            services=", ".join(self._on),
        )
