from collections.abc import Callable, Sequence
from typing import Any, ClassVar, Self, final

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
    def set_outputs(self, outputs: Sequence[int]) -> None:
        """Names the outputs that it feeds from now on. What a fault left lit on any other is set aside no longer."""

class Transport: ...

@final
class Spidev(Transport):
    """A frame over `longest_transfer` bytes leaves in parts. The clock rests for `pause_us` after each."""

    def __new__(cls, fd: int, speed_hz: int, longest_transfer: int | None = None, pause_us: int = 0) -> Spidev: ...

@final
class Callback(Transport):
    """Calls `send` on the device's thread with each finished frame. It returns when the wire can take the next."""

    def __new__(cls, send: Callable[[bytes], object]) -> Callback: ...

@final
class Virtual(Transport):
    def __new__(cls, clock_hz: float, pause_us: int = 0) -> Virtual: ...
    def last_frame(self) -> bytes: ...

@final
class SerialLink:
    """A copy of a non-blocking port, paced by its baud rate. A stall is ETIMEDOUT, and any error closes it."""

    def __new__(cls, fd: int, baud: int) -> SerialLink: ...
    def single_output(self, protocol: str, colours: int, period_us: int) -> Transport: ...
    def write(self, data: bytes) -> None: ...
    def close(self) -> None: ...

@final
class Expander(Transport):
    def __new__(cls, link: SerialLink) -> Expander: ...
    def set_lanes(self, lanes: Sequence[tuple[int, int, int]]) -> None:
        """Each is its channel from 0, its colours, and the board's time to draw it in µs."""

class Pio(Transport):
    """The state machines of a Raspberry Pi 5, once they are set up."""

    SMALL_BUFFER_BYTES: ClassVar[int]  # the most that an old driver takes

    def __new__(cls) -> Self: ...
    def set_turns(
        self, turns: Sequence[Sequence[tuple[int, int, int, int, int, Sequence[tuple[int, int, int]]]]]
    ) -> None:
        """A machine is (fd, number, buffer_bytes, bit_ns, reset_us, lanes); a lane is (frame, pin, delay_bytes).

        A turn's machines play at once. Waits for the frame on the wire, and lets go of the machines before.
        """

    @staticmethod
    def time_ns(frames: Sequence[bytes], repeats: int) -> float:
        """The mean time to interleave them."""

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

    Each of `supplies` comes with a number for the output, which its backup lane shares, and its share of the supply.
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
    def go_dark(self) -> None:
        """Every frame from now on is black."""

    def end(self) -> None:
        """Tells its supplies that it has sent its last frame."""

    def continue_from(self, old: Output, same_channels: bool) -> None:
        """Takes over its figures and, if it reads the same channels, its picture."""

    def set_share(self, share: float) -> None:
        """Of the last of its supplies."""

    def leave_supplies(self) -> None: ...
    def counts(self) -> Counts: ...
    def history(self, seconds: int) -> list[tuple[int, int, float]]:
        """Frames sent, frames skipped and the highest lit_ma in each of the last whole seconds, 60 at most."""

@final
class Device:
    """The loop of a device's thread. It holds no GIL. `outputs` are the transport's lanes, in its order."""

    def play(self, transport: Transport, outputs: Sequence[Output], on_lit: Callable[[], object]) -> None:
        """Sends frames until `interrupt`, or raises OSError. Calls `on_lit` as soon as every output has been sent."""

    def interrupt(self) -> None:
        """Ends this `play`, or else the next."""

    @staticmethod
    def send(transport: Transport, outputs: Sequence[Output]) -> None:
        """One transfer, of whatever the outputs have to send just now."""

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
class Cut:
    """Cuts a datagram into its envelope, its sequence number and its body.

    The envelope is the rest of the header, the length and the sender. It is empty if there is no more than a header,
    and the body is then the whole datagram.
    """

    def __new__(cls, sequence_at: int, header_bytes: int) -> Cut: ...
    def apart(self, datagram: bytes, address: str) -> tuple[bytes, int, bytes]: ...
    def together(self, envelope: bytes, sequence: int, body: bytes) -> bytes: ...

@final
class Inbox:
    """Reads the UDP socket `fd`, which is bound to `port`. Datagrams are cut off after `longest` bytes."""

    BATCH: ClassVar[int]

    def __new__(cls, fd: int, longest: int, port: int, cut: Cut, recorder: Recorder) -> Inbox: ...
    def read(self, patience_us: int) -> list[tuple[bytes, int, bytes, tuple[str, int, int, bool]]]:
        """Up to BATCH datagrams, cut, each with its origin: address, port, our interface, whether by multicast."""

