import getpass
import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from app.cli import options
from app.cli.console import progress, say
from drivers.devices.archiving import download_archive
from drivers.errors import InputError, LinkError
from drivers.files import archive_csv
from drivers.model.archive import Archive, Download, WrongPassword
from drivers.storage import cause, decode_text
from translations import tr


def configure(parser: ArgumentParser) -> None:
    options.add_link(parser)
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="OUT.csv", help=tr("the file to save"))
    parser.add_argument(
        "--password-stdin", action="store_true", help=tr("read the module's password from standard input")
    )
    parser.add_argument(
        "--semicolons", action="store_true", help=tr("separate the columns as a Russian spreadsheet expects")
    )


def _at_terminal() -> bool:
    return bool(sys.stdin and sys.stdin.isatty())


def _ask() -> str:
    try:
        return getpass.getpass(tr("The module's password: "))
    except EOFError:
        return ""


def _given_password() -> str:
    if _at_terminal():
        return _ask()
    if not sys.stdin:
        return ""
    # A pipe's encoding is whatever the program before it chose.
    text = decode_text(sys.stdin.buffer.readline()) if hasattr(sys.stdin, "buffer") else sys.stdin.readline()
    if text is None:
        raise InputError(tr("Standard input is not text. Give the password as one line."))
    return text.rstrip("\r\n")


def _check_destination(path: Path) -> None:
    """A download can take minutes, so a slip in the path is named before it."""
    if path.is_dir() or not path.parent.is_dir():
        reason = cause(IsADirectoryError() if path.is_dir() else FileNotFoundError())
        raise InputError(tr("Cannot save {path}: {cause}. Choose another name.", path=path, cause=reason))


def _open(download: Download, password: str) -> Archive:
    """At a terminal, a wrong password is asked for again without a new download."""
    while True:
        try:
            with progress() as task:
                return download.open(password, task)
        except WrongPassword as error:
            if not _at_terminal():
                if password:
                    raise
                raise WrongPassword(f"{error} {tr('Give it with --password-stdin.')}") from error
            say(error)
            if not (password := _ask()):
                raise WrongPassword(tr("Nothing was saved.")) from error


def run(arguments: Namespace) -> int:
    _check_destination(arguments.output)
    password = _given_password() if arguments.password_stdin else ""
    with options.connected(arguments) as module, progress() as task, module.working(task):
        download = download_archive(module)
    archive = _open(download, password)
    path = arguments.output
    if archive.cut_short and path.exists():  # a part must not replace what may be the whole
        path = path.with_suffix(f".partial{path.suffix}")
    archive_csv.save(path, archive.records, ";" if arguments.semicolons else ",")
    for problem in archive.problems:
        say(tr("Warning: {text}", text=problem))
    say(archive.summary())
    say(tr("Saved {path}", path=path))
    return LinkError.exit_code if archive.cut_short else 0
