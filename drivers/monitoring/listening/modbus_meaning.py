"""A Modbus request or reply in words, in the standard form and in the Vibrobit dialect."""

from drivers.monitoring.listening.names import BYTE, WORD, Names
from drivers.monitoring.listening.reader import hexed
from drivers.protocols.access import summary
from drivers.protocols.modbus.exceptions import MEANINGS
from drivers.protocols.modbus.framing import Adu
from drivers.protocols.registers import Register
from translations import Label, Lazy

WRITES = (0x05, 0x06, 0x0F, 0x10)
_BITS = (0x01, 0x02, 0x0F)
_MOST_VALUES = 12
_COMMANDS: dict[tuple[int, int | None], Label] = {
    (0xFF00, None): Lazy("reset the module"),
    (0xFF01, None): Lazy("put settings into effect"),
    (0xFF02, 0x33): Lazy("block the outputs"),
    (0xFF02, 0xCC): Lazy("unblock the outputs"),
    (0xFF03, None): Lazy("ask for a single write"),
    (0xFF06, None): Lazy("store one section"),
    (0xFF07, None): Lazy("store all and reset"),
}
"""The dialect's command registers, with the code where it changes the meaning."""


def counted_sizes(request: bytes) -> dict[int, int]:
    """The byte counts that go with a request's quantity, each with the size of a cell that it shows, or 0."""
    count = int.from_bytes(request[3:5])
    if request[0] in _BITS:
        return {(count + 7) // 8: 0}
    return {2: 0} if count == 1 else {count + count % 2: BYTE, 2 * count: WORD}


def meaning(names: Names, adu: Adu, request: bool, asked: bytes) -> Label:
    """``asked`` is the PDU that this one answers, if it was heard."""
    address, pdu = adu.address, adu.pdu
    function = pdu[0]
    text: Label
    if function & 0x80 and len(pdu) == 2:
        return Lazy(
            "exception {code}: {meaning}", code=f"{pdu[1]:02X}", meaning=MEANINGS.get(pdu[1], Lazy("unknown error"))
        )
    if function in (0x01, 0x02, 0x03, 0x04) and request and len(pdu) == 5:
        text = Lazy("read {what}", what=_what(names, address, pdu, None))
    elif function in (0x01, 0x02, 0x03, 0x04) and not request and len(pdu) > 2:
        known = len(asked) == 5 and pdu[1] in counted_sizes(asked)
        text = _what(names, address, asked, pdu[2:]) if known else hexed(pdu[2:])
    elif function in (0x0F, 0x10) and len(pdu) >= 5:
        text = Lazy("write {what}", what=_what(names, address, pdu, pdu[6:] if request else None))
    elif function in (0x05, 0x06) and len(pdu) == 5:
        text = _single_write(names, address, pdu)
    elif function == 0x08 and len(pdu) == 5:
        text = Lazy("diagnostics {code}, value {value}", code=f"0x{pdu[1:3].hex()}", value=int.from_bytes(pdu[3:]))
    elif function == 0x11:
        name = pdu[2:].decode("latin-1")
        text = (
            Lazy("read the identifier")
            if request
            else name
            if name.isascii() and name.isprintable()
            else hexed(pdu[2:])
        )
    else:
        text = Lazy("function {code}, data {data}", code=f"0x{function:02X}", data=hexed(pdu[1:]) or "—")
    text = text if request else Lazy("reply: {request}", request=text)
    return Lazy("{meaning} (Vibrobit dialect)", meaning=text) if names.cell(address) == BYTE else text


def _what(names: Names, address: int, head: bytes, data: bytes | None) -> Label:
    """The place that a request names, and the values if they are in the frame."""
    start, count = int.from_bytes(head[1:3]), int.from_bytes(head[3:5])
    if data and (cell := counted_sizes(head).get(len(data))):
        names.saw_cell(address, cell)
    bits = head[0] in _BITS
    found = [] if bits else names.in_registers(address, head[0], start, count)
    if found and data and all(part.stop <= len(data) for _, part in found):
        # Flags that are clear would crowd out everything else.
        values = [
            (param.key, param.kind.from_raw(param.at(Register).codec.decode(data[part]))) for param, part in found
        ]
        telling = [item for item in values if item[1] is not False] if len(values) > _MOST_VALUES else values
        shown = [f"{key}={str(value).lower() if isinstance(value, bool) else value}" for key, value in telling]
        if shown:
            return _listed(shown, "  ")
    if found:
        return summary([param for param, _ in found])
    place = f"0x{start:04X}" + (f" ({start})" if count == 1 else f"…0x{start + count - 1:04X} ({start} + {count})")
    what = Lazy("bits {place}", place=place) if bits else Lazy("registers {place}", place=place)
    if not data:
        return what
    words = [str(int.from_bytes(data[i : i + 2])) for i in range(0, len(data), 2)]
    return Lazy(
        "{what} = {value}", what=what, value=hexed(data) if bits or names.cell(address) == BYTE else _listed(words, " ")
    )


def _listed(items: list[str], separator: str) -> str:
    return separator.join(items[:_MOST_VALUES] + ["…"] * (len(items) > _MOST_VALUES))


def _single_write(names: Names, address: int, pdu: bytes) -> Label:
    register, value = int.from_bytes(pdu[1:3]), int.from_bytes(pdu[3:])
    if pdu[0] == 0x05:
        return Lazy("write {what}", what=_what(names, address, b"\x0f" + pdu[1:3] + b"\0\1", bytes([bool(value)])))
    command = _COMMANDS.get((register, value)) or _COMMANDS.get((register, None))
    if names.cell(address) == BYTE or (command and names.cell(address) is None):
        sent = f"0x{register:04X} ← 0x{value:02X}"
        return Lazy("{what}: command {code}", what=command, code=sent) if command else Lazy("write {what}", what=sent)
    return Lazy("write {what}", what=_what(names, address, pdu[:3] + b"\0\1", pdu[3:]))
