"""The keys of an output, its strings and its chip."""

from dataclasses import dataclass, fields
from itertools import permutations

from node.settings.kinds import (
    AnyTable,
    Choice,
    DeviceName,
    Hex,
    Many,
    Number,
    PerColour,
    Span,
    Switch,
    Table,
    Text,
    setting,
    whole,
)
from outputs.chips import CHIPS
from outputs.drivers import installed
from protocols import artnet, sacn

MAX_CHANNELS = 1 << 20
MAX_PIXELS = 20_000
MAX_STRINGS = 256

AMPS = Number(0.001, 10_000)
PERCENT = whole(0, 100)
ORDERS = ["".join(order) for order in (*permutations("RGB"), *permutations("RGBW"))]
_NANOSECONDS = Span(Number(1, 1_000_000))


class _LitCurrents(PerColour):
    """With three figures, white is the highest, so that the estimate errs on the safe side."""

    def convert(self, value: object) -> tuple[float, ...]:
        figures = super().convert(value)
        return (*figures[:3], max(figures)) if isinstance(value, list) and len(value) == 3 else figures


_VOLTS, _LIT_MA, _IDLE_MA = Number(1, 60), _LitCurrents(Number(0.1, 5000)), Number(0, 100)


@dataclass(frozen=True)
class ChipSettings:
    name: str = setting(Text(32), "What outputs call it.")
    order: str = setting(Choice(ORDERS), "Its colours on the wire.")
    zero_high_ns: tuple[float, float] = setting(_NANOSECONDS, "The shortest and longest pulse of a 0 (T0H).")
    one_high_ns: tuple[float, float] = setting(_NANOSECONDS, "The same for a 1 (T1H).")
    period_ns: tuple[float, float] = setting(_NANOSECONDS, "The same for a whole bit.")
    reset_us: int = setting(whole(1, 2000), "The pause that ends a frame.")
    zero_low_ns: tuple[float, float] | None = setting(_NANOSECONDS, "The rest of a 0 (T0L). Default: to 5000.", None)
    one_low_ns: tuple[float, float] | None = setting(_NANOSECONDS, "The rest of a 1 (T1L). Default: to 5000.", None)
    bits: int = setting(Number(8, 16, whole=True, step=8), "For each colour: 8 or 16.", 8)
    idle_high: bool = setting(Switch(), "Whether the line rests high, and the pulses are low.", False)
    header: bytes | None = setting(Hex(32), "Bytes to send before every frame, in hex.", None)
    supply_v: float = setting(_VOLTS, "Its supply voltage.", 5)
    lit_ma: tuple[float, ...] | None = setting(_LIT_MA, "What each colour draws when fully lit. Default: 20.", None)
    idle_ma: float = setting(_IDLE_MA, "What a dark pixel draws.", 1)
    series_leds: bool = setting(Switch(), "Whether one colour draws as much as white.", False)
    own_gamma: bool = setting(Switch(), "Whether it applies gamma itself.", False)
    reacts_to_silence: bool = setting(Switch(), "Whether it needs a frame every 130 ms.", False)
    backup_pin: bool = setting(Switch(), "Whether it has a backup data pin.", False)
    backup_leads: bool = setting(Switch(), "Whether that pin's data must begin one pixel early.", False)


@dataclass(frozen=True, kw_only=True)
class DriverSettings:
    """What a driver may take. Each is a field of `Wiring` too."""

    device: str | None = setting(DeviceName(255), "A device file, or for ftdi a URL or a serial number.", None)
    source_clock_hz: int | None = setting(
        whole(1_000_000, 2_000_000_000), "spi: the controller's source clock. Default: detect it.", None
    )
    protocol: str | None = setting(
        Choice(("pixelnode", "adalight", "awa", "tpm2", "pixelblaze")), "serial: what the board speaks.", None
    )
    baud: int | None = setting(whole(300, 12_000_000), "serial: the port's speed. Default: the protocol's.", None)
    lane: int | None = setting(whole(1, 64), "serial: which of the board's outputs, from 1. Default: 1.", None)
    options: dict[str, object] | None = setting(AnyTable(), "A plug-in driver's own settings.", None)


DRIVER_KEYS = [field.name for field in fields(DriverSettings)]


@dataclass(frozen=True)
class BackupSettings(DriverSettings):
    driver: str | None = setting(Choice(installed), "Default: the output's, along with its other keys here.", None)


@dataclass(frozen=True, kw_only=True)
class Start:
    """A place in the channel space."""

    start_channel: int | None = setting(whole(1, MAX_CHANNELS), "Its first channel in the node's channel space.", None)
    sacn_universe: int | None = setting(whole(1, sacn.MAX_UNIVERSE), "Or its universe, as sACN numbers it.", None)
    artnet_universe: int | None = setting(whole(0, artnet.MAX_UNIVERSE), "Or as Art-Net numbers it.", None)
    address: int | None = setting(whole(1, 512), "Its first channel in that universe. Default: 1.", None)

    @property
    def is_given(self) -> bool:
        return (self.start_channel, self.sacn_universe, self.artnet_universe) != (None, None, None)


