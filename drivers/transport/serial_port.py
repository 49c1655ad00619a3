"""A serial port of this computer, through pyserial."""

import os
import select
import sys
import time
from contextlib import suppress
from typing import TYPE_CHECKING

import serial

from drivers.errors import PortLost
from drivers.model.link import LineFormat
from drivers.transport import failures, rivals
from drivers.transport.port import Port

if TYPE_CHECKING:
    from serial import rfc2217

POLL = 0.005
"""Changing pyserial's time-out reprograms the adapter, so it stays short and fixed."""
_WRITE_TIMEOUT = 5
_RIVALS_KEPT = 10.0
"""Seconds before the processes are looked through again: a dead module fails far more often."""


def settings_of(line: LineFormat) -> dict[str, object]:
    """In pyserial's terms."""
    parity = line.parity[0].upper()
    return {"baudrate": line.baud, "stopbits": line.stop_bits, "parity": parity, "bytesize": line.data_bits}


def read_polling(port: "serial.Serial | rfc2217.Serial", timeout: float) -> bytes:
    """For a port that ``select`` cannot wait for."""
    deadline = time.perf_counter() + timeout
    data = port.read(port.in_waiting)
    while not data and time.perf_counter() < deadline:
        data = port.read(1)
    return data


class SerialPort(Port):
    """pyserial raises many unrelated types (``termios.error`` is no OSError), hence the broad catches."""

    def __init__(self, name: str, line: LineFormat) -> None:
        self.name = name
        # Linux refuses parity, 7 bits and RTS on a pseudo-terminal, where they mean nothing.
        self._pseudo = os.path.realpath(name).startswith("/dev/pts/")
        self._robbed = False
        """Bytes have arrived and were gone before we could read them."""
        self._rivals = ""
        self._rivals_expire = float("-inf")
        try:
            self._serial = serial.serial_for_url(name, do_not_open=True, timeout=POLL)
            self._serial.exclusive = True
            self._serial.write_timeout = _WRITE_TIMEOUT
            self._apply(line)
            self._serial.open()
        except Exception as error:
            raise failures.on_opening(name, line, error) from error

    def _apply(self, line: LineFormat) -> None:
        self._line = line
        settings = settings_of(line)
        if self._pseudo:
            del settings["parity"], settings["bytesize"]
        self._serial.apply_settings(settings)
        self._set_direction(sending=False)

    def _set_direction(self, sending: bool) -> None:
        if self._line.rts != "off" and not self._pseudo:
            high_while_sending = self._line.rts == "high"
            self._serial.rts = high_while_sending if sending else not high_while_sending

    def configure(self, line: LineFormat) -> None:
        try:
            self._apply(line)
        except Exception as error:
            raise failures.on_configuring(self.name, line, error) from error

    def write(self, data: bytes) -> None:
        try:
            if self._line.rts == "off":
                self._serial.write(data)
            else:
                self._write_switching(data)
        except Exception as error:
            raise failures.in_use(self.name, error) from error

    def _write_switching(self, data: bytes) -> None:
        self._set_direction(sending=True)
        try:
            # A driver may call itself drained while the last bytes are still in the adapter, so they are also timed.
            done = time.perf_counter() + len(data) * self._line.byte_time
            self._serial.write(data)
            if sys.platform != "win32":  # there pyserial's flush sleeps in steps of 50 ms, and the reply would be lost
                self._serial.flush()
            time.sleep(max(0.0, done - time.perf_counter()))
        finally:
            self._set_direction(sending=False)  # a transmitter that is left on jams the whole line

    def read(self, timeout: float) -> bytes:
        try:
            if sys.platform == "win32":
                return read_polling(self._serial, timeout)
            if not select.select([self._serial.fileno()], [], [], max(0.0, timeout))[0]:
                return b""
            data = self._serial.read(self._serial.in_waiting or 1)
        except Exception as error:
            # pyserial has one error for a port that is gone and for one whose bytes another reader has taken.
            if "returned no data" in str(error) and self._is_present():
                self._robbed = True
                raise PortLost(f"{self.name}: {self.rivals()}") from error
            raise failures.in_use(self.name, error) from error
        if not data:
            self._robbed = True
        return data

    def _is_present(self) -> bool:
        try:
            return self._serial.in_waiting >= 0
        except Exception:
            return False

    def rivals(self) -> str:
        if time.perf_counter() > self._rivals_expire:
            self._rivals, self._rivals_expire = rivals.readers_of(self.name), time.perf_counter() + _RIVALS_KEPT
        if self._robbed:
            return f"{rivals.bytes_taken()} {self._rivals}".strip()
        return self._rivals

    def close(self) -> None:
        with suppress(Exception):
            self._serial.close()
