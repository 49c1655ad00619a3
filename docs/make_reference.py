"""Writes docs/registers/ from the descriptors: ``python -m docs.make_reference``. A test keeps it current."""

from collections.abc import Iterable
from pathlib import Path

from drivers.devices.catalogue import all_devices
from drivers.model.device import Device
from drivers.model.param import Param, Role

FOLDER = Path(__file__).parent / "registers"
_FAMILIES = {"registers": "Register", "owen": "OWEN", "dcon": "DCON", "rnet": "RNet"}
_GROUPS = (
    ("Settings", (Role.SETTING,)),
    ("Calibration", (Role.CALIBRATION,)),
    ("Network", (Role.NETWORK,)),
    ("Identity", (Role.IDENTITY,)),
    ("Live values", (Role.LIVE,)),
    ("Controls", (Role.CONTROL,)),
)


def _row(cells: Iterable[object]) -> str:
    return "| " + " | ".join(str(cell).replace("|", "\\|") for cell in cells) + " |"


def _cells(param: Param, families: list[str]) -> list[object]:
    default = "" if param.default is None else str(param.default).lower() if param.default is True else param.default
    places = ({place.family: f"`{place.describe()}`" for place in param.where}.get(name, "") for name in families)
    unit = f"as `{param.unit_key}`" if param.unit_key else param.unit
    return [
        f"`{param.key}`",
        param.label,
        param.kind.allowed(),
        "false" if default is False else default,
        unit,
        *places,
    ]


def page(device: Device) -> str:
    lines = [
        f"# {device.vendor} {device.title}: keys and registers",
        "",
        f'`device = "{device.id}"`. Generated from the descriptor by `python -m docs.make_reference`.',
    ]
    if device.from_table_alone:
        lines += ["", "This model rests on a register table alone. Check its ranges and choices against your manual."]
    if device.note:
        lines += ["", str(device.note)]
    for title, roles in _GROUPS:
        if params := device.having(*roles):
            families = list(dict.fromkeys(place.family for param in params for place in param.where))
            header = ["Key", "Meaning", "Values", "Default", "Unit", *(_FAMILIES.get(name, name) for name in families)]
            lines += ["", f"## {title}", "", _row(header), _row(["---"] * len(header))]
            lines += [_row(_cells(param, families)) for param in params]
    if device.commands:
        lines += [
            "",
            "## Commands",
            "",
            "For `naladka command NAME LINK`.",
            "",
            _row(["Name", "Action"]),
            _row(["---"] * 2),
        ]
        lines += [_row([f"`{c.id}`", f"{c.menu}: {c.label}".removeprefix(": ")]) for c in device.commands]
    return "\n".join(lines) + "\n"


def pages() -> dict[Path, str]:
    devices = [device for device in all_devices() if not device.description]
    index = ["# Register reference", "", *(f"- [{d.listed_title}]({d.id}.md)" for d in devices)]
    return {FOLDER / "README.md": "\n".join(index) + "\n"} | {FOLDER / f"{d.id}.md": page(d) for d in devices}


if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    for path, text in pages().items():
        path.write_text(text, encoding="utf-8", newline="\n")
