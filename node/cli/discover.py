"""`pixelnode discover`: the Art-Net and DDP nodes on the network."""

import argparse
import asyncio
import json
import sys
from collections.abc import Iterator

from node.base.errors import UserError
from node.base.interfaces import named_interfaces
from node.base.wording import TITLES, printable, spans
from node.cli.options import ranged
from node.cli.text import table
from node.tools.send.hosts import resolve
from node.tools.survey import MAX_NODES, MAX_UNIVERSES, Found, Survey, Targets, broadcasts

_MAX_ADDRESSES = 256


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "addresses",
        metavar="ADDRESS",
        nargs="*",
        help="a node or a broadcast address; default: every broadcast address",
    )
    parser.add_argument("--interface", metavar="NAME", help="ask only on this interface")
    parser.add_argument("--seconds", type=ranged(float, 0.1, 60), default=3, metavar="N", help="0.1 to 60; default 3")
    parser.add_argument("--json", action="store_true", help="print JSON")


def run(arguments: argparse.Namespace) -> int:
    targets, survey = _targets(arguments.addresses, arguments.interface), Survey()
    try:
        asyncio.run(survey.run(targets, arguments.seconds))
    except OSError as error:
        raise UserError(f"Cannot ask: {error.strerror}. Naming an interface needs Linux 5.7 or later.") from None
    failures = [f"Cannot ask {address}: {error.strerror}." for (_, address), error in survey.errors.items()]
    if len(failures) == sum(len(list(each)) for each in targets.values()):
        raise UserError(f"{failures[0]} Check the link, and that this machine has an address in that network.")
    if arguments.json:
        print(json.dumps({"nodes": [_described(each) for each in survey.nodes]}, indent=2))
    elif survey.nodes:
        print(table(("address", "protocol", "name", "universes", "MAC", "description"), map(_row, survey.nodes)))
    else:
        print("No node answered. Check the cable and any firewall, and that this machine is in the nodes' network.")
    # An interface with no cable is not worth a word; an address that was asked for by name is.
    for note in [*(failures if arguments.addresses else ()), *_caveats(survey)]:
        print(note, file=sys.stderr)
    return 0


def _targets(addresses: list[str], interface: str | None) -> Targets:
    chosen = named_interfaces(interface)
    if len(addresses) > _MAX_ADDRESSES:
        raise UserError(f"That is over {_MAX_ADDRESSES} addresses. Give their network's broadcast address.")
    if addresses:
        return {interface: dict.fromkeys(map(resolve, addresses))}
    if not (targets := broadcasts(chosen)):
        raise UserError(f"{interface or 'This machine'} has no IPv4 address. Give it one in the nodes' network.")
    return targets


def _caveats(survey: Survey) -> Iterator[str]:
    if survey.port_taken:
        yield "A program here has the Art-Net port, so other makers' nodes may be missing. Stop it to see them all."
    if survey.overflowed:
        yield f"The list stops at {MAX_NODES} nodes and {MAX_UNIVERSES} universes each. Ask single addresses for more."


def _row(found: Found) -> tuple[str, ...]:
    description = "" if found.description == found.name else found.description
    return found.address, TITLES[found.protocol], found.name, spans(found.universes), found.mac, description


def _described(found: Found) -> dict[str, object]:
    texts = {key: printable(getattr(found, key)) for key in ("address", "protocol", "name", "description", "mac")}
    return {**texts, "universes": sorted(found.universes)}
