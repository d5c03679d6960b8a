"""The keys of the settings file; those of an output are in output_model.

The JSON Schema and the reference in docs/ are made from both.
"""

from dataclasses import dataclass
from ipaddress import IPv4Network, IPv6Network

from node.settings.kinds import (
    Choice,
    Many,
    Network,
    Switch,
    Table,
    Text,
    setting,
    whole,
)
from node.settings.output_model import AMPS, PERCENT, ChipSettings, OutputSettings, Start
from protocols import artnet, ddp, fpp, sacn

FORMAT = 1
MAX_UNIVERSES = 4096
MAX_OUTPUTS = 128
MAX_ALLOWED_SENDERS = 64

_PORT = whole(1, 65535)
_PRIORITY = whole(0, sacn.MAX_PRIORITY)


@dataclass(frozen=True)
class NodeSettings:
    name: str | None = setting(Text(63), "The name that consoles show. Default: the host name.", None)
    interface: str | None = setting(Text(15), "The one network interface to use. Default: all of them.", None)
    announce: bool = setting(Switch(), "Whether to announce it by mDNS, so that other nodes list it.", True)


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
        Many(Network(), MAX_ALLOWED_SENDERS), "The only addresses or networks that may drive pixels. Default: any.", ()
    )
    sacn: SacnSettings = setting(Table(SacnSettings), "sACN (E1.31).", SacnSettings())
    artnet: ArtNetSettings = setting(Table(ArtNetSettings), "Art-Net.", ArtNetSettings())
    ddp: DdpSettings = setting(Table(DdpSettings), "DDP.", DdpSettings())


@dataclass(frozen=True)
class WebSettings:
    port: int = setting(_PORT, "The TCP port of the web server. xLights uploads only to 80.", 8080)
    hosts: tuple[str, ...] = setting(
        Many(Text(253), 16), "DNS names by which a browser may read and change the node.", ()
    )


@dataclass(frozen=True)
class XLightsSettings:
    allow_upload: bool = setting(Switch(), "Whether xLights may upload at any time, with no access code.", False)
    answer_ping: bool = setting(Switch(), "Whether to answer FPP's ping, which tells Discover the node's name.", True)
    ping_port: int = setting(_PORT, "The UDP port of that ping.", fpp.PORT)


@dataclass(frozen=True)
class SupplySettings:
    name: str = setting(Text(63), "What outputs call it.")
    max_current_a: float = setting(AMPS, "The most that its outputs may draw together.")


@dataclass(frozen=True)
class DimmerSettings(Start):
    level: int = setting(PERCENT, "In percent, until its channel first arrives.", 100)


@dataclass(frozen=True)
class Settings:
    outputs: tuple[OutputSettings, ...] = setting(
        Many(Table(OutputSettings), MAX_OUTPUTS), "An [[outputs]] table for each chain of pixels."
    )
    version: int = setting(whole(1, 1000), "The file's format.", FORMAT)
    node: NodeSettings = setting(Table(NodeSettings), "The node itself.", NodeSettings())
    inputs: InputSettings = setting(Table(InputSettings), "How the protocols lie over the channels.", InputSettings())
    dimmer: DimmerSettings = setting(
        Table(DimmerSettings), "The master dimmer, and any channel that sets it.", DimmerSettings()
    )
    supplies: tuple[SupplySettings, ...] = setting(
        Many(Table(SupplySettings), MAX_OUTPUTS), "Shared power supplies.", ()
    )
    chips: tuple[ChipSettings, ...] = setting(Many(Table(ChipSettings), 32), "Chips of your own.", ())
    web: WebSettings = setting(Table(WebSettings), "The web server.", WebSettings())
    xlights: XLightsSettings = setting(Table(XLightsSettings), "Discover and Upload Output.", XLightsSettings())


SETTINGS = Table(Settings)
