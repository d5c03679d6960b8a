"""Every key of the settings file. The JSON Schema and the reference in docs/ are made from this."""

from dataclasses import dataclass, fields
from ipaddress import IPv4Network, IPv6Network
from itertools import permutations

from node.settings.kinds import (
    AnyTable,
    Choice,
    Hex,
    Many,
    Network,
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
from protocols import artnet, ddp, sacn

FORMAT = 1
MAX_CHANNELS = 1 << 20
MAX_UNIVERSES = 4096
MAX_OUTPUTS = 128
MAX_PIXELS = 20_000

_PORT = whole(1, 65535)
_PRIORITY = whole(0, sacn.MAX_PRIORITY)
_ORDERS = ["".join(order) for order in (*permutations("RGB"), *permutations("RGBW"))]
_NANOSECONDS = Span(Number(1, 1_000_000))


@dataclass(frozen=True)
class NodeSettings:
    name: str | None = setting(Text(63), "The name that consoles show. Default: the host name.", None)
    interface: str | None = setting(Text(15), "The one network interface to use. Default: all of them.", None)


@dataclass(frozen=True)
class SacnSettings:
    enabled: bool = setting(Switch(), "Whether to listen for it.", True)
    first_universe: int = setting(whole(1, sacn.MAX_UNIVERSE), "The universe that holds channel 1.", 1)
    port: int = setting(_PORT, "The UDP port.", sacn.PORT)


@dataclass(frozen=True)
class ArtNetSettings:
    enabled: bool = setting(Switch(), "Whether to listen for it.", True)
    first_universe: int = setting(whole(0, artnet.MAX_UNIVERSE), "The Port-Address that holds channel 1.", 0)
    priority: int = setting(_PRIORITY, "Its place among sACN's priorities.", 100)
    merge: str = setting(Choice(("htp", "ltp")), "Of two senders, the highest level or the latest packet.", "htp")
    allow_readdress: bool = setting(Switch(), "Whether a console's ArtAddress may change first_universe.", False)
    port: int = setting(_PORT, "The UDP port.", artnet.PORT)


@dataclass(frozen=True)
class DdpSettings:
    enabled: bool = setting(Switch(), "Whether to listen for it.", True)
    first_channel: int = setting(whole(1, 2**32), "The sender's channel that is our channel 1.", 1)
    priority: int = setting(_PRIORITY, "Its place among sACN's priorities.", 100)
    port: int = setting(_PORT, "The UDP port.", ddp.PORT)


@dataclass(frozen=True)
class InputSettings:
    channels_per_universe: int = setting(whole(1, 512), "How many of each universe's channels are used.", 510)
    allowed_senders: tuple[IPv4Network | IPv6Network, ...] = setting(
        Many(Network(), 64), "The only addresses or networks that may drive pixels. Default: any.", ()
    )
    sacn: SacnSettings = setting(Table(SacnSettings), "sACN (E1.31).", SacnSettings())
    artnet: ArtNetSettings = setting(Table(ArtNetSettings), "Art-Net.", ArtNetSettings())
    ddp: DdpSettings = setting(Table(DdpSettings), "DDP.", DdpSettings())


@dataclass(frozen=True)
class WebSettings:
    port: int = setting(_PORT, "The TCP port of the web server.", 8080)


@dataclass(frozen=True)
class ChipSettings:
    name: str = setting(Text(32), "What outputs call it.")
    order: str = setting(Choice(_ORDERS), "Its colours on the wire.")
    zero_high_ns: tuple[float, float] = setting(_NANOSECONDS, "The shortest and longest pulse of a 0 (T0H).")
    one_high_ns: tuple[float, float] = setting(_NANOSECONDS, "The same for a 1 (T1H).")
    period_ns: tuple[float, float] = setting(_NANOSECONDS, "The same for a whole bit.")
    reset_us: int = setting(whole(1, 2000), "The pause that ends a frame.")
    zero_low_ns: tuple[float, float] | None = setting(_NANOSECONDS, "The rest of a 0 (T0L). Default: to 5000.", None)
    one_low_ns: tuple[float, float] | None = setting(_NANOSECONDS, "The rest of a 1 (T1L). Default: to 5000.", None)
    bits: int = setting(Number(8, 16, whole=True, step=8), "For each colour: 8 or 16.", 8)
    idle_high: bool = setting(Switch(), "Whether the line rests high, and the pulses are low.", False)
    header: bytes | None = setting(Hex(32), "Bytes to send before every frame, in hex.", None)
    supply_v: float = setting(Number(1, 60), "Its supply voltage.", 5)
    lit_ma: float = setting(Number(0.1, 5000), "What one colour draws when fully lit.", 20)
    idle_ma: float = setting(Number(0, 100), "What a dark pixel draws.", 1)
    series_leds: bool = setting(Switch(), "Whether one colour draws as much as white.", False)
    own_gamma: bool = setting(Switch(), "Whether it applies gamma itself.", False)
    reacts_to_silence: bool = setting(Switch(), "Whether it needs a frame every 130 ms.", False)
    backup_pin: bool = setting(Switch(), "Whether it has a backup data pin.", False)


@dataclass(frozen=True, kw_only=True)
class DriverSettings:
    """What a driver may take. Each is a field of `Wiring` too."""

    device: str | None = setting(Text(255), "A device file, or for ftdi a URL or a serial number.", None)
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


@dataclass(frozen=True)
class OutputSettings(DriverSettings):
    name: str = setting(Text(63), "A name of its own.")
    driver: str = setting(Choice(installed), "How the waveform leaves the node.")
    chip: str = setting(Text(32, CHIPS), "The pixels' chip: `pixelnode chips` lists them.")
    pixels: int = setting(whole(1, MAX_PIXELS), "How many pixels the chain has.")
    start_channel: int | None = setting(
        whole(1, MAX_CHANNELS), "Its first channel. Default: the one after the output before it.", None
    )
    colour_order: str | None = setting(Choice(_ORDERS), "The order of colours on the wire. Default: the chip's.", None)
    gamma: float | None = setting(Number(0.1, 5), "Default: 2.2, or 1.0 for a chip with its own gamma.", None)
    brightness: int = setting(whole(0, 100), "In percent.", 100)
    current_ma: tuple[float, ...] | None = setting(
        PerColour(Number(0, 1000)), "Each LED's current, for chips that take it by command. Default: the chip's.", None
    )
    mode: str | None = setting(Text(16), "The input mode, for chips that take one. Default: normal.", None)
    on_loss: str = setting(Choice(("hold", "blackout", "fade")), "What it does when it has no source left.", "hold")
    loss_delay_s: float = setting(Number(0, 3600), "How long it holds before a blackout or a fade.", 0)
    fade_s: float = setting(Number(0, 600), "How long a fade takes.", 2)
    timing: str = setting(
        Choice(("safest", "fastest")), "The widest margins, or the datasheet's shortest period.", "safest"
    )
    inverted: bool = setting(Switch(), "Whether an inverter sits between the device and the first pixel.", False)
    backup: BackupSettings | None = setting(Table(BackupSettings), "A line to the first pixel's backup pin.", None)


@dataclass(frozen=True)
class Settings:
    outputs: tuple[OutputSettings, ...] = setting(
        Many(Table(OutputSettings), MAX_OUTPUTS), "An [[outputs]] table for each chain of pixels."
    )
    version: int = setting(whole(1, 1000), "The file's format.", FORMAT)
    node: NodeSettings = setting(Table(NodeSettings), "The node itself.", NodeSettings())
    inputs: InputSettings = setting(Table(InputSettings), "How the protocols lie over the channels.", InputSettings())
    chips: tuple[ChipSettings, ...] = setting(Many(Table(ChipSettings), 32), "Chips of your own.", ())
    web: WebSettings = setting(Table(WebSettings), "The web server.", WebSettings())


SETTINGS = Table(Settings)
