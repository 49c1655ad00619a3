"""Frames built apart from the product's codecs."""

from drivers.protocols.owen.frames import name_hash


def owen(body):
    """Hex bytes with their CRC, found by long division, in the protocol's letters."""
    data = bytes.fromhex(body)
    rest = int.from_bytes(data) << 16
    while rest.bit_length() > 16:
        rest ^= 0x18F57 << rest.bit_length() - 17
    letters = [chr(0x47 + int(digit, 16)) for digit in data.hex() + f"{rest:04x}"]
    return ("#" + "".join(letters) + "\r").encode()


def hashed(name):
    """For the names whose hash no manual prints."""
    return f"{name_hash(name):04X}"


def dcon(text):
    return f"{text}{sum(text.encode()) % 256:02X}\r".encode()


def alone(module):
    """For a script of one write: the search for neighbours that comes before it is tested apart."""
    module.owen.neighbours = lambda link: []
    return module
