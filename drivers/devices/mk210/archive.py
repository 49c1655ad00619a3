"""From the archive's downloaded files to its records: finding the cipher, and telling what is damaged."""

from dataclasses import dataclass, field
from datetime import UTC, datetime

from drivers.devices.mk210.cipher import Cipher, ciphers
from drivers.devices.mk210.records import NAMES, Condition, Parsed, parse
from drivers.devices.module import Check
from drivers.model.archive import Archive, Download, WrongPassword
from drivers.task import Task
from translations import tr

_BLOCK = 8


def _fits(cipher: Cipher, files: list[Parsed]) -> bool:
    conditions = {file.condition for file in files}
    if Condition.SEALED in conditions:
        return True
    if cipher.keyed_by_password:
        return any(file.records for file in files)
    # Here a wrong password still leaves nearly all records readable, and only a checksum can expose it.
    return Condition.MISMATCHED not in conditions and any(f.records and f.condition is Condition.OPEN for f in files)


@dataclass
class Files(Download):
    encrypted: dict[int, bytes] = field(default_factory=dict)
    refused: dict[int, str] = field(default_factory=dict)
    last: int | None = None
    """The file being written, if the module tells."""
    names: dict[int, str] = field(default_factory=NAMES.copy)
    """By UID."""
    cut_short: str = ""

    def decrypt(self, password: str, task: Task) -> dict[int, Parsed]:
        files = {index: data for index, data in self.encrypted.items() if len(data) >= _BLOCK}
        if not files:
            return {}
        for cipher in ciphers(password):
            parsed = {}
            for done, (index, data) in enumerate(files.items()):
                task.check()
                task.report(done, len(files), tr("Decrypting the archive…"))
                parsed[index] = parse(cipher.decrypt(data), self.names)
            if _fits(cipher, list(parsed.values())):
                return parsed
        if password:
            raise WrongPassword(tr("Wrong password: it decrypts no file of the archive."))
        raise WrongPassword(tr("Wrong password: none was given, and the archive does not open without one."))

    def open(self, password: str, task: Task) -> Archive:
        parsed = self.decrypt(password, task)
        filled = sorted((i for i in parsed if parsed[i].records), key=lambda i: parsed[i].records[0].time)
        unfinished = {self.last, *filled[-1:]}
        sealing = any(file.condition is Condition.SEALED for file in parsed.values())
        problems = {i: tr("Archive file {n} cannot be read: {cause}.", n=i, cause=c) for i, c in self.refused.items()}
        for index, file in parsed.items():
            if problem := _problem(index, file, sealing and index not in unfinished):
                problems[index] = problem
        records = sorted((record for i in filled for record in parsed[i].records), key=lambda record: record.time)
        lines = [problems[index] for index in sorted(problems)]
        return Archive(records, len(parsed) + len(self.refused), lines, self.cut_short)


def _problem(index: int, file: Parsed, should_be_sealed: bool) -> str:
    count = len(file.records)
    if file.condition is Condition.MISMATCHED:
        return tr("Archive file {n} is damaged (wrong checksum). Its records are marked as not valid.", n=index)
    if file.condition is Condition.BROKEN and not count:
        return tr("Archive file {n} is damaged, or was written under another password. It is left out.", n=index)
    if file.condition is Condition.BROKEN or (file.condition is Condition.OPEN and should_be_sealed):
        return tr("Archive file {n} is damaged. Records saved from it: {count}.", n=index, count=count)
    return ""


def checks(data: bytes | None, names: dict[int, str]) -> list[Check]:
    """What the first file shows of the assumptions about the archive."""
    opens = tr("The archive decrypts with the key for no password")
    try:
        file = Files({0: data or b""}, names=names).decrypt("", Task()).get(0)
    except WrongPassword:
        return [Check(opens, None, tr("it does not; that is right if the module has a password"))]
    if not file or not file.records:
        return [Check(opens, None, tr("the archive is empty"))]
    first = datetime.fromtimestamp(file.records[0].time, UTC)
    values = {record.name or f"{record.uid:08X}": record.value for record in file.records}
    return [
        Check(opens, True, f"{first:%Y-%m-%d %H:%M:%S} UTC"),
        Check(
            tr("A full archive file ends with its length and CRC-32"),
            {Condition.SEALED: True, Condition.OPEN: None}.get(file.condition, False),
            tr("{count} bytes", count=len(data or b"")),
        ),
        Check(tr("The archive's values fit their names"), None, ", ".join(f"{k}={v}" for k, v in values.items())),
    ]
