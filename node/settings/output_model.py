"""The keys of an output, its strings and its chip."""

import re
import unicodedata
from itertools import permutations
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field
from pydantic_core import ErrorDetails

from node.settings.kinds import (
    AnyTable,
    Between,
    Check,
    DeviceName,
    Gpio,
    Hex,
    Invalid,
    Many,
    PerColour,
    Span,
    Switch,
    Text,
    Word,
)
from node.settings.table import Table, setting
from outputs.chip import COLOURS
from outputs.chips import CHIPS
from outputs.drivers import installed
from protocols import artnet, rdm, sacn

MAX_CHANNELS = 1 << 20
MAX_SHOW_CHANNELS = 1 << 24  # a sparse sequence's ranges have three bytes
MAX_PIXELS = 20_000
MAX_STRINGS = 256
MAX_PROP_PIXELS = 100_000

ORDERS = tuple("".join(order) for order in (*permutations("RGB"), *permutations("RGBW"), *permutations(COLOURS)))
_MODES = tuple(dict.fromkeys(mode for chip in CHIPS.values() for mode in chip.modes or ()))


class _Order(Word):
    def read(self, written: object, check: Check) -> object:
        """Strips with two whites are sold as RGBWW or RGBCCT."""
        return super().read(re.sub("(?i)WW|CCT", "WC", written) if isinstance(written, str) else written, check)


Name = Annotated[str, Text(63)]
# An accent may be typed as a character of its own, and must still match.
SupplyName = Annotated[Name, AfterValidator(lambda name: unicodedata.normalize("NFC", name))]
Amps = Annotated[float, Between(0.001, 10_000)]
Percent = Annotated[int, Between(0, 100)]
Order = Annotated[str, _Order(ORDERS)]
InputName = Literal["rgb", "rgbw", "rgbww", "rgb16", "rgbw16", "rgbww16"]
Input = Annotated[InputName, Word()]
Slot = Annotated[int, Between(1, 512)]
SacnUniverse = Annotated[int, Between(1, sacn.MAX_UNIVERSE)]
ArtNetUniverse = Annotated[int, Between(0, artnet.MAX_UNIVERSE)]
ShowChannel = Annotated[int, Between(1, MAX_SHOW_CHANNELS)]
Pixels = Annotated[int, Between(1, MAX_PIXELS)]
PixelsOrZero = Annotated[int, Between(0, MAX_PIXELS)]
_Driver = Annotated[str, Word(installed)]
_Protocol = Annotated[Literal["pixelnode", "adalight", "awa", "tpm2", "pixelblaze", "usbpro", "uart"], Word()]
_Nanoseconds = Annotated[float, Between(1, 1_000_000)]
_Window = Annotated[tuple[_Nanoseconds, _Nanoseconds], Span()]
_Volts = Annotated[float, Between(1, 60)]
_IdleMa = Annotated[float, Between(0, 100)]
# With three figures, white is the highest, so that the estimate errs on the safe side.
_LitMa = Annotated[tuple[Annotated[float, Between(0.1, 5000)], ...], PerColour(white=max)]


class _Label(Text):
    """Kept as a console sent it: it may be empty, or end in spaces."""

    def bounds(self) -> dict[str, Any]:
        return {"max_length": self.longest, "pattern": "^[ -~]*$"}

    def read(self, written: object, check: Check) -> object:
        return check(written) if isinstance(written, str) else super().read(written, check)

    def explain(self, written: object, error: ErrorDetails) -> Exception:
        return Invalid("RDM cannot carry this.", f"Write up to {self.longest} characters of ASCII, with no accents.")


class ChipSettings(Table, frozen=True):
    name: Annotated[str, Text(32)] = setting("What outputs call it.")
    order: Order = setting("The order in which its colours are sent.")
    zero_high_ns: _Window = setting("The shortest and longest pulse of a 0 (T0H).")
    one_high_ns: _Window = setting("The shortest and longest pulse of a 1 (T1H).")
    period_ns: _Window = setting("The shortest and longest time of a whole bit.")
    reset_us: Annotated[int, Between(1, 2000)] = setting("The pause that ends a frame.")
    zero_low_ns: _Window | None = setting("The shortest and longest pause in a 0 (T0L). Default: up to 5000.", None)
    one_low_ns: _Window | None = setting("The shortest and longest pause in a 1 (T1L). Default: up to 5000.", None)
    bits: Annotated[int, Between(8, 16, step=8)] = setting("Bits for each colour: 8 or 16.", 8)
    idle_high: Switch = setting("Whether its data line rests high, and the pulses are low.", False)
    header: Annotated[bytes, Hex(32)] | None = setting("Bytes to send before every frame, in hex.", None)
    supply_v: _Volts = setting("Its supply voltage.", 5)
    lit_ma: _LitMa | None = setting("What each colour draws when fully lit. Default: 20.", None)
    idle_ma: _IdleMa = setting("What a dark pixel draws.", 1)
    series_leds: Switch = setting("Whether its LEDs are in series, so that one colour draws as much as white.", False)
    own_gamma: Switch = setting("Whether it applies gamma itself.", False)
    reacts_to_silence: Switch = setting("Whether it needs a frame every 130 ms.", False)
    backup_pin: Switch = setting("Whether it has a backup data pin.", False)
    backup_leads: Switch = setting("Whether the backup pin's data must begin one pixel early.", False)


