"""Gathers the licences of everything in the bundle into one folder of it."""

import re
import shutil
import sys
import sysconfig
from collections.abc import Iterable
from importlib import metadata
from pathlib import Path

from packaging.requirements import Requirement

_TEXTS = Path(__file__).with_name("licence_texts")
"""What the libraries' own packages leave out, such as Qt's LGPL."""
_LICENCE = re.compile(r"licen[cs]e|copying|notice", re.IGNORECASE)


def libraries(requirements: Iterable[str]) -> list[metadata.Distribution]:
    """The installed libraries that meet these requirements, and all that they need on this system."""
    found: dict[str, metadata.Distribution] = {}
    waiting = list(requirements)
    while waiting:
        requirement = Requirement(waiting.pop())
        if requirement.marker and not requirement.marker.evaluate({"extra": ""}):
            continue
        library = metadata.distribution(requirement.name)
        if library.name not in found:
            found[library.name] = library
            waiting += library.requires or []
    return [found[name] for name in sorted(found, key=str.lower)]


def _python_licence() -> Path:
    places = [Path(sys.base_prefix, "LICENSE.txt"), Path(sysconfig.get_path("stdlib"), "LICENSE.txt")]
    for place in places:
        if place.exists():
            return place
    sys.exit(f"This Python has no licence file at {places[0]} or {places[1]}. Build with another Python.")


def gather(folder: Path, included: list[metadata.Distribution]) -> None:
    shutil.copytree(_TEXTS, folder, dirs_exist_ok=True)
    shutil.copyfile(_python_licence(), folder / "Python.txt")
    for library in included:
        for file in library.files or ():
            top, *inner = file.parts
            # Qt's packages carry only the terms of its commercial licence, which is not the one in use.
            if top.endswith(".dist-info") and _LICENCE.search("/".join(inner)) and "Qt-Commercial" not in file.name:
                target = folder.joinpath(library.name, *(part for part in inner if part != "licenses"))
                target.parent.mkdir(parents=True, exist_ok=True)
                target.write_bytes(file.read_binary())
    with (folder / "README.txt").open("a", encoding="utf-8") as readme:
        readme.writelines(f"{library.name} {library.version}\n" for library in included)
