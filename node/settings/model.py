"""The keys of the settings file; those of an output are in output_model.

The JSON Schema and the reference in docs/ are made from both.
"""

import re
from typing import Annotated, Literal

from node.settings.button_model import MAX_BUTTONS, ButtonSettings
from node.settings.kinds import Between, Check, Invalid, Many, Network, Switch, Text, Word
from node.settings.mqtt_model import MqttSettings
from node.settings.output_model import (
    Amps,
    ArtNetUniverse,
    ChipSettings,
    Name,
    OutputSettings,
    Percent,
    SacnUniverse,
    Slot,
    Start,
    SupplyName,
)
from node.settings.scene_model import MAX_SCENES, SceneSettings
from node.settings.schedule_model import MAX_ROWS, ScheduleRow
from node.settings.schema import Schema
from node.settings.shape_model import MAX_PROPS, PropSettings
from node.settings.show_model import MAX_PLAYLISTS, PlaylistSettings, ShowSettings
from node.settings.staff_model import SceneChannelSettings, StaffSettings
from node.settings.table import Table, section, setting
from protocols import artnet, ddp, fpp, sacn

FORMAT = 1
MAX_UNIVERSES = 4096
MAX_OUTPUTS = 128
MAX_ALLOWED_SENDERS = 64

_Port = Annotated[int, Between(1, 65535)]
_Timeout = Annotated[float, Between(0.1, 3600)]
_Priority = Annotated[int, Between(0, sacn.MAX_PRIORITY)]


class _Format(Between):
    def read(self, written: object, check: Check) -> object:
        if (version := super().read(written, check)) not in range(FORMAT + 1):
            raise Invalid(f"Format {version} is newer than this pixelnode.", "Upgrade pixelnode.")
        return version

    def describe(self, schema: Schema) -> Schema:
        return schema | {"maximum": FORMAT}


class _Interface(Text):
    _ADDRESS = r"^\d+(\.\d+){3}$"

    def read(self, written: object, check: Check) -> object:
        if re.match(self._ADDRESS, name := str(super().read(written, check))):
            remedy = 'Write the name of the interface that has it, such as "eth0": `ip address` lists them.'
            raise Invalid("This is an address.", remedy)
        return name

    def describe(self, schema: Schema) -> Schema:
        return schema | {"not": {"pattern": self._ADDRESS}}


class NodeSettings(Table, frozen=True):
    name: Name | None = setting("The name that consoles show. Default: the host name.", None)
    interface: Annotated[str, _Interface(15)] | None = setting(
        "The one network interface to use. Default: all of them.", None
    )
    announce: Switch = setting("Whether to announce it by mDNS, so that other nodes list it.", True)


class SacnSettings(Table, frozen=True):
    enabled: Switch = setting("Whether to listen for it.", True)
    first_universe: SacnUniverse = setting("The universe that holds channel 1.", 1)
    sync_universe: SacnUniverse | None = setting(
        "The universe of the sync to wait for, if the data names none, as with xLights. Default: none.", None
    )
    timeout_s: _Timeout = setting("The silence after which a sender is lost, and a backup takes over.", sacn.LOSS_S)
    port: _Port = setting("The UDP port.", sacn.PORT)


class ArtNetSettings(Table, frozen=True):
    enabled: Switch = setting("Whether to listen for it.", True)
    first_universe: ArtNetUniverse = setting("The universe (Port-Address) that holds channel 1.", 0)
    priority: _Priority = setting("The priority of its senders, on sACN's scale. The highest wins.", 100)
    merge: Annotated[Literal["htp", "ltp"], Word()] = setting(
        "What wins when two senders send a universe: the highest level (htp) or the latest packet (ltp).", "htp"
    )
    allow_readdress: Switch = setting(
        "Whether a console may change the first universe by ArtAddress, and an output's address and label by RDM.",
        False,
    )
    rdm: Switch = setting("Whether consoles find each output as an RDM device.", True)
    timeout_s: _Timeout = setting("The silence after which a sender is lost, and a backup takes over.", artnet.LOSS_S)
    port: _Port = setting("The UDP port.", artnet.PORT)


