"""Why a serial port failed, in the user's words."""

import errno
import re
import sys
from contextlib import suppress
from pathlib import Path

from drivers.errors import DriverFailed, FormatRefused, LinkError, PortBusy, PortDenied, PortLost, PortMissing
from drivers.model.link import LineFormat
from drivers.transport import rivals
from drivers.transport.port import lost
from translations import tr

# The error codes of Windows. Python's own types mislead: it makes a PermissionError of both 5 and 31.
_NOT_FOUND = (2, 3)
_ACCESS_DENIED = 5
_DRIVER_FAULTS = (31, 121)
"""“A device is not functioning” and “the semaphore time-out has expired”."""
_BAD_PARAMETER = 87


def _windows_code(error: Exception) -> int | None:
    """pyserial keeps it only in its message, as the end of ``OSError(22, 'text', None, 87)``."""
    if found := re.search(r", None, (\d+)\)", str(error)):
        return int(found[1])
    return getattr(error, "winerror", None)


def _refuses_format(error: Exception) -> bool:
    # A termios.error has its number only among its arguments.
    return isinstance(error, ValueError) or _windows_code(error) == _BAD_PARAMETER or error.args[:1] == (errno.EINVAL,)


def _format_refused(name: str, line: LineFormat) -> FormatRefused:
    return FormatRefused(tr("{name} cannot work at {line}.", name=name, line=line))


def _driver_fault(name: str, code: int | None) -> str:
    return tr(
        "The driver of {name} has failed (Windows error {code}). Unplug the adapter and plug it in again. "
        "With a CH340 adapter this is a known fault of some driver versions: install another one.",
        name=name,
        code=code,
    )


def in_use(name: str, error: Exception) -> PortLost:
    """For a port that was open."""
    if (code := _windows_code(error)) in _DRIVER_FAULTS:
        return PortLost(_driver_fault(name, code))
    if "://" not in name and rivals.brltty_is_running():
        return PortLost(f"{lost(name)} {rivals.brltty_advice()}")
    return lost(name)


def on_configuring(name: str, line: LineFormat, error: Exception) -> LinkError:
    if _refuses_format(error):
        return _format_refused(name, line)
    return in_use(name, error)


def on_opening(name: str, line: LineFormat, error: Exception) -> LinkError:
    code, windows = getattr(error, "errno", None), _windows_code(error)
    if windows in _DRIVER_FAULTS:
        return DriverFailed(_driver_fault(name, windows))
    if _refuses_format(error):
        return _format_refused(name, line)
    # Windows denies access to a port that another program holds.
    if windows == _ACCESS_DENIED or code in (errno.EBUSY, errno.EAGAIN):
        busy = tr("{name} is busy: another program has it open. Close that program.", name=name)
        return PortBusy(f"{busy} {rivals.readers_of(name)}".strip())
    if code in (errno.EACCES, errno.EPERM):
        return PortDenied(
            tr(
                "No permission to open {name}. Join the group {group} "
                "(sudo usermod -aG {group} $USER), then log in again.",
                name=name,
                group=_owning_group(name),
            )
        )
    if windows in _NOT_FOUND or code in (errno.ENOENT, errno.ENODEV, errno.ENXIO):
        return PortMissing(_missing(name))
    return PortMissing(tr("Cannot open {name} as a serial port: {cause}", name=name, cause=error))


def _missing(name: str) -> str:
    if slip := _slip_in(name):
        return f"{tr('{name} is not a port.', name=name)} {slip}"
    missing = tr("The port {name} does not exist. Plug in the adapter; “naladka ports” lists the ports.", name=name)
    if name.startswith("/dev/ttyUSB"):
        return f"{missing} {rivals.brltty_advice()}"
    return missing


def _slip_in(name: str) -> str:
    """The right form of a name that was typed in a well-known wrong way; empty for any other."""
    # The Cyrillic letters that look like COM, or those on its keys.
    if not name.isascii() and (found := re.fullmatch(r"(?i)(?:[cс][oо][mм]|сщь)\s*(\d+)", name)):
        return tr("It has Cyrillic letters. Write {form} in Latin ones.", form=f"COM{found[1]}")
    if found := re.fullmatch(r"(?:dev/)?((?:tty|cu\.|rfcomm|pts/)[\w.-]+)", name):
        return tr("Write {form}.", form=f"/dev/{found[1]}")
    if re.fullmatch(r"[\w.-]+:\d+", name):
        return tr("Write tcp://{name} for Modbus TCP, or socket://{name} for a transparent gateway.", name=name)
    if re.fullmatch(r"\d+(\.\d+){3}", name):
        return tr("Write tcp://{name} for Modbus TCP, or socket://{name}:PORT for a transparent gateway.", name=name)
    return ""


def _owning_group(name: str) -> str:
    if sys.platform != "win32":
        with suppress(OSError, KeyError):
            return Path(name).group()
    return "dialout"
