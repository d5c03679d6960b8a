"""Discovery packets as consoles send them, laid out apart from the product's own builders."""


def art_poll(bottom=None, top=None):
    targeted = b"\x20\0" + top.to_bytes(2) + bottom.to_bytes(2) if top is not None else b"\x10\0"
    return b"Art-Net\0\x00\x20\x00\x0e" + targeted


def art_address(command=0, bind_index=1, *, net=0x7F, subnet=0x7F, outputs=b"\x7f" * 4):
    names_and_inputs = bytes(18 + 64) + b"\x7f" * 4
    return b"Art-Net\0\x00\x60\x00\x0e" + bytes([net, bind_index, *names_and_inputs, *outputs, subnet, 255, command])


def ddp_query(subject, offset=0):
    return bytes([0x42, 0, 0, subject]) + offset.to_bytes(4) + bytes(2)


def advertised(reply):
    """The universes of an ArtPollReply."""
    return [reply[18] << 8 | reply[19] << 4 | reply[190 + port] & 15 for port in range(reply[173])]
