"""Keeps other web sites out. A page of one names itself in Origin or, if it has rebound its DNS name to us, in Host."""

import socket
from collections.abc import Iterable
from ipaddress import ip_address

from node.base.errors import Refused

# No one can register a name under these (RFC 6761, RFC 6762 with its appendix G, RFC 8375).
_PRIVATE = (
    *(".local", ".lan", ".internal", ".home.arpa", ".home", ".corp", ".intranet", ".private"),
    *(".localdomain", ".localhost"),
)


class Sites:
    def __init__(self, node_name: str, hosts: Iterable[str]) -> None:
        """`hosts` is web.hosts."""
        self._listed = set(map(_name_in, hosts))
        own = {"localhost", socket.gethostname().lower(), node_name.lower(), *self._listed}
        self._own = own | {f"{each}.local" for each in own}

    def admit_read(self, host: str, origin: str | None) -> None:
        if (page := _other_page(host, origin)) is not None and _name_in(page) not in self._listed:
            remedy = "Use the node's own web UI, or add that site's name to web.hosts."
            raise Refused("other_site", "This request comes from another site's page.", remedy)
        if "." in (name := _name_in(host)) and not name.endswith(_PRIVATE):
            self._require_own(name)

    def admit_change(self, host: str, origin: str | None) -> None:
        """Stricter, as a neighbour can claim a private name, and xLights' upload has no code."""
        if _other_page(host, origin) is not None:
            raise Refused("other_site", "This request comes from another site's page.", "Use the node's own web UI.")
        self._require_own(_name_in(host))

    def _require_own(self, name: str) -> None:
        if name not in self._own and not _is_address(name):
            remedy = "Use the node's IP address, or add the name to web.hosts."
            raise Refused("other_site", "The node does not know itself by the name in this request.", remedy)


def _is_address(name: str) -> bool:
    try:
        return ip_address(name) is not None
    except ValueError:
        return False


def _other_page(host: str, origin: str | None) -> str | None:
    """The HOST[:PORT] of the page that asks, unless that is the node's own."""
    page = host if origin is None else origin.partition("://")[2]
    return None if page.lower() == host.lower() else page


def _name_in(place: str) -> str:
    return (place[1:].partition("]")[0] if place.startswith("[") else place.partition(":")[0]).lower().rstrip(".")
