"""xlights_networks.xml: the controllers, and which of the show's channels each is sent."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from node.settings.problems import quoted
from node.tools.xlights.folder.elements import MAX_CHANNEL, Element, Unclear
from protocols import UNIVERSES

MAX_CONTROLLERS = 1000
MAX_NETWORKS = 65_536
PROTOCOLS = {"ddp": "ddp", "e131": "sacn", "artnet": "artnet"}  # xLights' names, and ours


@dataclass(frozen=True)
class Network:
    """One universe, or all of a DDP controller."""

    element: Element
    universe: int
    channels: range  # the show's, from 1
    is_old: bool  # from a file that has no controllers

    @property
    def kind(self) -> str:
        return self.element.text("NetworkType")

    @property
    def address(self) -> str:
        return self.element.text("ComPort")


@dataclass(eq=False)
class Controller:
    name: str
    element: Element
    networks: list[Network] = field(default_factory=list)
    sync_universe: int | None = None  # of the whole show, for sACN

    @property
    def channels(self) -> range:
        return range(self.networks[0].channels.start, self.networks[-1].channels.stop) if self.networks else range(0)

    @property
    def kind(self) -> str:
        return self.networks[0].kind if self.networks else self.element.text("Protocol")

    @property
    def protocol(self) -> str | None:
        """None if a node cannot receive it."""
        return PROTOCOLS.get(self.kind.lower()) if self.networks else None

    @property
    def is_active(self) -> bool:
        is_off = self.element.text("Active") == "0" or self.element.text("Enabled").lower() == "no"
        return not is_off and self.element.text("ActiveState").lower() != "inactive"


def controllers_of(root: Element) -> list[Controller]:
    """Channels are counted through the whole file, so one unclear size leaves every later controller unknown."""
    controllers: list[Controller] = []
    next_channel, count, sync_universe = 1, 0, _sync_universe(root)
    for element in root.children:
        if element.tag not in ("controller", "network"):
            continue
        is_old = element.tag == "network"
        name = element.text("Description" if is_old else "Name") or element.text("ComPort") or "Controller"
        controller = Controller(name, element, sync_universe=sync_universe)
        try:
            for each in [element] if is_old else element.each("network"):
                for network in _networks(each, next_channel, is_old):
                    controller.networks.append(network)
                    next_channel, count = network.channels.stop, count + 1
                    if count > MAX_NETWORKS or next_channel > MAX_CHANNEL:
                        raise Unclear(f"It ends past {MAX_NETWORKS} universes or {MAX_CHANNEL} channels. Shorten it.")
        except Unclear as unclear:
            raise Unclear(f"Controller {quoted(name)}: {unclear}") from None
        if is_old and controllers and _continues(controllers[-1], controller.networks[0]):
            controllers[-1].networks += controller.networks
        else:
            controllers.append(controller)
        if len(controllers) > MAX_CONTROLLERS:
            raise Unclear(f"It has over {MAX_CONTROLLERS} controllers. Split the show.")
    return controllers


def _sync_universe(root: Element) -> int | None:
    """xLights writes 0 for none."""
    written = next((each.text("universe") for each in root.each("e131sync")), "")
    return int(written) if re.fullmatch("[0-9]{1,5}", written) and int(written) in UNIVERSES["sacn"] else None


def _networks(element: Element, first_channel: int, is_old: bool) -> Iterator[Network]:
    size = element.whole("MaxChannels")
    # A serial port's BaudRate is just that, and may be "n/a".
    has_universes = element.text("NetworkType").lower() in ("e131", "artnet")
    universe = element.whole("BaudRate", highest=65_535) if has_universes else -1
    for index in range(element.whole("NumUniverses", default=1, lowest=1) if has_universes else 1):
        start = first_channel + index * size
        yield Network(element, universe + index, range(start, start + size), is_old)


def _continues(controller: Controller, network: Network) -> bool:
    """An old file has no controllers: xLights makes one of each run of universes to one address."""
    if controller.element.tag != "network":
        return False
    last = controller.networks[-1]
    return last.universe >= 0 and (last.kind, last.address, last.universe + 1) == (
        network.kind,
        network.address,
        network.universe,
    )
