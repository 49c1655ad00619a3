"""The logic matrix: 40 flags (tables 6, 7), its bytes (table 16) and the order form's formulas."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from drivers.errors import InputError
from drivers.model.kinds import Kind
from drivers.model.text import fold
from drivers.model.values import Raw, Value
from drivers.protocols.codecs import Codec
from translations import Label, Lazy, tr

CHANNELS = (1, 2, 3, 4)
SETPOINTS = (1, 2, 3, 4)
OUTPUTS = tuple(f"out{n}" for n in range(1, 13))
LAMPS = ("war", "alarm")
TARGETS = OUTPUTS + LAMPS
FAULT_FLAG, FAULT_OUTPUT = "ErrLD", "out12"
"""The module wires these two together whatever the matrix says."""

_OUTPUT_BITS = 0x0F
_LAMP_BITS = {"war": 0x40, "alarm": 0x80}


@dataclass(frozen=True)
class LogicFlag:
    code: str
    key: str
    """Its live value."""
    label: Label
    channel: int
    """0 for the module's own flags."""
    bit: int


_MODULE_FLAGS = (
    ("ErrLD", "ErrorLoadData", Lazy("Stored settings unreadable")),
    ("ResLD", "LoadDataReserv", Lazy("Settings loaded from the reserve copy")),
    ("LgOffSt", "LogicOffStartUp", Lazy("Outputs blocked after reset")),
    ("LgOffU", "LogicOffUser", Lazy("Outputs blocked by the user")),
    ("RS_Off", "InterfRS485_Off", Lazy("RS-485 off")),
    ("CAN_Off", "InterfCAN_Off", Lazy("CAN off")),
    ("OneWr", "AllowOneWrite", Lazy("Single write granted")),
    ("Calibr", "CalibrateMode", Lazy("Output calibration mode")),
)
# Table 6 swaps SL and SH; the order form has them right.
_CHANNEL_FLAGS = (
    ("Off", "OffMode", Lazy("Channel off")),
    ("SL", "ErrorSenseLow", Lazy("Sensor current too low")),
    ("SH", "ErrorSenseHigh", Lazy("Sensor current too high")),
    ("FE", "FlagError", Lazy("Channel fault")),
    *((f"S{n}", f"OutPoint_{n}", Lazy("Setpoint {n} crossed", n=n)) for n in SETPOINTS),
)
FLAGS = (
    *(LogicFlag(code, f"status.{name}", label, 0, bit) for bit, (code, name, label) in enumerate(_MODULE_FLAGS)),
    *(
        LogicFlag(f"{channel}{code}", f"ch{channel}.{name}", label, channel, bit)
        for channel in CHANNELS
        for bit, (code, name, label) in enumerate(_CHANNEL_FLAGS)
    ),
)
"""In the order of the matrix."""
_BY_FOLDED_CODE = {fold(flag.code): flag.code for flag in FLAGS}


def target_label(target: str) -> Label:
    if target in LAMPS:
        return Lazy("{name} lamp", name=target.capitalize())
    return Lazy("Output {n}", n=target.removeprefix("out"))


def flag_in_words(flag: LogicFlag) -> str:
    """Such as "1S2 (channel 1, setpoint 2 crossed)"."""
    label = str(flag.label)
    if not label[1].isupper():  # not an abbreviation
        label = label[0].lower() + label[1:]
    if flag.channel:
        label = tr("channel {n}, {flag}", n=flag.channel, flag=label)
    return f"{flag.code} ({label})"


def parse_formula(text: str) -> set[str]:
    """The flags of a formula. Brackets only group, since OR is the one operation."""
    depth = 0
    for character in text:
        depth += {"(": 1, ")": -1}.get(character, 0)
        if depth < 0:
            break
    if depth:
        raise InputError(tr("The brackets in “{text}” do not match.", text=text))
    terms = [term.strip() for term in re.sub(r"[()]", " ", text).split("+")]
    if terms == [""]:
        return set()
    for term in terms:
        if not term:
            raise InputError(tr("A flag is missing beside a + in “{text}”.", text=text))
        if fold(term) not in _BY_FOLDED_CODE:
            raise InputError(
                tr(
                    "“{text}” is not a flag. Join flags with +. A channel's flags are its number and one of "
                    "{channel_flags}, such as 1S2; the module's are {module_flags}.",
                    text=term,
                    channel_flags=", ".join(code for code, _, _ in _CHANNEL_FLAGS),
                    module_flags=", ".join(code for code, _, _ in _MODULE_FLAGS),
                )
            )
    return {_BY_FOLDED_CODE[fold(term)] for term in terms}


def formula(codes: Iterable[str]) -> str:
    chosen = set(codes)
    return " + ".join(flag.code for flag in FLAGS if flag.code in chosen)


def wiring(settings: Mapping[str, Value]) -> dict[str, set[str]]:
    """The flags of each output and lamp that the settings have a formula for."""
    return {t: parse_formula(str(settings[f"logic.{t}"])) for t in TARGETS if f"logic.{t}" in settings}


def connected(settings: Mapping[str, Value], target: str, codes: set[str]) -> dict[str, Value]:
    """The formulas that change when ``target`` gets these flags: they leave their other outputs."""
    changes: dict[str, Value] = {f"logic.{target}": formula(codes)}
    if target in OUTPUTS:
        for other, flags in wiring(settings).items():
            if other in OUTPUTS and other != target and flags & codes:
                changes[f"logic.{other}"] = formula(flags - codes)
    return changes


class Formula(Kind):
    def coerce(self, given: object) -> Value:
        if not isinstance(given, str):
            raise InputError(tr("Text in quotes is expected, not {text}.", text=given))
        return formula(parse_formula(given))

    def allowed(self) -> str:
        return tr("flags joined by +")


@dataclass(frozen=True)
class MatrixColumn(Codec):
    """One output's or lamp's share of the matrix. All other bits stay as the module holds them."""

    target: str
    shared = True

    @property
    def size(self) -> int:
        return len(FLAGS)

    @property
    def name(self) -> str:
        return f"uint8[{len(FLAGS)}]"

    def _mask_and_mark(self) -> tuple[int, int]:
        if self.target in LAMPS:
            return _LAMP_BITS[self.target], _LAMP_BITS[self.target]
        return _OUTPUT_BITS, OUTPUTS.index(self.target) + 1

    def decode(self, data: bytes) -> Raw:
        mask, mark = self._mask_and_mark()
        return formula(flag.code for flag, byte in zip(FLAGS, data, strict=True) if byte & mask == mark)

    def encode(self, raw: Raw, held: bytes) -> bytes:
        mask, mark = self._mask_and_mark()
        codes = parse_formula(str(raw))
        return bytes(
            byte & ~mask | mark if flag.code in codes else byte & ~mask if byte & mask == mark else byte
            for flag, byte in zip(FLAGS, held, strict=True)
        )