class DriverSettings(Table, frozen=True):
    """What a driver may take. Each is a field of `Wiring` too."""

    device: Annotated[str, DeviceName(255)] | None = setting(
        "A device file, or for ftdi a URL or a serial number.", None
    )
    source_clock_hz: Annotated[int, Between(1_000_000, 2_000_000_000)] | None = setting(
        "spi: the controller's source clock. Default: detect it.", None
    )
    protocol: _Protocol | None = setting("serial: the board's protocol. dmx: usbpro or uart.", None)
    baud: Annotated[int, Between(300, 12_000_000)] | None = setting(
        "serial: the port's speed. Default: the protocol's.", None
    )
    lane: Annotated[int, Between(1, 64)] | None = setting(
        "serial and dmx: which of the board's outputs, from 1. Default: 1.", None
    )
    clock_hz: Annotated[int, Between(100_000, 100_000_000)] | None = setting(
        "For a clocked chip: the clock, which is rounded down to one that the device makes. Default: the chip's.", None
    )
    gpio: Annotated[int, Gpio(0, 27)] | None = setting(
        "pio: its GPIO number, which is not the header's pin number.", None
    )
    options: AnyTable | None = setting("A plug-in driver's own settings.", None)


DRIVER_KEYS = list(DriverSettings.model_fields)


class BackupSettings(DriverSettings, frozen=True):
    driver: _Driver | None = setting("Default: the output's driver, and then also its device and other keys.", None)


class Start(Table, frozen=True):
    """A place in the channel space."""

    start_channel: Annotated[int, Between(1, MAX_CHANNELS)] | None = setting(
        "Its first channel in the node's channel space.", None
    )
    sacn_universe: SacnUniverse | None = setting("Or its first universe, as sACN numbers it.", None)
    artnet_universe: ArtNetUniverse | None = setting("Or its first universe, as Art-Net numbers it.", None)
    address: Slot | None = setting("Its first channel in that universe. Default: 1.", None)

    @property
    def is_given(self) -> bool:
        return (self.start_channel, self.sacn_universe, self.artnet_universe) != (None, None, None)


class Shape(Table, frozen=True):
    leading_nulls: PixelsOrZero = setting("Dark pixels before it, which take no channels.", 0)
    trailing_nulls: PixelsOrZero = setting("Dark pixels after it.", 0)
    reverse: Switch = setting("Whether its first channels go to its far end.", False)
    zigzag: PixelsOrZero = setting("Pixels in a row, where every second row runs back.", 0)
    grouping: Pixels = setting("How many pixels show each pixel of the input.", 1)


class Colour(Table, frozen=True):
    """A string has its output's, unless it gives its own."""

    colour_order: Order | None = setting("The order in which colours are sent. Default: the chip's.", None)
    gamma: Annotated[tuple[Annotated[float, Between(0.1, 5)], ...], PerColour()] | None = setting(
        "Default: 2.2, or 1.0 for a chip with its own gamma.", None
    )
    white_balance: Annotated[tuple[Annotated[float, Between(0, 100)], ...], PerColour(lambda _: 100)] | None = setting(
        "In percent. Default: 100.", None
    )
    input: Input | None = setting("A pixel's channels. Default: the chip's colours, in 8 bits.", None)
    derive_white: Switch | None = setting("Whether RGB input lights a chip's white LEDs.", None)


class InShow(Table, frozen=True):
    show_channel: ShowChannel | None = setting(
        "Where it starts in a sequence. Default: from its channel and shows.first_channel.", None
    )


