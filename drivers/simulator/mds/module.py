"""The MDS's RS-485 interface and its bench.

Not modelled: hardware faults, the front panel, and Modbus functions 01, 02, 05 and 15, for which the manual
gives no bit addresses.
"""

import time

from drivers.model.link import LineFormat
from drivers.protocols import dcon
from drivers.protocols.rnet import framing
from drivers.simulator.mds.binary import ModbusSide, answer_rnet
from drivers.simulator.mds.core import SPEEDS, Core
from drivers.simulator.mds.dcon import answer_dcon
from drivers.simulator.modbus import serve
from drivers.simulator.module import Clock, Knob, Meter, SimulatedModule
from translations import Lazy

_MODBUS_FORMATS = {0: ("none", 2), 2: ("even", 1), 3: ("odd", 1), 4: ("none", 1)}


class SimulatedMds(SimulatedModule):
    """It starts with the factory settings, and with the set points that some master has left: 12 and 8 mA."""

    model = "mds-ao-2ui"
    knobs = (
        *(Knob(f"ch{n}.open", Lazy("Loop {n} open", n=n), switch=True) for n in (1, 2)),
        *(Knob(f"ch{n}.overload", Lazy("Load {n} above 500 Ω", n=n), switch=True) for n in (1, 2)),
        Knob("init", Lazy("INIT switch"), switch=True),
    )

    def __init__(self, address: int = 1, protocol: str | None = None, clock: Clock = time.monotonic) -> None:
        super().__init__(clock)
        self.core = Core(address)
        self.channels = self.core.channels
        """Each has its own ``gain`` and ``offset``. Channel 1 fails a verification until it is adjusted."""
        self.follows_tuning = True
        """False makes a module whose output ignores the tuning value."""
        self.text_order = self.float_order = "<"
        """Over Modbus, where the manual gives neither. See ModbusSide."""
        self.protocol_switch = self._protocol = protocol or "modbus-rtu"
        """The DIP switch. It is read at power-up."""
        self.inputs = {knob.key: 0.0 for knob in self.knobs}
        self._speed, self._modbus_format = 6, 0
        self._time = clock()

    @property
    def _init(self) -> bool:
        return bool(self.inputs["init"])

    @property
    def address(self) -> int:
        return 1 if self._init else int(self.core.held["NETADDR"])

    @property
    def line_format(self) -> LineFormat:
        speed, code = (6, 0) if self._init else (self._speed, self._modbus_format)
        return LineFormat(SPEEDS[speed], *(_MODBUS_FORMATS[code] if self._protocol == "modbus-rtu" else ("none", 1)))

    def power_cycle(self) -> None:
        with self.lock:
            self.advance()
            self.core.power_cycle()
            self._protocol = self.protocol_switch
            self._speed, self._modbus_format = self.core.held["NETBDRT"], self.core.held["MDBFMT"]

    def advance(self) -> None:
        core, now = self.core, self.clock()
        core.init = self._init
        for i, channel in enumerate(self.channels):
            channel.loop_open = bool(self.inputs[f"ch{i + 1}.open"])
            channel.load_too_high = bool(self.inputs[f"ch{i + 1}.overload"])
            channel.tuning = self.follows_tuning and bool(core.held["TUNING_ENABLE"] >> i & 1)
        core.run_for(now - self._time)
        self._time = now

    def measure(self) -> list[Meter]:
        return [
            Meter(f"ch{n}.output", Lazy("Output {n}", n=n), c.on_terminals, Lazy("mA") if c.is_current else Lazy("V"))
            for n, c in enumerate(self.channels, 1)
        ]

    def respond(self, frame: bytes) -> bytes | None:
        if self._protocol == "modbus-rtu":
            side = ModbusSide(self.core, self.text_order, self.float_order)
            reply = serve(frame, ["modbus-rtu"], self.address, side.handle)
        else:
            reply = self._dcon(frame) if self._protocol == "dcon" else self._rnet(frame)
        if reply is not None:
            self.core.silence = 0.0
        return reply

    def _rnet(self, frame: bytes) -> bytes | None:
        request = framing.decode(frame)
        if request is None or not request.is_request or request.address != self.address:
            return None
        return answer_rnet(self.core, request)

    def _dcon(self, frame: bytes) -> bytes | None:
        checksum = bool(self.core.held["DCSFMT"]) and not self._init
        text = dcon.decode(frame, checksum)
        if text == "~**":
            return b""
        if not text or text[0] not in "%#$@~" or text[1:3] != f"{self.address:02X}":
            return None
        return dcon.encode(answer_dcon(self.core, text), checksum)
