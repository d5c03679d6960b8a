"""The header of a sequence: FSEQ 1.0 to 2.2, and ESEQ. Channels and frames count from 0."""

import re
import struct
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from protocols.text import cut

MAX_HEADER_BYTES = 0xFFFF
COUNTS_BYTES = 24  # the part of a header that holds the number of frames, and no table
MAX_BLOCKS = 4095
MAX_RANGES = 255  # in a file that we write
MAX_CHANNELS = 8_388_608  # in a frame; FPP's limit too
SPARSE_REACH = range(1 << 24)  # a range is stored in three bytes
MAX_HOURS = 24
MAX_BLOCK_BYTES = 1_000_000_000  # decoded; a seek decodes its block from the start
MAX_DECODED_BYTES = 100_000_000_000  # which bounds the time that a check takes

Compression = Literal["none", "zstd", "zlib"]
_COMPRESSIONS: tuple[Compression, ...] = ("none", "zstd", "zlib")
_COMMON = struct.Struct("<4sHBBHIIBxBBBx")  # version 1 means nothing by the last three
_ID, _BLOCK, _FIELD = struct.Struct("<Q"), struct.Struct("<II"), struct.Struct("<H2s")
_ESEQ = struct.Struct("<4sIIII")
_V1_BYTES, _V2_BYTES, _RANGE_BYTES, _ESEQ_STEP_MS, _MOST_TEXT_BYTES = 28, 32, 6, 50, 255
_SHORTEN = "Render it in shorter parts, or with only this node's channels."
_USE_FSEQ = "Use the .fseq file that xLights writes when you render and save."


class Unplayable(Exception):
    """`cause` follows the file's name."""

    def __init__(self, cause: str, remedy: str = "Copy it again, or render and save it again in xLights.") -> None:
        self.cause, self.remedy = cause, remedy


class Block(NamedTuple):
    frames: range
    stored: range  # its bytes in the file


@dataclass(frozen=True, kw_only=True)
class Header:
    version: str  # such as "2.2", or "ESEQ"
    channels: int  # bytes in a stored frame
    frames: int
    step_ms: int
    compression: Compression
    ranges: tuple[range, ...]  # the show's channels that a frame holds, in its order
    is_sparse: bool
    blocks: tuple[Block, ...]  # raw frames are one
    is_indexed: bool = True  # if not, its one block runs to the file's end, and other data may follow the frames
    id: int = 0  # the time at which it was rendered, in microseconds
    media: str | None = None  # without its folder
    producer: str | None = None
    has_commands: bool = False  # FPP's timed commands or effects, which nothing here runs


def parse(head: bytes, file_bytes: int) -> Header:
    """`head` is the file's first MAX_HEADER_BYTES. Raises Unplayable."""
    if not head:
        raise Unplayable("is empty")
    if head[:4] not in (b"PSEQ", b"FSEQ", b"ESEQ"):
        is_project = b"<xsequence" in head[:1000]
        raise Unplayable("is an xLights project, not its rendering" if is_project else "is not a sequence", _USE_FSEQ)
    if len(head) < (_ESEQ.size + 1 if head[:4] == b"ESEQ" else _COMMON.size):
        raise Unplayable("is cut short inside its header")
    header = _effect(head, file_bytes) if head[:4] == b"ESEQ" else _sequence(head, file_bytes)
    _check_sizes(header)
    if (needed := header.blocks[-1].stored.stop) > file_bytes:
        raise Unplayable(f"is cut short: it has {file_bytes:,} of {needed:,} bytes")
    return header


def _effect(head: bytes, file_bytes: int) -> Header:
    _, models, width, first, count = _ESEQ.unpack_from(head)
    if models != 1 or not first or not 0 < count <= width:
        raise Unplayable("is damaged: its header does not describe one model")
    frames = (file_bytes - _ESEQ.size) // width
    return Header(
        version="ESEQ",
        channels=width,
        frames=frames,
        step_ms=_ESEQ_STEP_MS,
        compression="none",
        ranges=(range(first - 1, first - 1 + count),),
        is_sparse=True,
        blocks=(Block(range(frames), range(_ESEQ.size, _ESEQ.size + frames * width)),),
    )


