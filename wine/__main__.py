"""Runs the Windows Python in the project's folder.

python -m wine test [ARGUMENT...]      the tests listed in wine/tests.txt, or those named; arguments go to pytest
python -m wine python ARGUMENT...      anything else, such as: python -m app read --port sim://mk10
"""

import sys

assert sys.platform == "linux"

from pathlib import Path

from wine.prefix import ROOT
from wine.session import reserved, run_python


def _pytest(arguments: list[str]) -> list[str]:
    lines = Path(__file__).with_name("tests.txt").read_text(encoding="utf-8").splitlines()
    listed = [line for line in lines if line and not line.startswith("#")]
    if any(word.startswith("tests") and (ROOT / word.partition("::")[0]).exists() for word in arguments):
        listed = []
    return ["-m", "pytest", "-p", "no:cacheprovider", *listed, *arguments]


def main(words: list[str]) -> int:
    if words[:1] == ["test"]:
        arguments = _pytest(words[1:])
    elif words[:1] == ["python"]:
        arguments = words[1:]
    else:
        print(__doc__, file=sys.stderr)
        return 2
    with reserved() as prefix:
        return run_python(prefix, arguments)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
