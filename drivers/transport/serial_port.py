"""A serial port through pyserial, local or ``rfc2217://``."""

import errno
import os
import select
import sys
import time
from contextlib import suppress
from pathlib import Path

import serial

from drivers.errors import InputError, LinkError, PortBusy, PortDenied, PortMissing
from drivers.model.link import LineFormat
from drivers.transport.port import Port, lost
from translations import tr

_POLL = 0.005
"""Changing pyserial's time-out reprograms the adapter, so it stays short and fixed."""


class SerialPort(Port):
    """pyserial raises many unrelated types (``termios.error`` is no OSError), hence the broad catches."""

    def __init__(self, name: str, line: LineFormat) -> None:
        self.name = name
        self.remote = "://" in name
        if self.remote and not name.lower().startswith("rfc2217://"):
            raise InputError(
                tr(
                    "{name} is not a port. Use a serial port, tcp://, socket://, rfc2217:// or sim://.",
                    name=name,
                )
            )
        try:
            self._serial = serial.serial_for_url(name, do_not_open=True, timeout=_POLL)
            if not self.remote:
                self._serial.exclusive = True
                self._serial.write_timeout = 5
            self._apply(line)
            self._serial.open()
        except Exception as error:
            raise _open_error(name, error) from error

    def _apply(self, line: LineFormat) -> None:
        settings: dict[str, object] = {"baudrate": line.baud, "stopbits": line.stop_bits}
        # Linux refuses parity and 7 bits on a pseudo-terminal, where they mean nothing.
        if not os.path.realpath(self.name).startswith("/dev/pts/"):
            settings |= {"parity": line.parity[0].upper(), "bytesize": line.data_bits}
        self._serial.apply_settings(settings)

    def configure(self, line: LineFormat) -> None:
        try:
            self._apply(line)
        except ValueError as error:
            raise LinkError(tr("{name} cannot work at {line}.", name=self.name, line=line)) from error
        except Exception as error:
            raise lost(self.name) from error

    def write(self, data: bytes) -> None:
        try:
            self._serial.write(data)
        except Exception as error:
            raise lost(self.name) from error

    def read(self, timeout: float) -> bytes:
        try:
            if sys.platform != "win32" and not self.remote:
                ready = select.select([self._serial.fileno()], [], [], max(0.0, timeout))[0]
                return self._serial.read(self._serial.in_waiting or 1) if ready else b""
            deadline = time.monotonic() + timeout
            data = self._serial.read(self._serial.in_waiting)
            while not data and time.monotonic() < deadline:
                data = self._serial.read(1)
            return data
        except Exception as error:
            raise lost(self.name) from error

    def close(self) -> None:
        with suppress(Exception):
            self._serial.close()


def _open_error(name: str, error: Exception) -> LinkError:
    code = getattr(error, "errno", None)
    text = str(error)
    # Windows reports a port that another program holds as "access denied", and only in the text.
    if code in (errno.EBUSY, errno.EAGAIN) or "PermissionError" in text:
        return PortBusy(tr("{name} is busy: another program has it open. Close that program.", name=name))
    if code in (errno.EACCES, errno.EPERM):
        return PortDenied(
            tr(
                "No permission to open {name}. Join the group {group} "
                "(sudo usermod -aG {group} $USER), then log in again.",
                name=name,
                group=_owning_group(name),
            )
        )
    if code in (errno.ENOENT, errno.ENODEV, errno.ENXIO) or "FileNotFoundError" in text:
        return PortMissing(
            tr(
                "The port {name} does not exist. Plug in the adapter; “naladka ports” lists the ports.",
                name=name,
            )
        )
    return PortMissing(tr("Cannot open {name} as a serial port: {cause}", name=name, cause=text))


def _owning_group(name: str) -> str:
    if sys.platform != "win32":
        with suppress(OSError, KeyError):
            return Path(name).group()
    return "dialout"
