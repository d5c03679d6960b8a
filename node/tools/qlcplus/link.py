"""How QLC+ reaches the node: the protocol, and the output line that it sends from.

QLC+ has a line for each IPv4 address of its computer. It looks for a workspace's line by that address (UID), and
failing that by its index among the addresses, sorted as text. sACN leaves from the line's address, so the line must
be the right one. Art-Net leaves from a socket on every address, so for unicast any line will do.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from ipaddress import IPv4Address

from node.base.errors import Refused
from node.base.wording import TITLES
from node.settings.model import InputSettings
from outputs.findings import Finding
from protocols import artnet

PROTOCOLS = ("artnet", "sacn")  # the first needs nothing known of QLC+'s computer
_LOOPBACK = "127.0.0.1"


@dataclass(frozen=True)
class Link:
    inputs: InputSettings
    protocol: str
    address: IPv4Address
    sender: IPv4Address | None  # QLC+'s computer, if known

    @classmethod
    def of(
        cls, inputs: InputSettings, address: IPv4Address, sender: IPv4Address | None, protocol: str | None
    ) -> "Link":
        """By `protocol`, or else by the first that can work."""
        choices = [protocol] if protocol else PROTOCOLS
        obstacles = []
        for each in choices:
            if not (obstacle := _obstacle(inputs, each)):
                return cls(inputs, each, address, sender or (address if address.is_loopback else None))
            obstacles.append(obstacle)
        causes, remedies = zip(*obstacles, strict=True)
        cause = " ".join(causes if protocol else (*causes, "QLC+ sends no DDP."))
        raise Refused("no_protocol", cause, f"Set {', or '.join(remedies)}.")

    @property
    def line(self) -> dict[str, object]:
        """Failing the sender's address, its index is that on a computer whose one network is the node's."""
        return {
            "Plugin": "E1.31" if self.protocol == "sacn" else "ArtNet",
            "UID": self.sender or "",
            "Line": int(self.protocol == "sacn" and str(self.sender or self.address) > _LOOPBACK),
        }

    def number(self, universe: int) -> int:
        """What the protocol calls one of the node's universes."""
        return universe + (self.inputs.sacn if self.protocol == "sacn" else self.inputs.artnet).first_universe

    def parameters(self, universe: int) -> dict[str, object]:
        if self.protocol == "sacn":
            where = {"multicast": 0, "ucastIP": self.address, "ucastPort": self.inputs.sacn.port}
            return {**where, "universe": self.number(universe), "transmitMode": "Full"}
        # From 4.13 on the default leaves out unchanged universes, and each frame would wait for them.
        return {"outputIP": self.address, "outputUni": self.number(universe), "transmitMode": "Full"}

    def warnings(self) -> Iterator[Finding]:
        if self.protocol == "sacn" and not self.sender:
            yield Finding(
                "line_guessed",
                "QLC+ sends sACN from one address of its computer, and if that has several it may take the wrong one.",
                "Export again with --sender and the computer's address on the node's network.",
            )
        allowed = self.inputs.allowed_senders
        if allowed and not (self.sender and any(self.sender in each for each in allowed)):
            yield Finding(
                "sender_not_allowed",
                f"The node listens only to {', '.join(map(str, allowed))}.",
                f"Add {self.sender} to inputs.allowed_senders."
                if self.sender
                else "See that inputs.allowed_senders has QLC+'s computer.",
            )


def _obstacle(inputs: InputSettings, protocol: str) -> tuple[str, str] | None:
    if not getattr(inputs, protocol).enabled:
        return f"The node's {TITLES[protocol]} is switched off.", f"inputs.{protocol}.enabled = true"
    if protocol == "artnet" and inputs.artnet.port != artnet.PORT:
        cause = f"The node's Art-Net is on port {inputs.artnet.port}, and QLC+ sends it only to {artnet.PORT}."
        return cause, f"inputs.artnet.port = {artnet.PORT}"
    return None
