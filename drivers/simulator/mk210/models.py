"""The models. Real ones give their names in either alphabet, so the 212 and the 402 use Latin letters here."""

from drivers.simulator.mk210.module import SimulatedMx210, knobs_for
from drivers.simulator.mk210.registers import Channels


class SimulatedMk210x302(SimulatedMx210):
    model, own_name = "mk210-302", "МК210-302"
    channels = Channels(inputs=12, fast_inputs=8, outputs=4)
    knobs = tuple(knobs_for(channels))


class SimulatedMk210x312(SimulatedMx210):
    model, own_name = "mk210-312", "МК210-312"
    channels = Channels(inputs=12, fast_inputs=8, outputs=4, load_check=True)
    knobs = tuple(knobs_for(channels))


class SimulatedMk210x301(SimulatedMx210):
    model, own_name = "mk210-301", "МК210-301"
    channels = Channels(inputs=6, outputs=8, load_check=True)
    knobs = tuple(knobs_for(channels))


class SimulatedMv210x202(SimulatedMx210):
    model, own_name = "mv210-202", "МВ210-202"
    channels = Channels(inputs=20, fast_inputs=8, mask_words=2)
    knobs = tuple(knobs_for(channels))


class SimulatedMv210x212(SimulatedMx210):
    model, own_name = "mv210-212", "MV210-212"
    channels = Channels(inputs=32, fast_inputs=8, mask_words=2)
    knobs = tuple(knobs_for(channels))


class SimulatedMu210x401(SimulatedMx210):
    model, own_name = "mu210-401", "МУ210-401"
    channels = Channels(outputs=8)
    knobs = tuple(knobs_for(channels))


class SimulatedMu210x402(SimulatedMx210):
    model, own_name = "mu210-402", "MU210-402"
    channels = Channels(outputs=16)
    knobs = tuple(knobs_for(channels))


class SimulatedMu210x403(SimulatedMx210):
    model, own_name = "mu210-403", "МУ210-403"
    channels = Channels(outputs=24, mask_words=2)
    knobs = tuple(knobs_for(channels))
