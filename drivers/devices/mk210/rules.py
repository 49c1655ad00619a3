"""The rules between the МК210's parameters."""

from collections.abc import Iterator, Mapping
from functools import partial
from ipaddress import IPv4Address, IPv4Network
from typing import Any

from drivers.devices.mk210.settings import ENCODER_PAIRS
from drivers.devices.mk210.shapes import Shape
from drivers.model.problem import Problem, Rule
from translations import tr

Settings = Mapping[str, Any]
_SHORTEST_PULSE_MS = 50


def _encoder(pair: tuple[int, int], settings: Settings) -> Iterator[Problem]:
    keys = tuple(f"in{n}.mode" for n in pair)
    if [settings[key] for key in keys].count("encoder") == 1:
        text = tr("An encoder takes inputs {a} and {b} together. Set both to it, or neither.", a=pair[0], b=pair[1])
        yield Problem(keys, text, error=True)


def _debounce(n: int, settings: Settings) -> Iterator[Problem]:
    keys = (f"in{n}.debounce", f"in{n}.mode")
    if settings[keys[0]] and settings[keys[1]] in ("frequency", "encoder"):
        yield Problem(keys, tr("The debounce filter loses pulses faster than 40 Hz. Turn it off for this mode."))


def _safe_state(n: int, settings: Settings) -> Iterator[Problem]:
    key = f"out{n}.safe_state"
    duty = settings[key]
    if not 0 < duty < 100:
        return
    if settings[f"out{n}.mode"] == "logic":
        yield Problem((key,), tr("This is a duty cycle, so the relay will pulse. Use 0 for open or 100 for closed."))
    if settings[f"out{n}.pwm_period"] * duty / 100 < _SHORTEST_PULSE_MS:
        yield Problem((key,), tr("At this PWM period the pulse is shorter than the relay's least, 50 ms."))


def subnet_problems(settings: Settings) -> Iterator[Problem]:
    host_bits = int(IPv4Address(settings["network.mask"])) ^ 0xFFFFFFFF
    ones_then_zeros = host_bits.bit_count() == host_bits.bit_length()
    if not ones_then_zeros or host_bits == 0xFFFFFFFF:
        yield Problem(("network.mask",), tr("This is not a subnet mask. A usual one is 255.255.255.0."), error=True)
        return
    if settings.get("network.dhcp") == "on":
        return
    ip = IPv4Address(settings["network.ip"])
    subnet = IPv4Network((ip, 32 - host_bits.bit_length()), strict=False)
    if not 1 <= ip.packed[0] <= 223 or (host_bits > 1 and ip in (subnet.network_address, subnet.broadcast_address)):
        text = tr("No device can have the address {ip} in the subnet {subnet}. Choose another.", ip=ip, subnet=subnet)
        yield Problem(("network.ip", "network.mask", "network.dhcp"), text, error=True)
    elif ip.is_loopback:
        yield Problem(("network.ip",), tr("No master can reach a loopback address."))
    gateway = IPv4Address(settings["network.gateway"])
    if gateway == ip:
        yield Problem(("network.gateway",), tr("The gateway has the module's own address."))
    elif not gateway.is_unspecified and gateway not in subnet:
        yield Problem(("network.gateway",), tr("The gateway is outside the module's subnet {subnet}.", subnet=subnet))


def rules(shape: Shape) -> tuple[Rule, ...]:
    return (
        *(partial(_encoder, pair) for pair in ENCODER_PAIRS if pair[1] in shape.fast_inputs),
        *(partial(_debounce, n) for n in shape.fast_inputs),
        *(partial(_safe_state, n) for n in shape.outputs),
        subnet_problems,
    )