class InProp(Table, frozen=True):
    prop: Name | None = setting("The name of the prop that gives it a shape. Default: none.", None)
    prop_start: Annotated[int, Between(1, MAX_PROP_PIXELS)] | None = setting(
        "Which of the prop's pixels is its first. Default: it follows the prop's string before it.", None
    )


class StringSettings(InProp, Colour, Shape, InShow, Start, frozen=True):
    name: Name = setting("The prop's name.")
    pixels: Pixels = setting("How many pixels light.")
    brightness: Percent = setting("In percent of its output's.", 100)


# What an output that has no strings says of its one string.
PATCH_KEYS = ("pixels", *Shape.model_fields, *Start.model_fields, *InProp.model_fields)
_NEEDED = Field(json_schema_extra={"x-needed": True})  # for the web UI: most tables cannot do without it
_TAKES_OVER = Field(json_schema_extra={"x-takes-over": list(PATCH_KEYS)})  # for the web UI, as it adds a first string


RAW_KEYS = ("slots", "on_blackout", "fade_slots")


class OutputSettings(InProp, Colour, Shape, InShow, Start, DriverSettings, frozen=True):
    may_be_blank = ("name", "driver", "chip")

    name: Name = setting("A name that no other output has.")
    driver: _Driver = setting("What the pixels are plugged into.")
    chip: Annotated[Annotated[str, Text(32, tuple(CHIPS))] | None, _NEEDED] = setting(
        "The pixels' chip: `pixelnode chips` lists them. Required, except with dmx.", None
    )
    pixels: Pixels | None = setting("How many pixels light. Required, unless it has strings.", None)
    channels_per_universe: Slot | None = setting(
        "How many channels it reads of each of its universes. Default: that of [inputs].", None
    )
    brightness: Percent = setting("In percent of the light.", 100)
    dither: Switch = setting("Smoother fades at low brightness (temporal dithering). Needs 160 pixels or fewer.", False)
    fine_dimming: Switch = setting(
        "More steps in low fades, from the brightness field of an APA102, SK9822 or HD107S. May flicker on camera.",
        False,
    )
    current_ma: Annotated[tuple[Annotated[float, Between(0, 1000)], ...], PerColour()] | None = setting(
        "Each LED's current, for chips that take it by command. Default: the chip's.", None
    )
    dim_by_current: Switch = setting("Whether dimming lowers that current before the levels.", False)
    supply_v: _Volts | None = setting("Its pixels' voltage. Default: the chip's.", None)
    lit_ma: _LitMa | None = setting(
        "What each colour of a pixel draws when fully lit, for the power estimate. Default: the chip's.", None
    )
    idle_ma: _IdleMa | None = setting("What a dark pixel draws. Default: the chip's.", None)
    max_current_a: Amps | None = setting("The most that it may draw. Default: no limit.", None)
    supply: SupplyName | None = setting("The name of a supply that it shares.", None)
    mode: Annotated[str, Word(_MODES)] | None = setting(
        "The input mode, for chips that take one. Default: normal.", None
    )
    on_loss: Annotated[Literal["hold", "blackout", "fade"], Word()] = setting(
        "What it does when it has no source left.", "hold"
    )
    loss_delay_s: Annotated[float, Between(0, 3600)] = setting("How long it holds before a blackout or a fade.", 0)
    fade_s: Annotated[float, Between(0, 600)] = setting("How long a fade takes.", 2)
    slots: Slot | None = setting("dmx: how many slots it reads. The rest are sent as 0. Default: 512.", None)
    on_blackout: Annotated[Literal["zeros", "hold"], Word()] = setting("dmx: what it sends in a blackout.", "zeros")
    fade_slots: Annotated[tuple[Slot, ...], Many(512)] = setting("dmx: the dimmer slots, which alone may fade.", ())
    timing: Annotated[Literal["safest", "fastest"], Word()] = setting(
        "The bit timing: with the widest margins, or with the datasheet's shortest period.", "safest"
    )
    inverted: Switch = setting("Whether an inverter sits between the device and the first pixel.", False)
    rdm_label: Annotated[str, _Label(rdm.MAX_TEXT)] | None = setting(
        "What consoles call it over RDM. Default: its name.", None
    )
    strings: Annotated[tuple[StringSettings, ...], Many(MAX_STRINGS), _TAKES_OVER] = setting(
        "The props on the output, in wiring order.", ()
    )
    current_channels: Start | None = setting("The channels that set its LEDs' currents.", None)
    backup: BackupSettings | None = setting("A second data line, to the first pixel's backup pin.", None)
