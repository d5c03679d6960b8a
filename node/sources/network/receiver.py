"""The three protocols' rules, put together."""

from node.engine.engine import Engine
from node.settings.model import InputSettings
from node.sources.network.admission import Admission
from node.sources.network.artnet import ArtNetRules
from node.sources.network.ddp import DdpRules
from node.sources.network.drops import Drops
from node.sources.network.rules import Rules
from node.sources.network.sacn import SacnRules
from node.sources.network.senders import PacketStream, Sender


class Receiver:
    """Give batches of datagrams to the `receive` of each of `inputs`, and call `sample` every second or two."""

    def __init__(self, engine: Engine, settings: InputSettings, now: float) -> None:
        self.engine, self.admission, self.drops = engine, Admission(engine), Drops()
        parts = engine, self.admission, self.drops
        self.sacn, self.artnet, self.ddp = SacnRules(*parts), ArtNetRules(*parts), DdpRules(*parts)
        self.replan(settings, now)

    @property
    def senders(self) -> list[Sender]:
        return self.admission.senders

    def sender(self, protocol: str, address: str) -> Sender | None:
        """Of a protocol that has no CID."""
        source = self.engine.sources.by_key.get((protocol, address, b""))
        return source if isinstance(source, Sender) else None

    def in_universe(self, index: int) -> list[PacketStream]:
        return [each for each in self.engine.sources.in_universe(index) if isinstance(each, PacketStream)]

    @property
    def fed_universes(self) -> set[int]:
        """The indexes of those that some sender sends."""
        return self.engine.sources.universes(PacketStream)

    def replan(self, settings: InputSettings, now: float) -> None:
        """After the engine's."""
        self.admission.allow(settings.allowed_senders)
        every = (self.sacn, settings.sacn), (self.artnet, settings.artnet), (self.ddp, settings.ddp)
        self.inputs: dict[Rules, int] = {rules: own.port for rules, own in every if own.enabled}  # with their ports
        for rules, _ in every:
            rules.replan(settings, now)

    def sample(self) -> None:
        """The work that no packet should pay for."""
        self.sacn.forget_sync_addresses()
        for sender in self.senders:
            for stream in sender.streams.values():
                stream.sample()