@final
class Bridge(Transport):
    """The link to our own firmware, on a copy of `fd`. Its first error closes it."""

    VERSION: ClassVar[int]
    LANES: ClassVar[int]
    MAX_LANE_BYTES: ClassVar[int]
    TICK_NS: ClassVar[int]
    MAX_PERIOD_TICKS: ClassVar[int]
    MIN_LOW_TICKS: ClassVar[int]

    def __new__(cls, fd: int, patience_ms: int) -> Bridge: ...
    def set_lanes(
        self, lanes: Sequence[tuple[int, bool, int, int]], timing: tuple[int, int, int, int], lead_us: int
    ) -> None:
        """Each is (index from 0, idle_high, delay_bytes, refresh_ms). `timing` begins a `lane_timing.Timing`."""

    def query(self, filler: bytes) -> None:
        """Sends `filler`, which the board checks and drops, and waits for its status."""

    @property
    def errors(self) -> tuple[int, int]:
        """The messages that the board has found damaged, and those that it has refused, since its first answer."""

    @property
    def other_version(self) -> int | None: ...
    def close(self) -> None: ...

def effects() -> list[tuple[str, str, list[str], list[str]]]:
    """Each one's name, its description, the keys of a look that it uses, and its default colours."""

@final
class Canvas:
    """A node's strings, in a picture of `size` channels.

    A string is its runs of channels (start, stop), its input, its pixels' x and y as C floats, and a seed for chance.
    `parts` has, by a string's number: its prop's number, its first pixel there, the pitch, and whether it is a matrix.
    """

    def __new__(
        cls,
        size: int,
        strings: Sequence[tuple[Sequence[tuple[int, int]], str, bytes, bytes, int]],
        parts: dict[int, tuple[int, int, float, bool]] = ...,
    ) -> Canvas: ...
    def mix(self, before: bytes, after: bytes, share: float) -> bytes:
        """A crossfade: `before` at 0, `after` at 1. The two channels of a 16-bit level move as one number."""

@final
class Renderer:
    """A look is its effect, its colours (for RGB inputs, then for RGBW), its speed, size and direction.

    `contents` has for each string a look's index, or captured levels and their input; and a level, 0 to 1.
    """

    def __new__(
        cls,
        canvas: Canvas,
        looks: Sequence[tuple[str, Sequence[Sequence[Sequence[float]]], float, float, str | None]],
        contents: Sequence[tuple[int | tuple[bytes, str], float] | None],
    ) -> Renderer: ...
    @property
    def moves(self) -> bool: ...
    def render(self, time_s: float) -> bytes: ...

@final
class DmxWidget(Transport):
    """An Enttec USB Pro, or one like it. `ports` has the label that sends to each of its ports."""

    FRAME_S: ClassVar[float]

    def __new__(cls, link: SerialLink, ports: bytes) -> DmxWidget: ...
    @property
    def ports(self) -> bytes: ...
    def set_lanes(self, lanes: Sequence[int]) -> None:
        """Each one's port, from 0. Frames for a port that the widget lacks are dropped."""

@final
class DmxUart(Transport):
    """A break, a mark and the slots, on a port that is set to 250,000 baud with two stop bits."""

    FRAME_S: ClassVar[float]

    def __new__(cls, link: SerialLink) -> DmxUart: ...

@final
class LogicReader:
    """Counts pulses in a logic analyser's capture. `rules` are those of encoder/logic/src/probe.rs, in order."""

    @staticmethod
    def samples(
        rules: tuple[bool, float, float, float, int], unit_bytes: int, mask: int, sample_ns: float
    ) -> LogicReader: ...
    @staticmethod
    def vcd(
        rules: tuple[bool, float, float, float, int], identifiers: Sequence[str], tick_ns: float
    ) -> LogicReader: ...
    @staticmethod
    def csv(
        rules: tuple[bool, float, float, float, int],
        delimiter: int,
        unit_ns: float,
        columns: int,
        radix: int | None,
        watched: Sequence[int],
    ) -> LogicReader: ...
    def feed(self, piece: bytes) -> None:
        """Whole samples or lines. A ValueError has a bad line's number, from 0, and what is wrong with it."""

    def activity(self) -> list[tuple[int, int]]:
        """For each watched channel, the levels so far that were as short as a bit's, and all of them."""

    def finish(self, index: int) -> dict[str, Any]: ...
