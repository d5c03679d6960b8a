"""How a controller's channels arrive at a node: the [inputs] keys, and where each string then starts."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress

from node.base.wording import TITLES, numbered
from node.settings.document import Document
from node.settings.output_model import MAX_CHANNELS
from node.tools.xlights.show.elements import Unclear
from node.tools.xlights.show.networks import Controller


class Inputs:
    """A node's universes have one size. Where the show's differ, it takes the size that suits the most `strings`."""

    def __init__(self, controller: Controller, protocol: str, strings: Sequence[range]) -> None:
        self._controller, self._protocol = controller, protocol
        self._starts = [network.channels.start for network in controller.networks]
        self._universes = Counter(network.universe for network in controller.networks)
        self._first_universe = min(self._universes)
        sizes = Counter(min(len(network.channels), 512) or 1 for network in controller.networks)
        likely = {max(sizes), *(size for size, _ in sizes.most_common(3))}
        self._size = max(likely, key=lambda size: (self._placed(strings, size), size))

    @property
    def keys(self) -> Document:
        if self._protocol != "ddp":
            return {"channels_per_universe": self._size, self._protocol: {"first_universe": self._first_universe}}
        keeps_numbers = self._controller.networks[0].element.is_on("KeepChannelNumbers")
        return {"ddp": {"first_channel": self._controller.channels.start if keeps_numbers else 1}}

    def __str__(self) -> str:
        if self._protocol == "ddp":
            return f"DDP from channel {self.keys['ddp']['first_channel']}"
        return f"{TITLES[self._protocol]} in {numbered('universe', self._universes)}"

    def start_channel(self, channels: range) -> int:
        """In the node's channel space, from 1."""
        return self._start(channels, self._size)

    def _placed(self, strings: Sequence[range], size: int) -> int:
        placed = 0
        for channels in strings:
            with suppress(Unclear):
                placed += bool(self._start(channels, size))
        return placed

    def _start(self, channels: range, size: int) -> int:
        sent = self._controller.channels
        if channels.start < sent.start or channels.stop > sent.stop:
            raise Unclear("The controller is not sent all of its channels. Give the controller more, or use Auto Size.")
        start = channels.start - sent.start if self._protocol == "ddp" else self._in_universes(channels, size)
        if start + len(channels) > MAX_CHANNELS:
            raise Unclear(f"It ends past a node's {MAX_CHANNELS} channels. Move it to another controller.")
        return start + 1

    def _in_universes(self, channels: range, size: int) -> int:
        first, last = (bisect_right(self._starts, channel) - 1 for channel in (channels[0], channels[-1]))
        starts = set()
        for network in self._controller.networks[first : last + 1]:
            if self._universes[network.universe] > 1:
                raise Unclear(f"The controller has universe {network.universe} twice. Number each once.")
            starts.add((network.universe - self._first_universe) * size + channels.start - network.channels.start)
            if len(starts) > 1 or min(channels.stop, network.channels.stop) - network.channels.start > size:
                cause = f"Its universes are not of {size} channels each and numbered in a row, as this node's are."
                raise Unclear(f"{cause} Make them so in xLights, or use DDP.")
        return starts.pop()
