"""What the user is told of the MDS's outputs before a write and before leaving."""

from collections.abc import Iterator, Mapping

from drivers.devices.mds.ranges import CHANNELS
from drivers.model.device import Device
from drivers.model.text import format_number
from drivers.model.values import Value
from translations import tr


def when_polling_stops(device: Device, settings: Mapping[str, Value]) -> str:
    if not (seconds := settings.get("system.NETWDT")):
        return ""
    lines = [
        tr(
            "Unless another master polls the module, its watchdog trips {seconds} s after the last request.",
            seconds=format_number(float(seconds)),
        )
    ]
    for n in CHANNELS:
        key = f"ch{n}.OUTPUT_SAFE"
        if settings.get(f"ch{n}.SAFE"):
            value = device.show(key, settings.get(key), settings)
            lines.append(tr("Output {n} will go to its safe value, {value}.", n=n, value=value))
        else:
            lines.append(tr("Output {n} will stay where it is.", n=n))
    return " ".join(lines)


def about_change(device: Device, changed: Mapping[str, Value], new: Mapping[str, Value]) -> Iterator[str]:
    for n in CHANNELS:
        if f"ch{n}.TYPE" in changed:
            yield tr("Output {n} changes its range at once, and so may its signal. Check what is connected.", n=n)
    if changed.get("system.NETWDT"):
        yield when_polling_stops(device, new)
