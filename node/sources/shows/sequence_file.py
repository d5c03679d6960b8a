"""An open sequence. All of it blocks, and raises Refused."""

import os
import stat
from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from itertools import accumulate
from pathlib import Path
from typing import Self

from node.base.errors import Refused
from node.base.ranges import merged, overlap
from node.base.wording import printable
from node.settings.plan.show import Run
from node.sources.shows.sequence_block import BlockReader
from protocols import fseq

_BRIDGED_BYTES = 2048  # a gap this small is cheaper to read than to step over


class Selection:
    """Makes pictures of `size` bytes from a file's frames. What no run covers, or the file lacks, is 0."""

    def __init__(self, header: fseq.Header, runs: Iterable[Run], size: int) -> None:
        copies = list(_copies(header, runs))
        widened = merged(range(stored.start, stored.stop + _BRIDGED_BYTES) for _, stored in copies)
        self.spans = [each[:-_BRIDGED_BYTES] for each in widened]  # of a stored frame: all that is read
        starts, zeros, at = [each.start for each in self.spans], len(self.spans), 0
        self._parts: list[tuple[int, slice]] = []
        for position, stored in copies:
            span = bisect_right(starts, stored.start) - 1
            self._parts += [(zeros, slice(position - at))] * (position > at)
            self._parts.append((span, slice(stored.start - starts[span], stored.stop - starts[span])))
            at = position + len(stored)
        self._parts.append((zeros, slice(size - at)))
        self._zeros = bytes(size)

    def picture(self, spans: Iterable[bytes]) -> bytes:
        views = [memoryview(each) for each in (*spans, self._zeros)]
        return b"".join([views[index][part] for index, part in self._parts])


def _copies(header: fseq.Header, runs: Iterable[Run]) -> Iterator[tuple[int, range]]:
    """In the order of the runs: a position, and the bytes of a stored frame that go there."""
    held: list[tuple[range, int]] = []  # channels, each once, and how far from its channel each is stored
    offsets = accumulate(map(len, header.ranges), initial=0)
    for channels, offset in sorted(zip(header.ranges, offsets, strict=False), key=lambda each: each[0].start):
        if fresh := range(max(channels.start, held[-1][0].stop if held else 0), channels.stop):
            held.append((fresh, offset - channels.start))
    for run in runs:
        for index in range(bisect_right(held, run.channel, key=lambda each: each[0].stop), len(held)):
            channels, shift = held[index]
            if not (both := overlap(channels, run.channels)):
                break
            yield run.positions[both.start - run.channel], range(both.start + shift, both.stop + shift)


class SequenceFile:
    """It goes on reading the same file when another is renamed over it. `name` is for messages."""

    def __init__(self, path: Path, name: str | None = None) -> None:
        self.name = name or path.name
        self.between: Callable[[], object] = lambda: None  # called often while it decodes; may raise to break off
        self._reader: BlockReader | None = None
        with self._explained(), ExitStack() as on_failure:
            self._descriptor = os.open(path, os.O_RDONLY | os.O_NONBLOCK)  # or a pipe would wait for its writer
            on_failure.callback(self.close)
            if not stat.S_ISREG(os.fstat(self._descriptor).st_mode):
                raise fseq.Unplayable("is not a plain file", "Name an .fseq file.")
            head = os.pread(self._descriptor, fseq.MAX_HEADER_BYTES, 0)
            self.size = os.fstat(self._descriptor).st_size  # after the header, as a recording grows
            self.header = fseq.parse(head, self.size)
            on_failure.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._reader = None
        os.close(self._descriptor)

    def check(self) -> None:
        """That every block decodes, to its frames and no more."""
        with self._explained():
            for block in self.header.blocks:
                BlockReader(self._descriptor, self.header, block, self.between).finish()

    def frames(self, ranges: Sequence[range]) -> Iterator[bytes]:
        """Of each frame, these channels of the show, one range after another. It checks as it goes."""
        *starts, size = accumulate(map(len, ranges), initial=0)
        runs = (Run(range(at, at + len(each)), each.start) for at, each in zip(starts, ranges, strict=True))
        selection = Selection(self.header, runs, size)
        return (self.picture(frame, selection) for frame in range(self.header.frames))

    def picture(self, frame: int, selection: Selection) -> bytes:
        """Any frame after any other, and fastest in order."""
        header, reader = self.header, self._reader
        block = header.blocks[bisect_right(header.blocks, frame, key=lambda each: each.frames.start) - 1]
        at = (frame - block.frames.start) * header.channels
        if not reader or reader.block is not block or reader.at > at:
            reader = self._reader = BlockReader(self._descriptor, header, block, self.between)
        with self._explained():
            spans = [reader.read(range(at + each.start, at + each.stop)) for each in selection.spans]
            if frame == block.frames[-1]:
                reader.finish()
        return selection.picture(spans)

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except fseq.Unplayable as why:
            raise Refused("bad_sequence", printable(f"{self.name} {why.cause}."), why.remedy) from None
        except FileNotFoundError:
            raise Refused("no_such_sequence", printable(f"There is no {self.name}."), "Check its name.") from None
        except OSError as error:
            cause = printable(f"{self.name} cannot be read: {error.strerror}.")
            raise Refused("bad_sequence", cause, "Check its disk, and that this user may read it.") from None
