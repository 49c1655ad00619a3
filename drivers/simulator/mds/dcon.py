"""The MDS's side of DCON: the commands of appendix 2, each without its address."""

import re
from collections.abc import Callable
from functools import partial

from drivers.simulator.mds.core import Core, Rejected

_HEX = "([0-9A-F]{2})"
_NUMBER = r" *([+-]?\d{1,6}(?:\.\d*)?)"

Handler = Callable[..., str | None]
"""Gets the core and the pattern's groups; returns the reply's data."""


def _named(register: str, n: str) -> str:
    return f"{register}.{int(n) + 1}" if n else register


def _hex(register: str, before: str, core: Core, n: str, data: str | None) -> str | None:
    if data is None:
        return f"{before}{core.get(_named(register, n)):02X}"
    core.put(_named(register, n), int(data, 16))
    return None


def _number(register: str, core: Core, n: str, data: str | None = None) -> str | None:
    if data is None:
        return f" {core.get(_named(register, n)):+.3f}"
    core.put(_named(register, n), float(data))
    return None


def _configure(core: Core, *fields: str) -> None:
    values = {name: int(data, 16) for name, data in zip(("NETADDR", "NETBDRT", "DCSFMT"), fields, strict=True)}
    for action in (core.check, core.put):
        for name, value in values.items():
            action(name, value)


def _set_time(core: Core, *fields: str) -> None:
    for name, data in zip(("HOURS", "MINTS", "SECNS"), fields, strict=True):
        core.put(name, int(data))


def _restart_flag(core: Core) -> str:
    flag = core.get("RstStatus")
    core.put("RstStatus", 0)
    return "1" if flag else "0"


_COMMANDS: dict[str, Handler] = {
    f"%{_HEX}00{_HEX}{_HEX}": _configure,
    r"\$2": lambda core: f"00{core.get('NETBDRT'):02X}{core.get('DCSFMT'):02X}",
    rf"\$9T([01]){_HEX}?": partial(_hex, "TYPE", " "),
    rf"\$9S([01]){_HEX}?": partial(_hex, "SLEWRATE", " "),
    f"#([01]){_NUMBER}": partial(_number, "SET_POINT"),
    r"\$6([01])": partial(_number, "SET_POINT"),
    r"\$7([01])": partial(_number, "OUTPUT"),
    f"~SP([01]){_NUMBER}": partial(_number, "OUTPUT_PUP"),
    "~RP([01])": partial(_number, "OUTPUT_PUP"),
    f"~4([01])(?:{_NUMBER})?": partial(_number, "OUTPUT_SAFE"),
    "~SO([01])": partial(_number, "SAVED_OUTPUT"),
    f"~TU([01])(?:{_NUMBER})?": partial(_number, "TUNING"),
    r"\$4([01])": lambda core, n: core.put("SVPUP", 1 << int(n)),
    "~5([01])": lambda core, n: core.put("SVSAFE", 1 << int(n)),
    f"~ROC() ?{_HEX}?": partial(_hex, "OUTPUT_CONTROL", ""),
    "~ED": lambda core: f" {core.get('OUTPUT_DGNS'):02X}",
    f"~TE() ?{_HEX}?": partial(_hex, "TUNING_ENABLE", ""),
    r"\$1([01])": lambda core, n: core.put(_named("TUN", n), 1),
    f"~RDS() ?{_HEX}?": partial(_hex, "CH_INDICATION", ""),
    f"~RDT() ?{_HEX}?": partial(_hex, "T_INDICATION", ""),
    "~RI": lambda core: f" {core.get('IF.1'):02X} {core.get('IF.2'):02X}",
    f"~RI([01]) ?{_HEX}?": partial(_hex, "IF", " "),
    r"\$F": lambda core: core.get("VERSION"),
    r"\$M": lambda core: core.get("NAME"),
    "~O(.*)": lambda core, name: core.put("NAME", name),
    "~3([01])([0-9A-F]{4})": lambda core, on, tenths: core.put("NETWDT", int(on) * int(tenths, 16)),
    "~2": lambda core: f"{core.get('NETWDT'):04X}",
    "~0": lambda core: "04" if core.get("NWDT_STATUS") else "00",
    "~1": lambda core: core.put("NWDT_STATUS", 0),
    r"\$T(\d\d)(\d\d)(\d\d)": _set_time,
    r"\$T": lambda core: "".join(f"{core.get(name):02}" for name in ("HOURS", "MINTS", "SECNS")),
    r"\$K0000(\d{4})": lambda core, days: core.put("DAYS", int(days)),
    r"\$K": lambda core: f"0000{min(core.get('DAYS'), 9999):04}",
    r"\$D": lambda core: f"{core.get('SLFDGNS'):04X}",
    r"\$S": lambda core: f"{core.get('SMSTS'):02X}",
    r"\$5": _restart_flag,
    r"\$8([12])": lambda core, mode: core.put("ICON1", 8 if mode == "1" else 4),
    r"\$8": lambda core: "2" if core.get("ICON1") == 4 else "1",
    rf"\$IC(){_HEX}?": partial(_hex, "ICON1", ""),
    rf"\$IM(){_HEX}?": partial(_hex, "ICON2", ""),
    rf"\$IT(){_HEX}?": partial(_hex, "ICON3", ""),
    rf"\$XL()(?:00{_HEX})?": partial(_hex, "GR1_IND", "00"),
    rf"\$XF()(?:00{_HEX})?": partial(_hex, "GR1_IND_FL", "00"),
    rf"\$XP()(?:00{_HEX})?": partial(_hex, "GR1_IND_PH", "00"),
    r"\$Z(.+)": lambda core, shown: core.put("DISPLAY", shown),
    r"\$Z": lambda core: core.get("DISPLAY"),
    r"\$ID": lambda core: "04",
}


def answer_dcon(core: Core, text: str) -> str:
    """The reply to a command that has the module's address."""
    address, command = text[1:3], text[0] + text[3:]
    for pattern, handler in _COMMANDS.items():
        if found := re.fullmatch(pattern, command, re.ASCII):
            try:
                data = handler(core, *found.groups()) or ""
            except Rejected:
                break
            # As in the examples of 3.2.1, these two answer with the stored address, even under INIT.
            if command == "$2" or command[0] == "%":
                address = f"{core.get('NETADDR'):02X}"
            # A name may have come over another protocol with characters that no DCON frame can carry.
            return f"!{address}" + re.sub(r"[\x00-\x1f]", " ", data)
    return f"?{address}"
