from tests.support.rig import as_bytes


def sealed(text):
    """Bytes with their RNet CRC, computed one bit at a time and so independently of the product."""
    data, value = as_bytes(text), 0xFF
    for byte in data:
        for bit in range(8):
            value = value >> 1 ^ (0x8C if (value ^ byte >> bit) & 1 else 0)
    return data + bytes([value])