def _sequence(head: bytes, file_bytes: int) -> Header:
    _, data_at, minor, major, fields_at, width, frames, step_ms, kind, listed, sparse = _COMMON.unpack_from(head)
    if major not in (1, 2):
        raise Unplayable(f"has FSEQ version {major}.{minor}, which is unknown", "Save it as version 2 in xLights.")
    if major == 1:
        kind = listed = sparse = 0
    if kind & 15 >= len(_COMPRESSIONS):
        raise Unplayable(f"has compression {kind & 15}, which is unknown", "Save it with zstd in xLights.")
    if len(head) < data_at:
        raise Unplayable("is cut short inside its header")
    head, compression = head[:data_at], _COMPRESSIONS[kind & 15]
    table_at = _V1_BYTES if major == 1 else _V2_BYTES
    ranges_at = table_at + (kind >> 4 << 8 | listed) * _BLOCK.size
    if major == 2 and (room := (fields_at - ranges_at) // _RANGE_BYTES) > sparse and room % 256 == sparse:
        sparse = room  # of over 255 ranges, writers store only the count's low byte
    end = ranges_at + sparse * _RANGE_BYTES
    if data_at < (end if end > table_at else _COMMON.size):  # one writer starts its frames where the ID belongs
        raise Unplayable("is damaged: its frames begin inside its header")
    ranges = tuple(_ranges(head[ranges_at:end])) if sparse else (range(width),)
    if sum(map(len, ranges)) != width:
        raise Unplayable("is damaged: its channel ranges do not add up to a frame")
    blocks = _blocks(head[table_at:ranges_at], data_at, frames) if compression != "none" else ()
    whole = Block(range(frames), range(data_at, data_at + frames * width if compression == "none" else file_bytes))
    fields = dict(_fields(head[max(fields_at, end) :]))
    return Header(
        version=f"{major}.{minor}",
        channels=width,
        frames=frames,
        step_ms=step_ms,
        compression=compression,
        ranges=ranges,
        is_sparse=bool(sparse),
        blocks=blocks or (whole,),
        is_indexed=bool(blocks) or compression == "none",
        id=_ID.unpack_from(head, _COMMON.size)[0] if major == 2 and data_at >= _V2_BYTES else 0,
        media=_text(re.split(rb"[/\\]", fields.get(b"mf", b"").partition(b"\0")[0])[-1]),
        producer=_text(fields.get(b"sp", b"").partition(b"\0")[0]),
        has_commands=b"FC" in fields or b"FE" in fields,
    )


def _ranges(table: bytes) -> Iterator[range]:
    for entry in struct.iter_unpack("3s3s", table):
        first, count = (int.from_bytes(each, "little") for each in entry)
        if count:
            yield range(first, first + count)


def _blocks(table: bytes, at: int, frames: int) -> tuple[Block, ...]:
    used, blocks = [(first, size) for first, size in _BLOCK.iter_unpack(table) if size], list[Block]()
    if used[1:] and used[-1][0] == frames:  # a recording was cut off between listing a block and counting its frames
        used.pop()
    for (first, size), (stop, _) in zip(used, [*used[1:], (frames, 0)], strict=False):
        if first >= stop or (first and not blocks):
            raise Unplayable("is damaged: its blocks are out of order")
        blocks.append(Block(range(first, stop), range(at, at := at + size)))
    return tuple(blocks)


def _fields(data: bytes) -> Iterator[tuple[bytes, bytes]]:
    """The variable headers, up to the padding. Of one whose data follows the frames, only the code."""
    at = 0
    while at + _FIELD.size <= len(data):
        size, code = _FIELD.unpack_from(data, at)
        if not _FIELD.size <= size <= len(data) - at:
            return
        body, at = data[at + _FIELD.size : at + size], at + size
        yield (body[:2], b"") if code == b"ED" else (code, body)


def _text(field: bytes) -> str | None:
    """Old Windows programs write in their own code page."""
    try:
        text = field.decode()
    except UnicodeError:
        text = field.decode("cp1252", "replace")
    return text[:_MOST_TEXT_BYTES] or None


def _check_sizes(header: Header) -> None:
    for size, what in (header.channels, "channels"), (header.frames, "frames"), (header.step_ms, "frame time"):
        if not size:
            raise Unplayable(f"has no {what}")
    if header.channels > MAX_CHANNELS:
        raise Unplayable(f"has {header.channels:,} channels, and the limit is {MAX_CHANNELS:,}", _SHORTEN)
    if header.frames * header.step_ms > MAX_HOURS * 3_600_000:
        raise Unplayable(f"is longer than {MAX_HOURS} hours", _SHORTEN)
    if header.frames * header.channels > MAX_DECODED_BYTES:
        raise Unplayable(f"decodes to over {MAX_DECODED_BYTES / 1e9:g} GB", _SHORTEN)
    longest = max(len(each.frames) for each in header.blocks)
    if header.compression != "none" and longest * header.channels > MAX_BLOCK_BYTES:
        raise Unplayable(f"has a block that decodes to over {MAX_BLOCK_BYTES / 1e9:g} GB", _SHORTEN)


def pack(
    ranges: Sequence[range],
    step_ms: int,
    blocks: Sequence[tuple[int, int]],
    listed: int,
    id: int,
    media: str | None,
    producer: str,
) -> bytes:
    """Version 2, for zstd. `blocks` has each one's frames and bytes; the size depends only on how many are `listed`."""
    table, frames = bytearray(), 0
    for count, size in blocks:
        table += _BLOCK.pack(frames, size)
        frames += count
    table += bytes((listed - len(blocks)) * _BLOCK.size)
    sparse = ranges if len(ranges) > 1 or ranges[0].start else ()
    table += b"".join(number.to_bytes(3, "little") for each in sparse for number in (each.start, len(each)))
    texts = ((code, cut(text, _MOST_TEXT_BYTES)) for code, text in ((b"mf", media), (b"sp", producer)) if text)
    fields = b"".join(_FIELD.pack(_FIELD.size + len(text) + 1, code) + text + b"\0" for code, text in texts)
    fields_at = _V2_BYTES + len(table)
    fields += bytes(-(fields_at + len(fields)) % 4)
    kind = listed >> 8 << 4 | _COMPRESSIONS.index("zstd")
    sizes = sum(map(len, ranges)), frames, step_ms, kind, listed & 255, len(sparse)
    common = _COMMON.pack(b"PSEQ", fields_at + len(fields), listed > 255, 2, fields_at, *sizes)
    return common + _ID.pack(id) + table + fields