@dataclass(frozen=True, kw_only=True)
class Shape:
    leading_nulls: int = setting(whole(0, MAX_PIXELS), "Dark pixels before it, which take no channels.", 0)
    trailing_nulls: int = setting(whole(0, MAX_PIXELS), "Dark pixels after it.", 0)
    reverse: bool = setting(Switch(), "Whether its first channels go to its far end.", False)
    zigzag: int = setting(whole(0, MAX_PIXELS), "Pixels in a row, where every second row runs back.", 0)
    grouping: int = setting(whole(1, MAX_PIXELS), "How many pixels show each pixel of the input.", 1)


@dataclass(frozen=True, kw_only=True)
class Colour:
    """A string has its output's, unless it gives its own."""

    colour_order: str | None = setting(
        Choice(ORDERS), "The order in which colours are sent. Default: the chip's.", None
    )
    gamma: tuple[float, ...] | None = setting(
        PerColour(Number(0.1, 5)), "Default: 2.2, or 1.0 for a chip with its own gamma.", None
    )
    white_balance: tuple[float, ...] | None = setting(
        PerColour(Number(0, 100), white=100), "In percent. Default: 100.", None
    )
    input: str | None = setting(
        Choice(("rgb", "rgbw", "rgb16", "rgbw16")), "A pixel's channels. Default: the chip's colours, in 8 bits.", None
    )
    derive_white: bool | None = setting(Switch(), "Whether RGB input lights an RGBW chip's white LED.", None)


@dataclass(frozen=True)
class StringSettings(Colour, Shape, Start):
    name: str = setting(Text(63), "The prop's name.")
    pixels: int = setting(whole(1, MAX_PIXELS), "How many pixels light.")
    brightness: int = setting(PERCENT, "In percent of its output's.", 100)


@dataclass(frozen=True)
class OutputSettings(Colour, Shape, Start, DriverSettings):
    name: str = setting(Text(63), "A name of its own.", stand_in="")
    driver: str = setting(Choice(installed), "How the waveform leaves the node.", stand_in="")
    chip: str = setting(Text(32, CHIPS), "The pixels' chip: `pixelnode chips` lists them.", stand_in="")
    pixels: int | None = setting(whole(1, MAX_PIXELS), "How many pixels light. Required, unless it has strings.", None)
    channels_per_universe: int | None = setting(
        whole(1, 512), "How many channels it reads of each of its universes. Default: that of [inputs].", None
    )
    brightness: int = setting(PERCENT, "In percent of the light.", 100)
    dither: bool = setting(Switch(), "Whether to show levels between the chip's by alternating frames.", False)
    current_ma: tuple[float, ...] | None = setting(
        PerColour(Number(0, 1000)), "Each LED's current, for chips that take it by command. Default: the chip's.", None
    )
    dim_by_current: bool = setting(Switch(), "Whether dimming lowers that current before the levels.", False)
    supply_v: float | None = setting(_VOLTS, "Its pixels' voltage. Default: the chip's.", None)
    lit_ma: tuple[float, ...] | None = setting(
        _LIT_MA, "What each colour of a pixel draws when fully lit, for the power estimate. Default: the chip's.", None
    )
    idle_ma: float | None = setting(_IDLE_MA, "What a dark pixel draws. Default: the chip's.", None)
    max_current_a: float | None = setting(AMPS, "The most that it may draw. Default: no limit.", None)
    supply: str | None = setting(Text(63), "The name of a supply that it shares.", None)
    mode: str | None = setting(Text(16), "The input mode, for chips that take one. Default: normal.", None)
    on_loss: str = setting(Choice(("hold", "blackout", "fade")), "What it does when it has no source left.", "hold")
    loss_delay_s: float = setting(Number(0, 3600), "How long it holds before a blackout or a fade.", 0)
    fade_s: float = setting(Number(0, 600), "How long a fade takes.", 2)
    timing: str = setting(
        Choice(("safest", "fastest")), "The widest margins, or the datasheet's shortest period.", "safest"
    )
    inverted: bool = setting(Switch(), "Whether an inverter sits between the device and the first pixel.", False)
    strings: tuple[StringSettings, ...] = setting(
        Many(Table(StringSettings), MAX_STRINGS), "The props on the chain, in wiring order.", ()
    )
    current_channels: Start | None = setting(Table(Start), "The channels that set its LEDs' currents.", None)
    backup: BackupSettings | None = setting(Table(BackupSettings), "A line to the first pixel's backup pin.", None)
