"""What is peculiar to the MDS: three protocols for one set of registers, the order of writing, and INIT."""

import math
from collections.abc import Iterable, Mapping, Sequence

from drivers.devices.mds import control, float_order, notices
from drivers.devices.mds.dcon_commands import DECIMALS
from drivers.devices.mds.over_dcon import INIT_ADDRESS, MdsDcon
from drivers.devices.mds.over_modbus import MdsModbus
from drivers.devices.mds.ranges import CHANNELS, RANGES
from drivers.devices.mds.rules import PRESETS
from drivers.devices.mds.selftest import checks
from drivers.devices.mds.settings import MODBUS_FORMATS
from drivers.devices.module import Check, Committed, Module
from drivers.devices.watchdog import held_off_notice
from drivers.errors import LinkError, NoAnswer, NotAllowed, Refused
from drivers.model.link import Link
from drivers.model.param import Param
from drivers.model.values import Fault, Readings, Value, Values, same
from drivers.protocols.access import Access, Fetched
from drivers.protocols.rnet.client import Rnet
from translations import Lazy, tr

DCON_IDENTIFIERS = (0x04, 204)
"""The example of 3.2.36 and item 24 of appendix 1 disagree."""
_FAULTS: dict[float, Fault] = {
    -7777: Fault("channel-off", Lazy("channel off")),
    -8888: Fault("open-loop", Lazy("open loop")),
    1111: Fault("overload", Lazy("overload")),
}
_SIDE_READINGS = ("BACK_VALUE", "SAVED_OUTPUT")
_SIGNALS = ("OUTPUT", *_SIDE_READINGS)
_FIRST_WITH_PARITY = "006.01"
_ADDRESS = "network.NETADDR"


