"""Small descriptions for tests."""

from drivers.devices.described.loading import parse_description
from tests.support.rig import ROOT, SAMPLES

TH2 = ROOT / "docs" / "th2.toml"
BOILER = SAMPLES / "description-format-1.toml"


def text_of(*params, head=""):
    """Each parameter is its fields, parted by semicolons."""
    return "\n".join(['model = "x"', head, *("[[param]]\n" + fields.replace("; ", "\n") for fields in params)]) + "\n"


def device_of(*params, head=""):
    return parse_description(text_of(*params, head=head), "x.toml")


def saved(folder, *params, head="", name="x.toml"):
    path = folder / name
    path.write_text(text_of(*params, head=head), encoding="utf-8")
    return str(path)
