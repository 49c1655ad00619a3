"""Saves a document in the format that the file's extension names."""

from pathlib import Path

from drivers.errors import InputError
from drivers.storage import save_bytes
from reports.document import Document
from reports.html import render_html
from reports.text import render_text
from translations import tr

EXTENSIONS = (".pdf", ".html", ".txt")


def check_extension(path: Path) -> str:
    extension = path.suffix.lower()
    if extension == ".htm":
        extension = ".html"
    if extension not in EXTENSIONS:
        raise InputError(tr("{path}: end a report's name in .txt, .html or .pdf.", path=path))
    return extension


def save_report(document: Document, path: Path) -> None:
    extension = check_extension(path)
    if extension == ".pdf":
        try:
            from reports.pdf import render_pdf
        except ImportError as error:
            raise InputError(
                tr(
                    "A PDF needs Qt, which did not load: {cause}. On Debian or Ubuntu run "
                    "“sudo apt install libegl1 libgl1 libfontconfig1 libdbus-1-3 libxkbcommon0”, "
                    "or save the report as .html.",
                    cause=error,
                )
            ) from error
        save_bytes(path, render_pdf(document))
    elif extension == ".html":
        save_bytes(path, render_html(document).encode())
    else:
        save_bytes(path, render_text(document).encode())
