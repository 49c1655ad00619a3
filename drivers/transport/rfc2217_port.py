"""A gateway's serial port whose format is set from here (``rfc2217://``), through pyserial."""

from contextlib import suppress
from typing import Any

from serial import rfc2217

from drivers.errors import LinkError, PortMissing
from drivers.model.link import LineFormat
from drivers.transport import failures
from drivers.transport.port import Port, lost
from drivers.transport.serial_port import POLL, read_polling, settings_of
from drivers.transport.tcp_port import cannot_connect, host_and_port, taken
from translations import tr


class _Client(rfc2217.Serial):
    hung_up = False
    """The gateway has closed the connection."""

    def _telnet_read_loop(self) -> None:
        """pyserial's thread answers the gateway's greeting, and prints a traceback if that has hung up meanwhile."""
        base: Any = super()
        with suppress(OSError):
            base._telnet_read_loop()
        self.hung_up |= self.is_open  # otherwise we have closed it ourselves


class Rfc2217Port(Port):
    remote = True

    def __init__(self, name: str, line: LineFormat) -> None:
        self.name = name
        host_and_port(name)
        # A port with no modem lines, as most RS-485 ones are, never acknowledges DTR and RTS.
        separator = "&" if "?" in name else "?"
        self._serial = _Client(timeout=POLL)
        try:
            self._serial.port = f"{name}{separator}ign_set_control"
            self._serial.apply_settings(settings_of(line))
            self._serial.open()
        except Exception as error:
            raise self._open_error(line, error) from error

    def _open_error(self, line: LineFormat, error: Exception) -> LinkError:
        if self._serial.hung_up or isinstance(error, BrokenPipeError | ConnectionResetError):
            return taken(self.name)
        if isinstance(error.__context__, OSError):
            return cannot_connect(self.name, error.__context__)
        if "RFC2217" in str(error):
            plain = "socket://" + self.name.partition("://")[2]
            return PortMissing(tr("{name} does not speak RFC 2217. Try {form}.", name=self.name, form=plain))
        return failures.on_opening(self.name, line, error)

    def configure(self, line: LineFormat) -> None:
        try:
            self._serial.apply_settings(settings_of(line))
        except Exception as error:
            raise failures.on_configuring(self.name, line, error) from error

    def write(self, data: bytes) -> None:
        try:
            self._serial.write(data)
        except Exception as error:
            raise lost(self.name) from error

    def read(self, timeout: float) -> bytes:
        try:
            return read_polling(self._serial, timeout)
        except Exception as error:
            raise lost(self.name) from error

    def close(self) -> None:
        with suppress(Exception):
            self._serial.close()