class DdpSettings(Table, frozen=True):
    enabled: Switch = setting("Whether to listen for it.", True)
    first_channel: Annotated[int, Between(1, 2**32)] = setting("The sender's channel that is our channel 1.", 1)
    priority: _Priority = setting("The priority of its senders, on sACN's scale. The highest wins.", 100)
    destination: Annotated[int, Between(0, ddp.LAST_DISPLAY)] = setting(
        "A destination ID that means this node. 1 and 255 always do.", ddp.DISPLAY
    )
    timeout_s: _Timeout = setting("The silence after which a sender is lost, and a backup takes over.", ddp.LOSS_S)
    port: _Port = setting("The UDP port.", ddp.PORT)


class InputSettings(Table, frozen=True):
    channels_per_universe: Slot = setting("How many of each universe's channels are used.", 510)
    allowed_senders: Annotated[tuple[Network, ...], Many(MAX_ALLOWED_SENDERS)] = setting(
        "The only addresses or networks that may drive pixels. Default: any.", ()
    )
    sacn: SacnSettings = section("sACN (E1.31).")
    artnet: ArtNetSettings = section("Art-Net.")
    ddp: DdpSettings = section("DDP.")


class WebSettings(Table, frozen=True):
    port: _Port = setting("The TCP port of the web UI and the API. xLights uploads only to 80.", 8080)
    hosts: Annotated[tuple[Annotated[str, Text(253)], ...], Many(16)] = setting(
        "DNS names by which a browser may read and change the node.", ()
    )


class XLightsSettings(Table, frozen=True):
    allow_upload: Switch = setting("Whether xLights may upload at any time, with no access code.", False)
    answer_ping: Switch = setting("Whether to answer FPP's ping, which tells Discover the node's name.", True)
    ping_port: _Port = setting("The UDP port of that ping, and of MultiSync.", fpp.PORT)
    fpp_connect: Switch = setting(
        "Whether FPP Connect lists the node, which for that borrows the type code of another maker's controller.", False
    )


class SupplySettings(Table, frozen=True):
    name: SupplyName = setting("What outputs call it.")
    max_current_a: Amps = setting("The most that its outputs may draw together.")


class DimmerSettings(Start, frozen=True):
    level: Percent = setting("In percent, until its channel first arrives.", 100)


class Settings(Table, frozen=True):
    outputs: Annotated[tuple[OutputSettings, ...], Many(MAX_OUTPUTS, if_none="Add an [[outputs]] table.")] = setting(
        "An [[outputs]] table for each data line and its pixels."
    )
    version: Annotated[int, _Format(1, 1000)] = setting("The file's format.", FORMAT)
    node: NodeSettings = section("The node itself.")
    inputs: InputSettings = section("The protocols that it listens for, and their universes.")
    dimmer: DimmerSettings = section("The master dimmer, and any channel that sets it.")
    supplies: Annotated[tuple[SupplySettings, ...], Many(MAX_OUTPUTS)] = setting("Shared power supplies.", ())
    chips: Annotated[tuple[ChipSettings, ...], Many(32)] = setting("Chips of your own.", ())
    props: Annotated[tuple[PropSettings, ...], Many(MAX_PROPS)] = setting("Shapes, and where they stand.", ())
    shows: ShowSettings = section("What the node plays itself.")
    scenes: Annotated[tuple[SceneSettings, ...], Many(MAX_SCENES)] = setting("Looks that the node makes itself.", ())
    playlists: Annotated[tuple[PlaylistSettings, ...], Many(MAX_PLAYLISTS)] = setting("Lists of sequences.", ())
    schedule: Annotated[tuple[ScheduleRow, ...], Many(MAX_ROWS)] = setting(
        "What plays when. Where rows overlap, the earlier one wins.", ()
    )
    staff: StaffSettings = section("The staff page.")
    buttons: Annotated[tuple[ButtonSettings, ...], Many(MAX_BUTTONS)] = setting("Contacts on GPIO pins.", ())
    scene_channel: SceneChannelSettings = section("A channel by which a console picks scenes.")
    web: WebSettings = section("The web UI and the API.")
    mqtt: MqttSettings = section("An MQTT broker, for Home Assistant and Node-RED.")
    xlights: XLightsSettings = section("Discover and Upload Output.")
