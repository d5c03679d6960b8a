"""How QLC+ reaches the node: the protocol, and the output line that it sends from.

QLC+ has a line for each IPv4 address of its computer. It looks for a workspace's line by that address (UID), and
failing that by its index among the addresses, sorted as text. sACN leaves from the line's address, so the line must
be the right one. Art-Net leaves from a socket on every address, so for unicast any line will do.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from ipaddress import IPv4Address

from node.base.errors import Refused
from node.base.wording import TITLES
from node.settings.model import InputSettings
from node.settings.plan import OutputPlan, Plan
from node.settings.plan.addresses import Place, Universe
from outputs.findings import Finding
from protocols import artnet

PROTOCOLS = ("artnet", "sacn")  # the first needs nothing known of QLC+'s computer
SLOTS = 512
_LOOPBACK = "127.0.0.1"
_MOST_NAMES = 8


@dataclass(frozen=True)
class Link:
    plan: Plan
    protocol: str
    address: IPv4Address
    sender: IPv4Address | None  # QLC+'s computer, if known

    @classmethod
    def of(cls, plan: Plan, address: IPv4Address, sender: IPv4Address | None, protocol: str | None) -> "Link":
        """By `protocol`, or else by the first of those that miss the fewest outputs and controls."""
        obstacles = {each: _obstacle(plan, each) for each in ([protocol] if protocol else PROTOCOLS)}
        if usable := [each for each, obstacle in obstacles.items() if not obstacle]:
            best = min(usable, key=lambda each: len(_missed(plan, each)))
            return cls(plan, best, address, sender or (address if address.is_loopback else None))
        causes, remedies = zip(*filter(None, obstacles.values()), strict=True)
        cause = " ".join(causes if protocol else (*causes, "QLC+ sends no DDP."))
        remedy = f"Set {', or '.join(remedies)}."
        if protocol and not all(_obstacle(plan, each) for each in PROTOCOLS):
            remedy += " Or leave out --protocol."
        raise Refused("no_protocol", cause, remedy)

    @property
    def inputs(self) -> InputSettings:
        return self.plan.settings.inputs

    @cached_property
    def outputs(self) -> list[OutputPlan]:
        """Those that the workspace drives."""
        return [each for each in self.plan.outputs if each.is_reached_by(self.protocol)]

    @cached_property
    def universes(self) -> dict[int, int]:
        """QLC+'s index for each of the protocol's. It runs a thread for each up to its highest, so they have no gap."""
        places = [string.place for output in self.outputs for string in output.strings]
        places += (each for each in self.plan.controls if each.is_reached_by(self.protocol))
        numbers = {self._number(part.universe) for place in set(places) for part in place.parts()}
        return {number: index for index, number in enumerate(sorted(numbers))}

    def channels(self, place: Place) -> list[int]:
        """As QLC+ counts, from 0 and with 512 to each of its universes. Empty unless the protocol reaches it."""
        parts = place.parts() if place.is_reached_by(self.protocol) else ()
        return [self.universes[self._number(universe)] * SLOTS + slot for universe, slots in parts for slot in slots]

    def _number(self, universe: Universe) -> int:
        number = universe.number(self.protocol)
        assert number is not None
        return number

    @property
    def line(self) -> dict[str, str]:
        """Failing the sender's address, its index is that on a computer whose one network is the node's."""
        return {
            "Plugin": "E1.31" if self.protocol == "sacn" else "ArtNet",
            "UID": str(self.sender or ""),
            "Line": "1" if self.protocol == "sacn" and str(self.sender or self.address) > _LOOPBACK else "0",
        }

    def parameters(self, universe: int) -> dict[str, str]:
        if self.protocol == "sacn":
            where = {"multicast": "0", "ucastIP": str(self.address), "ucastPort": str(self.inputs.sacn.port)}
            return {**where, "universe": str(universe), "transmitMode": "Full"}
        # From 4.13 on the default leaves out unchanged universes, and each frame would wait for them.
        return {"outputIP": str(self.address), "outputUni": str(universe), "transmitMode": "Full"}

    def warnings(self) -> Iterator[Finding]:
        if missed := _missed(self.plan, self.protocol):
            [other] = set(PROTOCOLS) - {self.protocol}
            names = ", ".join(missed[:_MOST_NAMES]) + " and more" * (len(missed) > _MOST_NAMES)
            remedy = f"On the node, give each its start as {self.protocol}_universe."
            if not (_obstacle(self.plan, other) or _missed(self.plan, other)):
                remedy = f"Export again with --protocol {other}."
            cause = f"{TITLES[self.protocol]} cannot reach these, so the workspace leaves them out: {names}."
            yield Finding("not_reached", cause, remedy)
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


def _missed(plan: Plan, protocol: str) -> list[str]:
    """Whatever reads a universe that only the other protocol has."""
    missed = [f"output {each.name}" for each in plan.outputs if not each.is_reached_by(protocol)]
    controls = {f"the LED current of {each.name}": each.currents_place for each in plan.outputs}
    controls |= {"the master dimmer": plan.dimmer_place, "the scene channel": plan.scene_place}
    return missed + [name for name, place in controls.items() if place and not place.is_reached_by(protocol)]


def _obstacle(plan: Plan, protocol: str) -> tuple[str, str] | None:
    inputs = plan.settings.inputs
    if not getattr(inputs, protocol).enabled:
        return f"The node's {TITLES[protocol]} is switched off.", f"inputs.{protocol}.enabled = true"
    if protocol == "artnet" and inputs.artnet.port != artnet.PORT:
        cause = f"The node's Art-Net is on port {inputs.artnet.port}, and QLC+ sends it only to {artnet.PORT}."
        return cause, f"inputs.artnet.port = {artnet.PORT}"
    if not any(each.is_reached_by(protocol) for each in plan.outputs):
        return f"{TITLES[protocol]} reaches none of the outputs.", f"each output's start as {protocol}_universe"
    return None
