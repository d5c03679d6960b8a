"""Where a node is, as far as its announcement says."""

from collections.abc import Sequence
from dataclasses import dataclass
from ipaddress import IPv4Address, IPv4Interface

SERVICE = "_pixelnode._tcp.local."
MAX_NODES = 256


@dataclass(frozen=True)
class Listing:
    name: str
    address: str = ""  # none once its records have run out
    port: int = 0
    is_attached: bool = True  # on a network of ours. Anyone can announce anything, so no other is asked.
    service_name: str = ""

    @property
    def place(self) -> str:
        return f"{self.address}:{self.port}" if self.address else ""


def best_address(announced: Sequence[IPv4Address], own: Sequence[IPv4Interface]) -> tuple[str, bool]:
    """With whether it is attached. Machines share some addresses, such as Docker's, so ours count only if all are."""
    others = [each for each in announced if all(each != ours.ip for ours in own)] or announced
    attached = [each for each in others if any(each in ours.network for ours in own)]
    return str(min(attached or others)), bool(attached)
