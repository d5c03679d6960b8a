"""The roll call: asks every node how it is. It blocks."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from ipaddress import IPv4Network

from node.base.answer import Answer
from node.base.errors import UserError
from node.tools.client import Client
from node.tools.fleet.clashes import clashes
from node.tools.fleet.listing import Listing
from node.tools.fleet.summary import Condition, Figures, Remark, Summary
from outputs.findings import Finding

NO_ANSWER = Remark(code="no_answer", message="It does not answer.", remedy="Check its power and its cable.")
_AT_ONCE, _PATIENCE_S = 16, 1.5


@dataclass(frozen=True)
class Member:
    listing: Listing
    summary: Summary | None

    @property
    def name(self) -> str:
        return self.summary.name if self.summary else self.listing.name


class Listed(Condition, frozen=True):
    id: str  # the name of its announcement
    address: str
    is_self: bool


class Answering(Listed, Figures, frozen=True):
    pass


class Roll(Answer, frozen=True):
    nodes: list[Answering | Listed]
    warnings: list[Finding]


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
) -> Roll:
    """For someone on `network`."""
    nodes = [
        _listed(each, each.listing.place_in(network), each.listing.service_name == own_service_name) for each in members
    ]
    return Roll(nodes=nodes, warnings=list(warnings))


def silence(listing: Listing) -> Remark:
    """Why a node has not answered."""
    if listing.is_attached:
        return NO_ANSWER
    remedy = "Give all nodes addresses in one range."
    return Remark(code="other_network", message="Its address is in another range.", remedy=remedy)


def _ask(listing: Listing) -> Member:
    if not (listing.address and listing.is_attached):
        return Member(listing, None)
    client = Client(listing.address, listing.port, timeout_s=_PATIENCE_S, most_mib=1)
    try:
        return Member(listing, Summary.model_validate(client.request("GET", "/api/v1/summary")))
    except (UserError, ValueError):
        return Member(listing, None)


def _listed(member: Member, address: str, is_self: bool) -> Listed:
    listing, summary = member.listing, member.summary
    if summary:
        return Answering(**dict(summary), id=listing.service_name, address=address, is_self=is_self)
    return Listed(
        name=listing.name,
        health="unreachable",
        findings=[silence(listing)],
        id=listing.service_name,
        address=address,
        is_self=is_self,
    )
