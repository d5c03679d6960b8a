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


def _rdm_envelope(opcode_high, universe, last):
    return b"Art-Net\0\x00" + bytes([opcode_high, 0, 14, 1, *bytes(8), universe >> 8, 0, last])


def art_tod_request(*universes):
    return _rdm_envelope(0x80, universes[0], len(universes)) + bytes(each & 255 for each in universes)


def art_tod_control(universe):
    return _rdm_envelope(0x82, universe, universe & 255)


def art_rdm(universe, uid, command, pid, data=b"", sub_device=0, transaction=7):
    """`command` is 0x20 for a GET, and 0x30 for a SET."""
    message = bytes([0xCC, 1, 24 + len(data), *uid.to_bytes(6), *b"CONSOL", transaction, 1, 0, *sub_device.to_bytes(2)])
    message += bytes([command, *pid.to_bytes(2), len(data), *data])
    return _rdm_envelope(0x83, universe, universe & 255) + message[1:] + sum(message).to_bytes(2)


def listed_uids(table):
    """Of an ArtTodData."""
    return [int.from_bytes(table[at : at + 6]) for at in range(28, 28 + 6 * table[27], 6)]
