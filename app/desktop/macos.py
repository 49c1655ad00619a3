"""File association on macOS: the application bundle declares its document types, and Launch Services lists it."""

import sys
from pathlib import Path

from app.desktop.association import TYPE_NAME, run_tool
from drivers.errors import NaladkaError
from drivers.files.settings_file import extensions
from drivers.storage import data_folder, save_bytes
from translations import tr

BUNDLE_ID = "org.naladka.Naladka"
LSREGISTER = "/System/Library/Frameworks/CoreServices.framework/Frameworks/LaunchServices.framework/Support/lsregister"


def document_types() -> dict[str, object]:
    """The part of the bundle's Info.plist that claims the settings files."""
    identifier = f"{BUNDLE_ID}.settings"
    document = {
        "CFBundleTypeName": str(TYPE_NAME),
        "CFBundleTypeRole": "Editor",
        "CFBundleTypeIconFile": "naladka.icns",
        "LSHandlerRank": "Owner",
        "LSItemContentTypes": [identifier],
    }
    declaration = {
        "UTTypeIdentifier": identifier,
        "UTTypeDescription": str(TYPE_NAME),
        "UTTypeConformsTo": ["public.plain-text"],
        "UTTypeTagSpecification": {"public.filename-extension": [name.lstrip(".") for name in extensions()]},
    }
    return {"CFBundleDocumentTypes": [document], "UTExportedTypeDeclarations": [declaration]}


def _application() -> Path | None:
    folders = Path(sys.executable).parents if getattr(sys, "frozen", False) else ()
    return next((folder for folder in folders if folder.suffix == ".app"), None)


def _off_mark() -> Path:
    """macOS lists an application as soon as it sees one, so it is the user's "off" that is remembered."""
    return data_folder() / "association-off"


def is_on() -> bool:
    return _application() is not None and not _off_mark().exists()


def switch_on() -> str:
    if (application := _application()) is None:
        raise NaladkaError(
            tr(
                "macOS opens files only in an application bundle. Run “python run.py bundle” "
                "and move Naladka.app to Applications."
            )
        )
    run_tool(LSREGISTER, "-f", application)
    _off_mark().unlink(missing_ok=True)
    return ""


def switch_off() -> None:
    if application := _application():
        run_tool(LSREGISTER, "-u", application)
        save_bytes(_off_mark(), b"", make_folder=True)
