"""Capture files as Wireshark and tcpdump write them, laid out from the formats and not by the product's code."""

import struct
from ipaddress import ip_address

ETHERNET, RAW, COOKED, COOKED_2, LOOPBACK = 1, 101, 113, 276, 0


def udp(payload, port, source="10.0.0.1", destination=None, fragment=0):
    """An IP packet with no checksums, as its sender captures it."""
    source = ip_address(source)
    ends = source.packed + ip_address(destination or {4: "10.0.0.255", 6: "ff18::8300:1"}[source.version]).packed
    body = struct.pack(">HHHH", 50_000, port, 8 + len(payload), 0) + payload
    if source.version == 4:
        return struct.pack(">BxH2xHBB2x", 0x45, 20 + len(body), fragment, 64, 17) + ends + body
    return struct.pack(">B3xHBB", 0x60, len(body), 17, 64) + ends + body


def framed(packet, link, vlans=0):
    kind = b"\x81\x00\x00\x07" * vlans + (b"\x08\x00" if packet[0] >> 4 == 4 else b"\x86\xdd")
    return {
        ETHERNET: bytes(12) + kind + packet + b"FCS!",
        RAW: packet,
        COOKED: bytes(14) + kind + packet,
        COOKED_2: kind[:2] + bytes(18) + kind[2:] + packet,
        LOOPBACK: b"\2\0\0\0" + packet,
    }[link]


def pcap(records, link=RAW, order="<", digits=6):
    """`records` are (seconds, frame); `digits` are the decimal places of its times."""
    file = struct.pack(f"{order}IHH8xII", {6: 0xA1B2C3D4, 9: 0xA1B23C4D}[digits], 2, 4, 262_144, link)
    for at_s, frame in records:
        file += struct.pack(f"{order}IIII", *divmod(round(at_s * 10**digits), 10**digits), len(frame), len(frame))
        file += frame
    return file


def pcapng(records, link=RAW, order="<", digits=6):
    def block(kind, body):
        body += bytes(-len(body) % 4)
        length = struct.pack(f"{order}I", 12 + len(body))
        return struct.pack(f"{order}I", kind) + length + body + length

    file = block(0x0A0D0D0A, struct.pack(f"{order}IHHq", 0x1A2B3C4D, 1, 0, -1))
    file += block(1, struct.pack(f"{order}H6x", 147))  # an interface that stays silent
    file += block(1, struct.pack(f"{order}H6xHH5s3xHHB3x4x", link, 2, 5, b"wlan0", 9, 1, digits))
    file += block(4, bytes(4))  # names
    for at_s, frame in records:
        ticks = divmod(round(at_s * 10**digits), 1 << 32)
        file += block(6, struct.pack(f"{order}IIIII", 1, *ticks, len(frame), len(frame)) + frame)
    return file
