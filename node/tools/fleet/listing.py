"""Where a node is, as far as its announcement says."""

from collections.abc import Sequence
from dataclasses import dataclass
from ipaddress import IPv4Address, IPv4Interface, IPv4Network

SERVICE = "_pixelnode._tcp.local."
MAX_NODES = 256


@dataclass(frozen=True)
class Listing:
    name: str
    address: str = ""  # none once its records have run out
    port: int = 0
    is_attached: bool = True  # on a network of ours. Anyone can announce anything, so no other is asked.
    service_name: str = ""
    others: tuple[str, ...] = ()  # its addresses on our other networks

    @property
    def place(self) -> str:
        return f"{self.address}:{self.port}" if self.address else ""

    def place_in(self, network: IPv4Network | None) -> str:
        """For someone on that network of ours."""
        there = [each for each in self.others if network and IPv4Address(each) in network]
        return f"{there[0]}:{self.port}" if there else self.place


def best_addresses(announced: Sequence[IPv4Address], own: Sequence[IPv4Interface]) -> tuple[list[str], bool]:
    """With whether they are attached. Machines share some, such as Docker's, so ours count only if all are ours."""
    others = [each for each in announced if all(each != ours.ip for ours in own)] or announced
    attached = [each for each in others if any(each in ours.network for ours in own)]
    return list(map(str, sorted(attached or others))), bool(attached)
