"""Writes sequences as xLights does: version 2, zstd, whole or sparse. All of it blocks, and raises OSError."""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import BinaryIO

from node.base.errors import Refused
from node.base.ranges import merged, overlap
from node.base.wording import printable
from node.sources.shows.sequence_block import zstd
from node.sources.shows.sequence_file import SequenceFile
from protocols import fseq

PRODUCER = "pixelnode"
_BLOCK_BYTES = 1 << 20  # decoded: large enough to compress well, and small enough to seek in
_OPTIONS: dict[int, int] = {
    zstd.CompressionParameter.compression_level: 1,
    zstd.CompressionParameter.checksum_flag: True,
}


def storable(channels: Sequence[range]) -> list[range]:
    """Merged ranges, with the smallest gaps filled until a header can list them."""
    by_gap = sorted(pairwise(channels), key=lambda pair: pair[1].start - pair[0].stop)
    filled = by_gap[: max(0, len(channels) - fseq.MAX_RANGES)]
    return merged([*channels, *(range(before.stop, after.start) for before, after in filled)])


class SequenceWriter:
    """Fills an empty file with up to `most_frames`. `ranges` are storable, and a frame is one after another.

    The header is written last, or as often as wanted: it tells of the blocks that are whole by then.
    """

    def __init__(
        self,
        file: BinaryIO,
        ranges: Sequence[range],
        step_ms: int,
        most_frames: int,
        *,
        id: int,
        media: str | None = None,
        block_frames: int | None = None,
    ) -> None:
        self._file, self._ranges, self._step_ms, self._id, self._media = file, ranges, step_ms, id, media
        block_frames = block_frames or _BLOCK_BYTES // sum(map(len, ranges))
        self._block_frames = max(block_frames, math.ceil(most_frames / fseq.MAX_BLOCKS))
        self._listed = math.ceil(most_frames / self._block_frames)
        self._compressor = zstd.ZstdCompressor(options=_OPTIONS)
        self._blocks: list[tuple[int, int]] = []
        self._open_frames = 0
        self.frames, self.size = 0, self._put(self._header(), 0)  # both of the whole blocks
        self._end = self.size

    def add(self, frame: bytes) -> bool:
        """Whether it has made a block whole."""
        self._end += self._put(self._compressor.compress(frame), self._end)
        self._open_frames += 1
        if self._open_frames == self._block_frames:
            self.end_block()
        return not self._open_frames

    def end_block(self) -> None:
        """A short one must be the last."""
        if self._open_frames:
            self._end += self._put(self._compressor.flush(), self._end)
            self._blocks.append((self._open_frames, self._end - self.size))
            self.frames, self.size, self._open_frames = self.frames + self._open_frames, self._end, 0

    def write_header(self, sync: Callable[[], object] = lambda: None) -> None:
        """If `sync` waits for the disk, a power cut at any moment leaves a file that plays."""
        header = self._header()
        for at, part in (fseq.COUNTS_BYTES, header[fseq.COUNTS_BYTES :]), (0, header[: fseq.COUNTS_BYTES]):
            self._put(part, at)
            self._file.flush()
            sync()

    def _header(self) -> bytes:
        return fseq.pack(self._ranges, self._step_ms, self._blocks, self._listed, self._id, self._media, PRODUCER)

    def _put(self, data: bytes, at: int) -> int:
        if rest := memoryview(data):
            self._file.seek(at)
        while rest:  # an unbuffered file may take only a part
            rest = rest[self._file.write(rest) :]
        return len(data)


def write_cut(source: SequenceFile, channels: Sequence[range], file: BinaryIO) -> None:
    """Only these merged channels, as far as the source reaches; always the same bytes. Raises Refused too."""
    header, held = source.header, merged(source.header.ranges)
    reach = overlap(range(held[0].start, held[-1].stop), fseq.SPARSE_REACH)
    if not (ranges := storable([both for each in channels if (both := overlap(each, reach))])):
        cause = printable(f"{source.name} has none of these channels.")
        raise Refused("sequence_misses_node", cause, "Check shows.first_channel, or render it again.")
    writer = SequenceWriter(file, ranges, header.step_ms, header.frames, id=header.id, media=header.media)
    for frame in source.frames(ranges):
        writer.add(frame)
    writer.end_block()
    writer.write_header()
