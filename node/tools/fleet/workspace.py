"""One QLC+ workspace for all nodes that answer. It blocks."""

from collections.abc import Sequence
from ipaddress import IPv4Address, IPv4Network
from socket import gethostbyname

from node.base.errors import Refused, UserError
from node.settings.plan import compile_text
from node.tools.fleet.copies import Copy, copies
from node.tools.fleet.orders import Outcome
from node.tools.fleet.roll import Member
from node.tools.fleet.summary import Remark
from node.tools.qlcplus.link import Link
from node.tools.qlcplus.workspace import Workspace, check_size, workspace_of


def fleet_workspace(
    members: Sequence[Member], sender: IPv4Address | None, version: str, network: IPv4Network | None = None
) -> tuple[Workspace | None, list[Outcome]]:
    """For QLC+ on the computer `sender`, which is on `network`."""
    links, outcomes = list[tuple[str, Link]](), list[Outcome]()
    for member, copy in copies(members):
        place = member.listing.place_in(network)
        link = _link(copy, place, sender, [each for _, each in links]) if isinstance(copy, Copy) else copy
        if isinstance(link, Link):
            is_namesake = sum(each.name == member.name for each in members) > 1
            links.append((f"{member.name} ({place})" if is_namesake else member.name, link))
        outcomes.append(Outcome(name=member.name, address=place, problem=None if isinstance(link, Link) else link))
    notes = [f"{each.name} is left out. {each.problem.message}" for each in outcomes if each.problem]
    return workspace_of(links, version, notes) if links else None, outcomes


def _link(copy: Copy, place: str, sender: IPv4Address | None, before: list[Link]) -> Link | Remark:
    try:
        address = IPv4Address(gethostbyname(place.rpartition(":")[0]))
        reaches = sender and sender.is_loopback == address.is_loopback
        link = Link.of(compile_text(copy.settings), address, sender if reaches else None, None)
        check_size([*before, link])
    except Refused as refused:
        remedy = "Download its workspace from its own web UI." if refused.code == "too_large" else refused.remedy
        return Remark(code=refused.code, message=refused.message, remedy=remedy)
    except UserError as error:
        remedy = "Download its workspace from its own web UI."
        return Remark(code="invalid", message=f"Its settings cannot be read here: {error}", remedy=remedy)
    except OSError:
        return Remark(code="no_address", message="It has no IPv4 address.", remedy="QLC+ needs one.")
    return link
