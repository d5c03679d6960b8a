"""What the Rust encoder is told about a chain: its framing, and how a picture lies on its pixels."""

from collections.abc import Sequence
from dataclasses import dataclass

from outputs._encoder import Encoder
from outputs.chip import Chip
from outputs.solver import Waveform


@dataclass(frozen=True)
class Run:
    """Pixels that share their colour settings."""

    sources: Sequence[int | None]  # for each pixel in wiring order, its first channel in the picture; None: dark
    gammas: Sequence[float]  # one for each colour of the input, so three or four
    order: str
    gains: Sequence[float] = (1.0,) * 4  # red, green, blue, white
    wide: bool = False  # 16-bit input
    derive_white: bool = False


@dataclass(frozen=True)
class Layout:
    channels: int
    runs: Sequence[Run]


def compile_encoder(chip: Chip, waveform: Waveform | None, header: bytes, live: Layout, pattern: Layout) -> Encoder:
    """With no waveform, a frame is the header and the levels as plain bytes. `pattern` is for RGB test patterns."""
    if waveform is None:
        return Encoder((1, 0, 1, False), 0, header, chip.bits == 16, live, pattern)
    symbols = (waveform.width, waveform.zero_high, waveform.one_high, chip.idle_high)
    return Encoder(symbols, waveform.idle_bytes, header, chip.bits == 16, live, pattern)


def build_encoder(
    waveform: Waveform, pixels: int, *, order: str | None = None, gamma: float = 1.0, brightness: float = 1.0
) -> Encoder:
    """For a straight chain whose input has the chip's own colours. `brightness` runs from 0 to 1."""
    chip = waveform.chip
    run = Run(
        range(0, chip.colours * pixels, chip.colours), [gamma] * chip.colours, order or chip.order, [brightness] * 4
    )
    layout = Layout(chip.colours * pixels, [run])
    return compile_encoder(chip, waveform, chip.header(), layout, layout)
