"""The roll call: asks every node how it is. It blocks."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, dataclass
from ipaddress import IPv4Network
from typing import Any

from node.base.errors import UserError
from node.tools.client import Client
from node.tools.fleet.clashes import clashes
from node.tools.fleet.listing import Listing
from node.tools.fleet.summary import Summary, read_summary
from outputs.findings import Finding

_AT_ONCE, _PATIENCE_S = 16, 1.5


@dataclass(frozen=True)
class Member:
    listing: Listing
    summary: Summary | None

    @property
    def name(self) -> str:
        return self.summary.name if self.summary else self.listing.name


def call_roll(listings: Sequence[Listing]) -> list[Member]:
    with ThreadPoolExecutor(_AT_ONCE, "roll call") as pool:
        members = {each.summary.run_id if each.summary else each: each for each in pool.map(_ask, listings)}
    return sorted(members.values(), key=lambda each: (each.name.casefold(), each.listing.place))


def warnings_about(members: Sequence[Member]) -> list[Finding]:
    return clashes({each.listing.place: each.summary for each in members if each.summary})


def report(
    members: Sequence[Member],
    warnings: Sequence[Finding],
    own_service_name: str | None = None,
    network: IPv4Network | None = None,
) -> dict[str, Any]:
    """The JSON of GET /api/v1/fleet, for someone on `network`."""
    nodes = [
        {
            "address": each.listing.place_in(network),
            **_described(each),
            "is_self": each.listing.service_name == own_service_name,
        }
        for each in members
    ]
    return {"nodes": nodes, "warnings": list(map(asdict, warnings))}


def _ask(listing: Listing) -> Member:
    if not (listing.address and listing.is_attached):
        return Member(listing, None)
    client = Client(listing.address, listing.port, timeout_s=_PATIENCE_S, most_mib=1)
    try:
        return Member(listing, read_summary(client.request("GET", "/api/v1/summary")))
    except (UserError, ValueError):
        return Member(listing, None)


def _described(member: Member) -> dict[str, Any]:
    listing, summary = member.listing, member.summary
    if summary:
        return {key: value for key, value in summary.as_json().items() if key not in ("patch", "run_id")}
    if listing.is_attached:
        finding = Finding("no_answer", "It does not answer.", "Check its power and its cable.")
    else:
        finding = Finding("other_network", "Its address is in another range.", "Give all nodes addresses in one range.")
    return {"name": listing.name, "health": "unreachable", "findings": [asdict(finding)]}
