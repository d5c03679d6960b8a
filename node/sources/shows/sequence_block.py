"""Decodes one block of a sequence from its start, a piece at a time, so that its size costs no memory."""

import os
import sys
import zlib
from collections.abc import Callable

from protocols.fseq import Block, Header, Unplayable

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

__all__ = ["BlockReader", "zstd"]

_PIECE_BYTES = 96 << 10  # each is decoded without the GIL, and is small enough for malloc to reuse
_WINDOW_LOG, _WIDEST_WINDOW_LOG = 23, 27  # 8 MB serves up to zstd's level 19
_SPARE_STREAMS = 64  # beyond one for each frame


class _Zlib:
    """As zstd's decompressor is."""

    def __init__(self) -> None:
        self._stream = zlib.decompressobj()
        self.needs_input, self.eof, self.unused_data = True, False, b""

    def decompress(self, data: bytes, max_length: int) -> bytes:
        piece = self._stream.decompress(self._stream.unconsumed_tail + data, max_length)
        self.needs_input = len(piece) < max_length
        self.eof, self.unused_data = self._stream.eof, self._stream.unused_data
        return piece


class BlockReader:
    """Raises Unplayable and OSError. `between` is called before each piece, and may raise: reading can go on after."""

    def __init__(self, descriptor: int, header: Header, block: Block, between: Callable[[], object]) -> None:
        self._descriptor, self._header, self.block, self._between = descriptor, header, block, between
        self._size, self._unread = len(block.frames) * header.channels, block.stored
        self._stream: zstd.ZstdDecompressor | _Zlib | None = None
        self._streams = 0
        self.at = 0  # in the decoded bytes

    def read(self, wanted: range) -> bytes:
        """Decoded bytes, from `at` or later."""
        if self._header.compression == "none":
            return self._stored(self.block.stored[wanted.start : wanted.stop])
        while self.at < wanted.start:
            self._piece(wanted.start)
        pieces = []
        while self.at < wanted.stop:
            pieces.append(self._piece(wanted.stop))
        return b"".join(pieces)

    def finish(self) -> None:
        """Makes sure that it holds its frames and no more, and that any checksum is right."""
        if self._header.compression != "none":
            self.read(range(self._size, self._size))
            if self._decode(1):
                raise self._damage("holds more than its frames")

    def _piece(self, stop: int) -> bytes:
        if not (piece := self._decode(min(stop - self.at, _PIECE_BYTES))):
            raise self._damage("ends early")
        self.at += len(piece)
        return piece

    def _decode(self, most: int) -> bytes:
        """Empty at the end. A block may be several streams, one after another."""
        while True:
            self._between()
            data = b""
            if not self._stream or self._stream.eof:
                data = self._stream.unused_data if self._stream else b""
                if not (data or self._unread) or (self.at == self._size and not self._header.is_indexed):
                    return b""
                self._stream = self._new_stream()
            if self._stream.needs_input and not data:
                if not self._unread:
                    return b""
                data, self._unread = self._stored(self._unread[:_PIECE_BYTES]), self._unread[_PIECE_BYTES:]
            try:
                if piece := self._stream.decompress(data, most):
                    return piece
            except (zstd.ZstdError, zlib.error) as error:
                if "too much memory" in str(error):
                    remedy = "Save it with a zstd level of 19 or less."
                    raise Unplayable(f"needs over {1 << _WINDOW_LOG - 20} MB of memory to decode", remedy) from None
                raise self._damage("cannot be decoded") from None

    def _new_stream(self) -> "zstd.ZstdDecompressor | _Zlib":
        self._streams += 1
        if self._streams > len(self.block.frames) + _SPARE_STREAMS:
            raise self._damage("is in too many parts")
        if self._header.compression == "zlib":
            return _Zlib()
        # Of a window, only as much is touched as the block holds.
        window_log = _WINDOW_LOG if self._size > 1 << _WINDOW_LOG else _WIDEST_WINDOW_LOG
        return zstd.ZstdDecompressor(options={zstd.DecompressionParameter.window_log_max: window_log})

    def _stored(self, wanted: range) -> bytes:
        if len(data := os.pread(self._descriptor, len(wanted), wanted.start)) < len(wanted):
            raise Unplayable("was cut short while it was open")
        return data

    def _damage(self, what: str) -> Unplayable:
        start_s = self.block.frames.start * self._header.step_ms / 1000
        return Unplayable(f"is damaged: the block at {start_s:.1f} s {what}")
