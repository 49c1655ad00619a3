"""Which of the frames that a simulated module took are more than reads.

It goes by the bytes and its own lists of reads, and uses nothing of the drivers. What it does not know counts
as a write.
"""

import re

from drivers.model.link import LineFormat
from tests.support.rig import crc

_READING_FUNCTIONS = {0x01, 0x02, 0x03, 0x04, 0x11, 0x14}
_READING_DIAGNOSTICS = {0x00, 0x0B, 0x0C, 0x0D}
"""Of function 8: the echo and the counters."""
_DCON_READS = {
    "mk110-4dn-4r": r"\$[6MF]|@|#[0-9A-F]",
    "mv110-8as": r"\$[6MF]|#[0-7]?",
    "mds-ao-2ui": (
        r"\$([268DFKMSTZ]|I[CDMT]|X[FLP]|9[ST][01]|[67][01])"
        r"|~([02]|ED|TE|ROC|RD[ST]|RI[01]?|(RP|SO|TU|4)[01])"
    ),
}
"""Without the address. $AA6 is the МК110's read of its inputs, which the others hear while a model is sought."""


def _modbus_reads(pdu):
    return pdu[0] in _READING_FUNCTIONS or (pdu[0] == 0x08 and int.from_bytes(pdu[1:3]) in _READING_DIAGNOSTICS)


def _dcon_reads(model, text):
    commands = [text[:1] + text[3:]]
    if text[-2:] == f"{sum(text[:-2].encode()) % 256:02X}":
        commands.append(commands[0][:-2])
    return any(re.fullmatch(_DCON_READS[model], command) for command in commands)


def _bridge_reads(frame):
    """A transfer to the slave may set its two-byte pointer, and carry nothing more."""
    while frame:
        if frame.startswith(b"R"):
            frame = frame.partition(b"P")[2]
        elif frame.startswith(b"P"):
            frame = frame[1:]
        elif frame.startswith(b"S") and frame[1] & 1:
            frame = frame[3:]
        elif frame.startswith(b"S") and frame[2] <= 2:
            frame = frame[3 + frame[2] :]
        else:
            return False
    return True


def only_reads(model, frame):
    if re.fullmatch(rb"#[G-V]{12,}\r", frame):  # OWEN: the request flag is the low bit of the third nibble
        return bool((frame[3] - ord("G")) & 1)
    if re.fullmatch(rb":[0-9A-F]+\r\n", frame):
        return _modbus_reads(bytes.fromhex(frame[3:-4].decode()))
    if re.fullmatch(rb"[$#%@~][ -~]+\r", frame):
        return _dcon_reads(model, frame[:-1].decode())
    if crc(frame[:-2]) == frame:
        return _modbus_reads(frame[1:-2])
    if "210-" in model:  # Modbus TCP
        return _modbus_reads(frame[7:])
    if model == "mk10":
        return _bridge_reads(frame)
    return len(frame) == 5 and frame[3] == 0  # RNet


def spy_on_writes(bus):
    """The list that each frame is added to which a simulated module on that bus takes, and which is no read."""
    writes = []

    def watch(module):
        answer = module.answer

        def spying(frame):
            reply = answer(frame)
            if reply is not None and not only_reads(module.model, frame):
                writes.append(frame)
            return reply

        module.answer = spying

    for module in bus.open(LineFormat()).line.modules:
        watch(module)
    return writes
