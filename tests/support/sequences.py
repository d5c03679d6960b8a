"""Makes and reads sequences of every kind that real programs write. It shares no code with the node."""

import struct
import sys
import zlib
from itertools import pairwise
from types import SimpleNamespace

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

_KINDS = ["none", "zstd", "zlib"]


def numbered(channels, frames):
    """Frames in which channel c of frame f is (c + 3 * f) % 251, both from 0."""
    cycle = bytes(range(251)) * (channels // 251 + 2)
    return [cycle[3 * frame % 251 :][:channels] for frame in range(frames)]


def field(code, data):
    """A variable header."""
    return struct.pack("<H2s", 4 + len(data), code) + data


def compressed(data, compression="zstd"):
    """As a stream, which does not tell its size."""
    stream = zstd.ZstdCompressor(1) if compression == "zstd" else zlib.compressobj(1)
    return stream.compress(data) + stream.flush()


def fseq(
    frames,
    step_ms=25,
    *,
    version=(2, 2),
    compression="zstd",
    ranges=None,
    media=None,
    id=1,
    block_frames=7,
    streams=1,
    spare_blocks=0,
    table="filled",
    fields=b"",
    fields_at=None,
    trailing=b"",
    magic=b"PSEQ",
    encode=None,
):
    """`frames` start at the show's first channel; `ranges` are the (first, count) that are kept, from 0.

    `table` may be "unfilled". A block is `streams` streams, or whatever `encode` makes of its number and its bytes.
    """
    if ranges:
        frames = [b"".join(frame[first : first + count] for first, count in ranges) for frame in frames]
    if version[0] == 1:
        compression = "none"
    entries, data = [], frames
    if compression != "none":
        firsts = range(0, len(frames), block_frames)
        plain = [b"".join(frames[first : first + block_frames]) for first in firsts]
        encode = encode or (lambda _, block: _in_streams(block, streams, compression))
        data = [encode(number, block) for number, block in enumerate(plain)]
        entries = [
            (first, len(each)) if table == "filled" else (0, 0) for first, each in zip(firsts, data, strict=True)
        ]
    entries += [(0, 0)] * spare_blocks
    if version[0] == 1:
        rest = bytes([0, 0, 0, 0, 0, 1, 2, 0, 0])
    else:
        kind = len(entries) // 256 * 16 + _KINDS.index(compression)
        rest = struct.pack("<xBBBxQ", kind, len(entries) % 256, len(ranges or ()) % 256, id)
        rest += b"".join(struct.pack("<II", *entry) for entry in entries)
        rest += b"".join(struct.pack("<I", number)[:3] for each in ranges or () for number in each)
    if media:
        fields = field(b"mf", (media.encode() if isinstance(media, str) else media) + b"\0") + fields
    fixed = 19 + len(rest)
    fields += bytes(-(fixed + len(fields)) % 4)
    sizes = fixed if fields_at is None else fields_at, len(frames[0]), len(frames), step_ms
    start = struct.pack("<4sHBBHIIB", magic, fixed + len(fields), version[1], version[0], *sizes)
    return start + rest + fields + b"".join(data) + trailing


def _in_streams(block, streams, compression):
    cuts = [len(block) * part // streams for part in range(streams + 1)]
    return b"".join(compressed(block[start:stop], compression) for start, stop in pairwise(cuts))


def fseq_without_id(frames, step_ms=25):
    """Raw version 2.0 whose frames start at byte 24."""
    start = struct.pack("<4sHBBHIIB5x", b"PSEQ", 24, 0, 2, 0, len(frames[0]), len(frames), step_ms)
    return start + b"".join(frames)


def eseq(frames, first, count):
    """Of the frames, `count` channels from `first`, which counts from 0."""
    width = -(-count // 4) * 4
    stored = (frame[first : first + count].ljust(width, b"\xee") for frame in frames)
    return struct.pack("<4sIIII", b"ESEQ", 1, width, first + 1, count) + b"".join(stored)


def read(file):
    """A version 2 zstd file, as strictly as any player reads one. Its `frames` are as stored."""
    magic, at, minor, major, fields_at, width, count, step_ms = struct.unpack_from("<4sHBBHIIB", file)
    kind, listed, sparse, id = struct.unpack_from("<BBBxQ", file, 20)
    listed += kind // 16 * 256
    assert (magic, major, kind % 16, at % 4, fields_at) == (b"PSEQ", 2, 1, 0, 32 + 8 * listed + 6 * sparse)
    assert minor or listed < 256
    numbers = [int.from_bytes(file[each : each + 3], "little") for each in range(32 + 8 * listed, fields_at, 3)]
    fields, frames = {}, []
    while at - fields_at >= 4:
        size, code = struct.unpack_from("<H2s", file, fields_at)
        fields[code.decode()], fields_at = file[fields_at + 4 : fields_at + size - 1].decode(), fields_at + size
    for first, size in struct.iter_unpack("<II", file[32 : 32 + 8 * listed]):
        if size:
            assert first == len(frames)
            block, at = zstd.decompress(file[at : at + size]), at + size
            frames += [block[start : start + width] for start in range(0, len(block), width)]
    assert (len(frames), len(frames[-1]), at) == (count, width, len(file))
    ranges = list(zip(numbers[::2], numbers[1::2], strict=True))
    return SimpleNamespace(frames=frames, step_ms=step_ms, ranges=ranges, id=id, media=fields.get("mf"))
