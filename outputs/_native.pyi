from collections.abc import Callable, Sequence
from typing import ClassVar, final

from outputs.pipeline import Framing, Layout, Trim

@final
class Encoder:
    """Turns a picture into a waveform."""

    OWN_GAMMA: ClassVar[float]  # what a chip's own gamma is taken to be

    def __new__(cls, framing: Framing, trim: Trim, live: Layout, pattern: Layout) -> Encoder: ...
    def encode(self, channels: bytes, phase: int = 0) -> bytes:
        """`phase` is the frame's number, for dithering."""

    def time_ns(self, channels: bytes, repeats: int, budget_ma: float | None = None) -> float:
        """The mean time of one frame's pass and power limit, without Python's share."""

@final
class Supply:
    """`budget_ma` is what is left for light after the chips' idle current."""

    def __new__(cls, budget_ma: float) -> Supply: ...
    def set_budget(self, budget_ma: float) -> None: ...
    def set_chains(self, chains: Sequence[int]) -> None:
        """Names the chains that it feeds from now on. What a fault has left lit on any other is set aside no longer."""

class Transport: ...

@final
class Spidev(Transport):
    def __new__(cls, fd: int, speed_hz: int) -> Spidev: ...

@final
class Callback(Transport):
    """Calls `send` on the output's thread with each finished frame. It returns when the wire can take the next."""

    def __new__(cls, send: Callable[[bytes], object]) -> Callback: ...

@final
class Virtual(Transport):
    def __new__(cls, clock_hz: float) -> Virtual: ...
    def last_frame(self) -> bytes: ...

@final
class SerialLink:
    """A copy of a non-blocking port, paced by its baud rate. A stall is ETIMEDOUT, and any error closes it."""

    def __new__(cls, fd: int, baud: int) -> SerialLink: ...
    def chain(self, protocol: str, colours: int, period_us: int) -> Transport: ...
    def expander_lane(self, channel: int, colours: int, drawing_us: int) -> Transport: ...
    def write(self, data: bytes) -> None: ...
    def close(self) -> None: ...

@final
class Counts:
    @property
    def sent(self) -> int: ...
    @property
    def skipped(self) -> int: ...
    @property
    def fps(self) -> int: ...
    @property
    def silent_s(self) -> float: ...
    @property
    def lit_ma(self) -> float: ...
    @property
    def scale(self) -> float: ...

@final
class Output:
    """A newest-frame mailbox that joins the (start, stop) ranges of `reads` into its picture. Takes the encoder.

    Each of `supplies` comes with a number for the chain, which its lines share, and its share of the supply.
    """

    def __new__(
        cls,
        encoder: Encoder,
        reads: Sequence[tuple[int, int]],
        refresh_ms: int,
        supplies: Sequence[tuple[Supply, int, float]] = (),
    ) -> Output: ...
    def set_reads(self, reads: Sequence[tuple[int, int]]) -> None: ...
    def show(self, space: bytearray) -> None: ...
    def fade_out(self, length_ms: int) -> None: ...
    def set_trim(self, trim: Trim) -> None: ...
    def take_over(self, pattern: bytes | None) -> None: ...
    def preview(self) -> bytes: ...
    def play(self, transport: Transport, on_lit: Callable[[], object]) -> None:
        """Sends frames without the GIL until `stop`, or raises OSError. Calls `on_lit` after the first."""

    def stop(self) -> None: ...
    def hand_over(self) -> None:
        """Like `stop`, but with no black frame."""

    def continue_from(self, old: Output, same_channels: bool) -> None:
        """Takes over its figures and, if it reads the same channels, its picture."""

    def leave_supplies(self) -> None: ...
    def counts(self) -> Counts: ...
    def history(self, seconds: int) -> list[tuple[int, int, float]]:
        """Frames sent, frames skipped and the highest lit_ma in each of the last whole seconds, 60 at most."""

def merge(
    current: bytes,
    levels: bytes,
    priority: int,
    per_slot: bytes | None,
    rivals: Sequence[tuple[int, bytes, int, bytes | None, int]],
) -> bytes | None:
    """`current` with the slots that `levels` controls, or None if it controls none.

    A rival is (offset, levels, priority, per_slot, tie); at equal priority, tie -1 yields, 0 merges and 1 blocks.
    """

@final
class Recorder:
    """A ring of the latest datagrams. For the event loop's thread alone."""

    def __new__(cls) -> Recorder: ...
    def record(self, source: tuple[str, int], destination: tuple[str, int], payload: bytes) -> None: ...
    def recording(self) -> Recording:
        """The last 10 s. It shares the ring's blocks, so it is quick to take."""

@final
class Recording:
    def read(self) -> bytes:
        """The next piece of the pcap file, made without the GIL; empty at the end."""

@final
class Inbox:
    """Reads the UDP socket `fd`, which is bound to `port`. Datagrams are cut off after `longest` bytes."""

    BATCH: ClassVar[int]

    def __new__(cls, fd: int, longest: int, port: int, recorder: Recorder) -> Inbox: ...
    def read(self, patience_us: int) -> list[tuple[bytes, tuple[str, int, int]]]:
        """Up to BATCH datagrams, each with its sender's address and port and our interface's index."""

@final
class Bridge:
    """The link to our own firmware, on a copy of `fd`. Its first error closes it for all its lanes."""

    VERSION: ClassVar[int]
    LANES: ClassVar[int]
    MAX_LANE_BYTES: ClassVar[int]
    TICK_NS: ClassVar[int]
    MAX_PERIOD_TICKS: ClassVar[int]
    MIN_LOW_TICKS: ClassVar[int]

    def __new__(cls, fd: int, patience_ms: int) -> Bridge: ...
    def query(self, filler: bytes) -> None:
        """Sends `filler`, which the board checks and drops, and waits for its status."""

    @property
    def errors(self) -> tuple[int, int] | None:
        """The board's counts of damaged and of refused messages."""

    @property
    def other_version(self) -> int | None: ...
    @property
    def is_open(self) -> bool: ...
    def close(self) -> None: ...

@final
class BridgeLane(Transport):
    """`index` counts from 0; `timing` is (zero_high, one_high, period) in ticks, then reset_us."""

    def __new__(
        cls,
        bridge: Bridge,
        index: int,
        idle_high: bool,
        delay_bytes: int,
        timing: tuple[int, int, int, int],
        refresh_ms: int,
        lead_us: int,
    ) -> BridgeLane: ...
    def leave(self) -> None: ...
