"""What the Rust encoder is told about an output: its framing, and how a picture lies on its pixels."""

from collections.abc import Sequence
from dataclasses import dataclass

from outputs.chip import Chip
from outputs.solver import Waveform


@dataclass(frozen=True)
class Run:
    """Pixels that share their colour settings."""

    sources: Sequence[int | None]  # for each pixel in wiring order, its first channel in the picture; None: dark
    gammas: Sequence[float]  # one for each colour of the input, so three or four
    order: str
    gains: Sequence[float] = (1.0,) * 4  # shares of the light: red, green, blue, white
    draws: Sequence[float] = (1.0,) * 4  # for the same, the share of the trim's lit_ma that each LED draws
    wide: bool = False  # 16-bit input
    derive_white: bool = False


@dataclass(frozen=True)
class Layout:
    channels: int
    runs: Sequence[Run]


@dataclass(frozen=True)
class Trim:
    """What a dimmer or a console may change between frames. Each sequence has four places, in the wire's order."""

    header: bytes
    gains: Sequence[float] = (1.0,) * 4  # shares of the light
    lit_ma: Sequence[float] = (0.0,) * 4


@dataclass(frozen=True)
class Framing:
    symbols: tuple[int, int, int]  # width, zero_high, one_high
    idle_high: bool
    idle_bytes: int
    wide: bool
    series_leds: bool
    own_gamma: bool
    dither_bits: int

    @classmethod
    def of(cls, chip: Chip, waveform: Waveform | None, dither_bits: int = 0) -> "Framing":
        """With no waveform, a frame is the header and the levels as plain bytes."""
        levels = (chip.bits == 16, chip.series_leds, chip.own_gamma, dither_bits)
        if waveform is None:
            return cls((1, 0, 1), False, 0, *levels)
        return cls(
            (waveform.width, waveform.zero_high, waveform.one_high), chip.idle_high, waveform.idle_bytes, *levels
        )