class Mds(Module):
    _floats_checked = False
    _lacking: tuple[str, ...] | None = None
    """The side readings that this unit does not give; None until a poll has shown."""
    _moved_by_module: tuple[str, ...] = ()
    """Presets that were to stay as they are, but which the last write's new range could not hold."""
    _unseen: tuple[str, ...] = ()
    """Keys that the last write had acknowledged but that do not read back under INIT."""

    def make_accesses(self) -> list[Access]:
        by_protocol = {"dcon": MdsDcon, "rnet": Rnet}
        return [by_protocol.get(self.link.protocol, MdsModbus)(self.endpoint)]

    @property
    def dcon(self) -> MdsDcon | None:
        return next((access for access in self.accesses if isinstance(access, MdsDcon)), None)

    def probe(self) -> bool:
        if self.dcon:
            return self.dcon.identifier() in DCON_IDENTIFIERS
        # Register 0 first: any RNet device has it, while a register that it lacks gets silence.
        marks = [self.device.by_key[f"identity.IDR{channel}"] for channel in (0, 1)]
        return all(self.read([mark.key]) == {mark.key: mark.default} for mark in marks)

    def read_identity(self) -> Values:
        """The two identifiers are the same in every unit, and ``probe`` has read them."""
        return {"VERSION": self.read(["identity.VERSION"])["identity.VERSION"]}

    def fetch(self, params: Sequence[Param]) -> Fetched:
        fetched = super().fetch(params)
        for param in params:
            value = fetched.get(param.key)
            if param.name in _SIGNALS and isinstance(value, float) and value in _FAULTS:
                fetched[param.key] = _FAULTS[value]
        return fetched

    def polled(self) -> list[Param]:
        """Also the controls that explain an output: any master may change them."""
        controls = (f"ch{n}.{name}" for n in CHANNELS for name in ("SET_POINT", "TUNING_ENABLE"))
        given = [param for param in super().polled() if param.name not in (self._lacking or ())]
        return [*given, *(self.device.by_key[key] for key in controls)]

    def _lacks(self, name: str) -> bool:
        try:
            self.read(f"ch{n}.{name}" for n in CHANNELS)
        except (NoAnswer, Refused):
            self.probe()  # a dead link is an error, not a module with fewer readings
            return True
        return False

    def read_live(self) -> Readings:
        """A unit that lacks a side reading must not lose the others with it."""
        try:
            readings = super().read_live()
        except (NoAnswer, Refused):
            if self._lacking is not None:
                raise
            self._lacking = tuple(filter(self._lacks, _SIDE_READINGS))
            return super().read_live()
        self._lacking = self._lacking or ()
        return readings

    def selftest(self) -> list[Check]:
        return checks(self)

    def polling_notice(self, settings: Mapping[str, Value]) -> str:
        return held_off_notice(settings.get("system.NETWDT"))

    def leaving_notice(self, settings: Mapping[str, Value]) -> str:
        return notices.when_polling_stops(self.device, settings)

    def _reads_as(self, value: Value, read: Value | None) -> bool:
        """A DCON reply has three decimals, and spaces around its data mean nothing."""
        if self.dcon and isinstance(value, float) and isinstance(read, float):
            return math.isclose(value, read, abs_tol=0.51 * 10**-DECIMALS) or same(value, read)
        return same(value.strip(" ") if self.dcon and isinstance(value, str) else value, read)

    def adapt(self, wanted: Values, held: Values, with_calibration: bool) -> Values:
        return {key: held[key] if self._reads_as(value, held.get(key)) else value for key, value in wanted.items()}

    def differing(self, values: Mapping[str, Value]) -> Values:
        held = self.read(values)
        return {key: value for key, value in values.items() if not self._reads_as(value, held.get(key))}

    def change_warnings(self, held: Mapping[str, Value], new: Mapping[str, Value]) -> list[str]:
        changed = {key: value for key, value in new.items() if not same(value, held.get(key))}
        warnings = list(notices.about_change(self.device, changed, new)) + self._float_warnings(changed)
        if changed.get("network.MDBFMT", "8n2") != "8n2" and str(self.read_identity()["VERSION"]) < _FIRST_WITH_PARITY:
            warnings.append(tr("This firmware is older than 006.01 and has no Modbus format but 8N2."))
        network = {key for key in changed if key.startswith("network.")}
        if network and _ADDRESS not in network and self._hides_address():
            warnings.append(tr("Under INIT, DCON also stores address 1 with this change. To keep another, give it."))
        return warnings

    def affected(self, keys: Iterable[str]) -> list[str]:
        """A new range may make the module move the presets."""
        keys = list(keys)
        presets = [f"ch{n}.{name}" for n in CHANNELS if f"ch{n}.TYPE" in keys for name in PRESETS]
        return self.device.ordered([*keys, *presets])

    def _float_warnings(self, values: Mapping[str, Value]) -> list[str]:
        """DCON sends numbers as text, and zero is the same in any order."""
        if self.dcon or not any(value and self.device.by_key[key].unit_key for key, value in values.items()):
            return []
        notice = float_order.unproven_notice(self.read(float_order.WITNESSES))
        return [notice] if notice else []

    def _check_floats(self, values: Mapping[str, Value]) -> None:
        floats = [key for key in values if self.device.by_key[key].unit_key]
        if not floats or self._floats_checked or self.dcon:
            return
        if odd := float_order.suspects(self.read(float_order.WITNESSES), floats):
            raise NotAllowed(
                tr(
                    "These values read far outside any output range: {keys}. This module may keep the bytes of a "
                    "number in another order, so no number is written. DCON sends them as text: use that.",
                    keys=", ".join(odd),
                )
            )
        self._floats_checked = True

    def write(self, values: Mapping[str, Value]) -> None:
        """Ranges first; then, of the rest, what the module does not hold after that."""
        self._check_floats(values)
        self._moved_by_module = self._unseen = ()
        types = {key: value for key, value in values.items() if key.endswith(".TYPE")}
        rest = {key: value for key, value in values.items() if key not in types}
        if types and rest:
            misfits = {
                key: value
                for key, value in rest.items()
                if (span := RANGES.get(str(types.get(self.device.by_key[key].unit_key)))) and float(value) not in span
            }
            left_alone = misfits.keys() - self.differing(misfits).keys()
            super().write(types)
            rest = self.differing(rest)
            self._moved_by_module = tuple(key for key in rest if key in left_alone)
            values = {key: value for key, value in rest.items() if key not in left_alone}
        super().write(values)

    def verify(self, values: Mapping[str, Value]) -> None:
        excused = (*self._moved_by_module, *self._unseen)
        super().verify({key: value for key, value in values.items() if key not in excused})

    def commit(self, keys: Sequence[str]) -> Committed:
        """There is no command for it: the module stores each register as it is written."""
        if not self._moved_by_module:
            return Committed()
        moved = ", ".join(self._moved_by_module)
        return Committed(notices=[tr("The module itself brought these into the new range: {keys}.", keys=moved)])

    def link_after(self, values: Mapping[str, Value]) -> Link:
        link = super().link_after(values)
        if not self.dcon or self.link.checksum is None:
            link = link.updated({"checksum": self.link.checksum})
        if link.protocol == "modbus-rtu" and (line := MODBUS_FORMATS.get(str(values.get("network.MDBFMT")))):
            link = link.updated({"parity": line[0], "stop_bits": line[1]})
        return link

    def _hides_address(self) -> bool:
        """Under INIT, ``$012`` may answer with the address in use instead of the stored one."""
        return bool(self.dcon) and not self.differing({_ADDRESS: INIT_ADDRESS, "status.INIT": True})

    def _write_under_init(self, values: Mapping[str, Value]) -> Committed:
        notices = [tr("The INIT switch is on. The network settings apply once it is off and the power is cycled.")]
        if _ADDRESS not in values or not self._hides_address():
            self.write(values)
            return Committed(notices=notices)
        try:
            self.send(values)
        except LinkError:
            if self.differing(values):
                self.send(values)
        if self._hides_address():
            self._unseen = (_ADDRESS,)
            notices.append(tr("The new address was acknowledged, but under INIT it cannot be read back."))
        self.verify(values)
        return Committed(notices=notices)

    def write_network(self, values: Mapping[str, Value]) -> Committed:
        if self.read(["status.INIT"])["status.INIT"]:
            return self._write_under_init(values)
        done = super().write_network(values)
        if (later := self.link_after(values)).format != self.link.format:
            done.notices.append(tr("After the next power cycle the module will answer on {link}.", link=later))
        return done

    def control(self, values: Mapping[str, Value]) -> None:
        control.drive(self, values)

    def control_warnings(self, controls: Mapping[str, Value]) -> list[str]:
        return self._float_warnings(controls)

    def changes_settings(self, controls: Mapping[str, Value]) -> bool:
        return any(on and self.device.by_key[key].name in control.PRESET_OF for key, on in controls.items())

    def run_tuning(self, channel: int) -> None:
        """Replace the channel's trim for good. It is sent once: after NoAnswer only a meter can tell."""
        enable = f"ch{channel}.TUNING_ENABLE"
        if not self.read([enable])[enable]:
            raise NotAllowed(tr("Tuning is not enabled on channel {n}. Has the module restarted?", n=channel))
        self.send({f"ch{channel}.TUNING_RUN": True})

    def release_overrides(self) -> None:
        if enabled := self.differing({f"ch{n}.TUNING_ENABLE": False for n in CHANNELS}):
            self.write(enabled)
