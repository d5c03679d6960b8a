"""Datagrams as consoles send them, laid out from the standards and not by the product's code."""

PREVIEW, TERMINATED, FORCE_SYNC = 0x80, 0x40, 0x20


def art_dmx(universe, data, sequence=0, physical=0):
    head = b"Art-Net\0" + bytes([0x00, 0x50, 0, 14, sequence % 256, physical])
    return head + universe.to_bytes(2, "little") + len(data).to_bytes(2) + data


def _layer(body):
    return (0x7000 + 2 + len(body)).to_bytes(2) + body


def _acn(vector, cid, framing):
    cid = cid.to_bytes(16) if isinstance(cid, int) else cid
    return bytes([0, 16, 0, 0]) + b"ASC-E1.17\0\0\0" + _layer(vector.to_bytes(4) + cid + _layer(framing))


def sacn_data(universe, data, sequence=0, *, cid=1, name=b"desk", priority=100, sync=0, options=0, start_code=0):
    dmp = bytes([2, 0xA1, 0, 0, 0, 1]) + (len(data) + 1).to_bytes(2) + bytes([start_code]) + data
    framing = (2).to_bytes(4) + name.ljust(64, b"\0") + bytes([priority]) + sync.to_bytes(2)
    return _acn(4, cid, framing + bytes([sequence % 256, options]) + universe.to_bytes(2) + _layer(dmp))


def sacn_sync(address, sequence=0, *, cid=1):
    return _acn(8, cid, (1).to_bytes(4) + bytes([sequence % 256]) + address.to_bytes(2) + bytes(2))


def art_sync():
    return b"Art-Net\0" + bytes([0x00, 0x52, 0, 14, 0, 0])


def ddp_data(offset, data, push=False, sequence=0, *, data_type=0, destination=1, flags=0):
    head = bytes([0x40 | flags | push, sequence, data_type, destination]) + offset.to_bytes(4) + len(data).to_bytes(2)
    return head + (bytes(4) if flags & 0x10 else b"") + data


def sacn_draft(universe, data, sequence=0, *, cid=1, priority=100):
    framing = (2).to_bytes(4) + b"old desk".ljust(32, b"\0") + bytes([priority, sequence % 256]) + universe.to_bytes(2)
    return _acn(3, cid, framing + _layer(bytes([2, 0xA1, 0, 0, 0, 1]) + len(data).to_bytes(2) + data))


def sacn_discovery(universes, *, cid=1):
    listing = (1).to_bytes(4) + bytes(2) + b"".join(each.to_bytes(2) for each in universes)
    return _acn(8, cid, (2).to_bytes(4) + b"desk".ljust(64, b"\0") + bytes(4) + _layer(listing))
