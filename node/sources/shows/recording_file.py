"""The file of a recording. All of it blocks, and raises Refused.

It is hidden until its first block is on the disk. From then on it has its name and can be played, whatever happens.
"""

import fcntl
import os
import secrets
import time
from bisect import bisect_right
from collections.abc import Iterable
from contextlib import ExitStack, suppress
from itertools import accumulate, count
from pathlib import Path

from node.base.errors import Refused
from node.settings.plan.show import ShowPatch
from node.sources.shows.draft import DRAFT_NAME, MAX_FILE_BYTES
from node.sources.shows.file_names import name_of
from node.sources.shows.folder import explained, free_bytes, sync
from node.sources.shows.library import Library
from node.sources.shows.sampler import STEP_MS, Held
from node.sources.shows.sequence_writer import SequenceWriter, storable
from protocols import fseq

MAX_FRAMES = 3 * 3_600_000 // STEP_MS  # three hours
BLOCK_FRAMES = 3000 // STEP_MS  # which a power cut loses; the longest recording's blocks must fit a header


class RecordingFile:
    def __init__(self, library: Library, name: str, replace: bool, patch: ShowPatch) -> None:
        ranges = _ranges(patch)
        *offsets, width = accumulate(map(len, ranges), initial=0)
        self._frame, self._copies = bytearray(width), list[tuple[slice, slice]]()
        for positions, channel in reversed(patch.runs):  # of two with one channel, the first counts
            index = bisect_right(ranges, channel, key=lambda each: each.start) - 1
            at = offsets[index] + channel - ranges[index].start
            self._copies.append((slice(at, at + len(positions)), slice(positions.start, positions.stop)))
        self.most_frames = min(MAX_FRAMES, fseq.MAX_DECODED_BYTES // width)
        self._library, self._replace, self.is_listed = library, replace, False
        path = library.new_sequence(name)
        self.name, self._folder = name_of(path), path.parent
        self._draft = self._folder / DRAFT_NAME.format(secrets.token_hex(8))
        with explained(self._folder), ExitStack() as on_failure:
            if path.exists() and not replace:
                raise Refused("name_taken", f"There is a {self.name} already.", "Choose another name, or replace it.")
            self._make_sure_of_room(0)
            on_failure.callback(self._draft.unlink, missing_ok=True)
            self._file = on_failure.enter_context(self._draft.open("xb", 0))
            fcntl.flock(self._file, fcntl.LOCK_EX)  # tells it from a leftover
            now_us = time.time_ns() // 1000
            self._writer = SequenceWriter(
                self._file, ranges, STEP_MS, self.most_frames, id=now_us, block_frames=BLOCK_FRAMES
            )
            on_failure.pop_all()
        self.frames = self.size = 0  # that are safe

    def write(self, pictures: Iterable[Held], is_last: bool) -> None:
        with explained(self._folder):
            for held in pictures:
                picture = memoryview(held.picture)
                for stored, positions in self._copies:
                    self._frame[stored] = picture[positions]
                frame = bytes(self._frame)
                for _ in range(held.frames):
                    if self._writer.add(frame):
                        self._keep()
                        self._make_sure_of_room(self.size)
            if is_last:
                self._writer.end_block()
                self._keep()

    def close(self) -> None:
        """What is not safe by now is dropped."""
        with suppress(OSError), self._file:
            if self.is_listed:
                self._file.truncate(self._writer.size)
            else:
                self._draft.unlink()

    def _keep(self) -> None:
        if not os.fstat(self._file.fileno()).st_nlink:
            self.frames = 0
            raise Refused("file_gone", "Its file was deleted or replaced.", "Record it again.")
        if self._writer.frames > self.frames:
            self._writer.write_header(lambda: os.fdatasync(self._file.fileno()))
            if not self.is_listed:
                self.name, self.is_listed = name_of(self._draft.replace(self._place())), True
                sync(self._folder)
            self.frames, self.size = self._writer.frames, self._writer.size

    def _place(self) -> Path:
        """Another file may have got its name while it was armed."""
        wanted = Path(self.name)
        names = (f"{wanted.stem} {number}{wanted.suffix}" if number > 1 else self.name for number in count(1))
        return next(path for path in map(self._library.new_sequence, names) if self._replace or not path.exists())

    def _make_sure_of_room(self, size: int) -> None:
        """For one more block, even if that cannot be compressed."""
        block_bytes = BLOCK_FRAMES * len(self._frame)
        if free_bytes(self._folder) < block_bytes:
            raise Refused("disk_full", "The disk is full.", "Delete files that you no longer need.")
        if size + block_bytes > MAX_FILE_BYTES:
            raise Refused("too_large", f"A file may have {MAX_FILE_BYTES / 1e9:g} GB.", "Record it in parts.")


def _ranges(patch: ShowPatch) -> list[range]:
    if not patch.channels:
        remedy = "Give each output that is patched by universe a show_channel."
        raise Refused("no_show_channel", "No string has a place in a sequence, so nothing can be recorded.", remedy)
    if patch.channels[-1].stop > fseq.MAX_CHANNELS:
        cause = f"A recording ends at channel {fseq.MAX_CHANNELS:,} of the show, and this node has higher ones."
        raise Refused("no_show_channel", cause, "Lower shows.first_channel or show_channel.")
    return storable(patch.channels)
