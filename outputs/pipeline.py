"""What the Rust encoder is told about an output: its framing, and how a picture lies on its pixels."""

from collections.abc import Sequence
from dataclasses import dataclass

from outputs.chip import Chip, Kind
from outputs.solver import ClockedWaveform, Waveform


@dataclass(frozen=True)
class Run:
    """Pixels that share their colour settings."""

    sources: Sequence[int | None]  # for each pixel in wiring order, its first channel in the picture; None: dark
    gammas: Sequence[float]  # one for each colour of the input, so three to five
    order: str
    gains: Sequence[float] = (1.0,) * 5  # shares of the light: red, green, blue, white, cold white
    draws: Sequence[float] = (1.0,) * 5  # for the same, the share of the trim's lit_ma that each LED draws
    wide: bool = False  # 16-bit input
    derive_white: bool = False


@dataclass(frozen=True)
class Layout:
    channels: int
    runs: Sequence[Run] = ()  # raw channels have none


@dataclass(frozen=True)
class Trim:
    """What a dimmer or a console may change between frames. Each sequence is in the wire's order.

    Raw channels are zeros while the first gain is 0. Otherwise it dims only the framing's `fading`.
    """

    header: bytes = b""
    gains: Sequence[float] = (1.0,) * 5  # shares of the light
    lit_ma: Sequence[float] = (0.0,) * 5


@dataclass(frozen=True)
class SingleWire:
    symbols: tuple[int, int, int]  # width, zero_high, one_high
    idle_high: bool
    idle_bytes: int
    wide: bool


@dataclass(frozen=True)
class Clocked:
    start: bytes
    packing: str
    end: bytes


@dataclass(frozen=True)
class Framing:
    coding: SingleWire | Clocked | None  # None: raw channels
    series_leds: bool = False
    own_gamma: bool = False
    dither_bits: int = 0
    fading: Sequence[int] = ()  # of raw channels, those that a fade dims, from 0

    @classmethod
    def of(
        cls,
        chip: Chip,
        waveform: Waveform | ClockedWaveform | None,
        dither_bits: int = 0,
        *,
        pixels: int = 0,
        fine_dimming: bool = False,
    ) -> "Framing":
        """With no waveform, a single-wire frame is the header and the levels as plain bytes."""
        coding: SingleWire | Clocked | None
        if clocking := chip.clocking:
            packing = "fine_brightness" if fine_dimming else clocking.packing
            coding = Clocked(bytes(clocking.start_bytes), packing, clocking.end(pixels))
        elif chip.kind is Kind.RAW:
            coding = None
        elif isinstance(waveform, Waveform):
            symbols = (waveform.width, waveform.zero_high, waveform.one_high)
            coding = SingleWire(symbols, chip.idle_high, waveform.idle_bytes, chip.bits == 16)
        else:
            coding = SingleWire((1, 0, 1), False, 0, chip.bits == 16)
        return cls(coding, chip.series_leds, chip.own_gamma, dither_bits)
