"""Reading text as users save it, and saving without ever damaging the earlier file."""

import codecs
import errno
import os
import re
import shutil
import time
import uuid
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import TypeVar

from drivers.errors import InputError
from translations import tr

T = TypeVar("T")

MOST_BYTES = 1024 * 1024
_RETRIES, _RETRY_PAUSE = 10, 0.1
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1b-\x1f]")
_UTF8_CYRILLIC = re.compile(rb"(?:[\xd0\xd1][\x80-\xbf]){3}")
_OTHER_CODE_PAGE = re.compile("[ЂЃѓЉЊЌЋЏђљњќћџЈјЅѕ¤¦¬]|§.§|„.„")
"""What Russian letters in the DOS or an East Asian code page become when they are read as Windows-1251."""
_UNICODE = ("utf-8", "utf-16-le", "utf-16-be", "utf-32-le")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


class NotText(InputError):
    pass


def at_line(source: object, line: int, message: object) -> InputError:
    return InputError(tr("{source}, line {line}: {message}", source=source, line=line, message=message))


def data_folder() -> Path:
    """Backups, the journal and preferences. NALADKA_HOME moves it, for example onto a USB stick."""
    if home := os.environ.get("NALADKA_HOME"):
        return Path(home).absolute()
    import platformdirs

    return platformdirs.user_data_path("naladka", appauthor=False)


def decode_text(data: bytes) -> str | None:
    """Text in UTF-8, UTF-16 or Windows-1251 with any line ends; None if it is none of them."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if not encoding and data.count(0) * 4 > len(data):
        encoding = "utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding) if encoding else _decode_bytewise(data.removeprefix(codecs.BOM_UTF8))
    except UnicodeDecodeError:
        return None
    if _CONTROL.search(text):
        return None
    return re.sub(r"\r\r?\n|\r", "\n", text).lstrip("\ufeff").rstrip("\x1a")


def _decode_bytewise(data: bytes) -> str:
    """UTF-8 or Windows-1251; line by line where one editor has added to what another saved."""
    parts = []
    for part in data.splitlines(keepends=True) if _UTF8_CYRILLIC.search(data) else [data]:
        try:
            parts.append(part.decode("utf-8"))
        except UnicodeDecodeError:
            parts.append(part.decode("cp1251"))
    return "".join(parts)


def cause(error: OSError) -> str:
    """Why a file could not be used, in the user's language where the reason is a common one."""
    if isinstance(error, FileNotFoundError):
        return tr("there is no such file or folder")
    if isinstance(error, IsADirectoryError):
        return tr("it is a folder")
    if isinstance(error, PermissionError):
        return tr("permission is denied, or another program has it open")
    return error.strerror or str(error)


def unreadable(path: Path, error: OSError) -> InputError:
    return InputError(tr("Cannot read {path}: {cause}.", path=path, cause=cause(error)))


def unsavable(path: Path, error: OSError) -> InputError:
    if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        advice = tr("Free some space or choose another folder.")
    elif isinstance(error, PermissionError):
        advice = tr("Close the file in that program, or choose another name or folder.")
    else:
        advice = tr("Choose another name or folder.")
    return InputError(tr("Cannot save {path}: {cause}. {advice}", path=path, cause=cause(error), advice=advice))


def patiently(action: Callable[[], T]) -> T:
    """Try for a second. Windows denies a file that is open elsewhere, and an antivirus opens each new one briefly."""
    for _ in range(_RETRIES):
        with suppress(PermissionError):
            return action()
        time.sleep(_RETRY_PAUSE)
    return action()


def read_text(path: Path, most: int = MOST_BYTES) -> str:
    try:
        with path.open("rb") as file:
            data = file.read(most + 1)
    except OSError as error:
        raise unreadable(path, error) from error
    if len(data) > most:
        raise InputError(tr("{path} is too large (over 1 MB). Is it the right file?", path=path))
    text = decode_text(data)
    if text is None:
        strays = list(_CONTROL.finditer(latin := data.decode("latin-1")))
        if 0 < len(strays) * 50 < len(data) and "\n" in latin:
            message = tr("The line holds an invisible control character. Type it anew.")
            raise at_line(path, latin.count("\n", 0, strays[0].start()) + 1, message)
        raise NotText(tr("{path} is a binary file, not text.", path=path))
    if (odd := _OTHER_CODE_PAGE.search(text)) and not any(odd[0].encode(form) in data for form in _UNICODE):
        message = tr("The text is neither UTF-8 nor Windows-1251. Save the file as UTF-8.")
        raise at_line(path, text.count("\n", 0, odd.start()) + 1, message)
    if not text.strip():
        raise InputError(tr("{path} is empty. Choose another file.", path=path))
    return text


def save_bytes(path: Path, data: bytes, make_folder: bool = False) -> None:
    """Replace the file in one step, once all of the new content is on the disk."""
    temporary = None
    try:
        if path.exists() and not path.is_file() and not path.is_dir():  # a pipe or a device
            path.write_bytes(data)
            return
        target = Path(os.path.realpath(path))
        if make_folder:
            target.parent.mkdir(parents=True, exist_ok=True)
        if target.is_dir():  # Windows would only deny access
            raise IsADirectoryError
        if target.exists() and not os.access(target, os.W_OK):
            raise PermissionError
        temporary = target.parent / f".naladka-{uuid.uuid4().hex}.tmp"
        with temporary.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        with suppress(OSError):
            shutil.copymode(target, temporary)
        patiently(partial(temporary.replace, target))
        _sync_folder(target.parent)
    except OSError as error:
        if temporary:
            with suppress(OSError):
                temporary.unlink()
        raise unsavable(path, error) from error


def _sync_folder(folder: Path) -> None:
    """Make the new name outlast a flat battery. Windows cannot open a folder, and has no need to."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def safe_name(text: str) -> str:
    """Text from a module or a user as one harmless part of a path."""
    return re.sub(r"[^\w-]", "_", text)[:48]
