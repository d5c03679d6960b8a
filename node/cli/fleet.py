"""`pixelnode fleet`."""

import argparse
import asyncio
import json
import re
import socket
import sys
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from node.base.errors import UserError
from node.base.interfaces import named_interfaces
from node.base.wording import TITLES, printable
from node.cli.entrusting import Target, with_code
from node.cli.options import ranged
from node.cli.saving import agree, foreseen, not_running
from node.cli.text import table
from node.settings import file
from node.settings.document import document_of
from node.settings.model import WebSettings
from node.settings.problems import Problems
from node.settings.reading import salvage
from node.tools.client import Client
from node.tools.fleet.backup import back_up
from node.tools.fleet.copies import CONFIG
from node.tools.fleet.directory import Directory
from node.tools.fleet.listing import MAX_NODES, Listing
from node.tools.fleet.roll import Answering, Listed, Member, call_roll, report, warnings_about

_NODE = "its name, or HOST[:PORT]"
_IP_ADDRESS = re.compile(r"(?:http://)?(?:\d+(?:\.\d+){3}|\[.+\]|localhost)(?::\d+)?/?", re.IGNORECASE)
_NONE_FOUND = (
    "No node is announced. Check the cable and that a firewall lets UDP port 5353 in, or name some with --node."
)


def configure(parser: argparse.ArgumentParser) -> None:
    _add_common(parser, "node")
    parser.add_argument("--json", action="store_true", help="print JSON")
    parser.set_defaults(act=_list, node=[], more_nodes=[], interface=None, seconds=2)
    actions = parser.add_subparsers(title="actions (default: list the nodes)", metavar="ACTION")

    def action(name: str, act: Callable[[argparse.Namespace], None], summary: str) -> Callable[..., object]:
        chosen = actions.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        _add_common(chosen, "more_nodes")  # an action's list would replace the command's
        chosen.set_defaults(act=act)
        return chosen.add_argument

    add = action("identify", _identify, "blink one node's pixels for a minute")
    add("which", metavar="NODE", help=_NODE)
    add("--off", action="store_true", help="end that")
    add = action("backup", _backup, "save every node's settings in a folder")
    add("folder", type=Path, metavar="FOLDER")
    add = action("restore", _restore, "give a node the settings in a file, in place of its own")
    add("file", type=Path, metavar="FILE")
    add("which", metavar="NODE", help=_NODE)
    add = action("upload", _upload, "send each node its own channels of sequences, and audio files")
    add("files", type=Path, nargs="+", metavar="FILE")
    add("--to", action="append", default=[], metavar="NODE", help=f"only this node: {_NODE}; may be repeated")


def _add_common(parser: argparse.ArgumentParser, nodes_key: str) -> None:
    """With no defaults, so that they may stand before the action or after it."""
    add = parser.add_argument_group("finding nodes", argument_default=argparse.SUPPRESS).add_argument
    add(
        "--node",
        dest=nodes_key,
        action="append",
        metavar="HOST[:PORT]",
        help="one that mDNS does not find; may be repeated",
    )
    add("--interface", metavar="NAME", help="ask only on this interface")
    add("--seconds", type=ranged(float, 0.1, 60), metavar="N", help="how long to listen; default 2")


def run(arguments: argparse.Namespace) -> int:
    arguments.act(arguments)
    return 0


def _list(arguments: argparse.Namespace) -> None:
    members = _members(arguments)
    fleet = report(members, warnings_about(members))
    if arguments.json:
        print(json.dumps(fleet.model_dump(), indent=2))
        return
    heading = ("Node", "Address", "Health", "fps", "Pixels", "Signal", "Findings")
    print(table(heading, map(_row, fleet.nodes)) if fleet.nodes else _NONE_FOUND)
    for warning in fleet.warnings:
        print(f"\n! {warning.message}\n  {warning.remedy}")
    for node in fleet.nodes:
        for finding in node.findings:
            print(f"\n! {node.name}: {finding.message}\n  {finding.remedy}")


def _row(node: Listed) -> tuple[object, ...]:
    figures: tuple[object, ...] = "", "", ""
    if isinstance(node, Answering):
        figures = (
            node.fps if node.fps > 1 else "–",
            node.pixels,
            ", ".join(TITLES[each] for each in node.protocols) or "none",
        )
    return node.name, node.address, node.health, *figures, len(node.findings)


def _identify(arguments: argparse.Namespace) -> None:
    client = with_code(_chosen(arguments), ["identify", *["--off"] * arguments.off])
    name = client.request("PUT", "/api/v1/identify", {"on": not arguments.off})["name"]
    print(printable(f"{name} {'no longer blinks' if arguments.off else 'blinks, for a minute'}."))


def _backup(arguments: argparse.Namespace) -> None:
    members = _members(arguments)
    failures = [] if members else [_NONE_FOUND]
    for who, outcome in back_up(members, arguments.folder):
        if isinstance(outcome, Path):
            print(f"{who}: {outcome}")
        else:
            failures.append(printable(f"{who} is not backed up. {outcome}"))
    if failures:
        raise UserError("\n".join(failures))


def _restore(arguments: argparse.Namespace) -> None:
    saved = file.read_with_warning(arguments.file)
    text = saved.text
    file.parse(text, str(arguments.file))
    client = with_code(_chosen(arguments), ["restore", str(arguments.file)])
    before = client.request("GET", "/api/v1/status")["settings"]
    sent = text.encode(saved.encoding), {"Content-Type": "application/toml", "If-Match": "*"}
    if consequences := foreseen(client, *sent):
        agree(consequences)
    client.content("PUT", CONFIG, *sent)
    web = salvage(WebSettings, {"port": before["web_port"]} | document_of(text).get("web", {}), Problems())
    moved = replace(client, port=web.port) if web and web.port != before["web_port"] else None
    if troubles := not_running(moved or client):
        print(f"The node at {client.host} has taken {arguments.file}, but:", *troubles, sep="\n  ")
    else:
        print(f"The node at {client.host} now runs {arguments.file}.")
    kept = f"Its own file is kept there as {before['file']}.previous."
    print(printable(kept) if before["file"] else "It has no file, so this lasts until it stops.")
    if moved:
        print(f"Its web UI has moved to http://{moved}/")


def _upload(arguments: argparse.Namespace) -> None:
    from node.cli.fleet_upload import checked, upload

    files, failures, clients = checked(arguments.files), list[str](), dict[str, Client]()
    # Every question comes before the first long wait.
    for who, target in _recipients(arguments).items():
        try:
            if isinstance(target, UserError):
                raise target
            clients[who] = with_code(target, ["upload", *map(str, arguments.files), "--to"])
        except UserError as error:
            failures.append(f"{who} got nothing. {error}")
    for who, client in clients.items():
        failures += upload(files, who, client)
    if failures or not clients:
        raise UserError("\n".join(map(printable, failures)) or _NONE_FOUND)


def _recipients(arguments: argparse.Namespace) -> dict[str, Target | UserError]:
    members, found = _members(arguments), dict[str, Target | UserError]()
    for which in arguments.to:
        try:
            found[which] = _target(which, members, arguments)
        except UserError as error:
            found[which] = error
    if not arguments.to:
        typed = call_roll(_typed(arguments))
        runs = {each.summary.run_id for each in typed if each.summary}
        for each in (*typed, *(each for each in members if not (each.summary and each.summary.run_id in runs))):
            target = Target(
                Client(each.listing.address, each.listing.port), None if each in typed else each.name or "?"
            )
            silent = UserError("It does not answer. Check its power, its cable and its address.")
            found.setdefault(f"{each.name} ({each.listing.place})", target if each.summary else silent)
    return found


def _chosen(arguments: argparse.Namespace) -> Target:
    return _target(arguments.which, _members(arguments), arguments)


def _target(which: str, members: list[Member], arguments: argparse.Namespace) -> Target:
    which = which.strip()
    answering = [each for each in members if each.summary]
    if not _IP_ADDRESS.fullmatch(which):  # or a stranger could take an address for its name
        if typed := _called(which, call_roll(_typed(arguments))):
            return Target(typed)
        if announced := _called(which, answering):
            return Target(announced, claims=which)
    if len(there := [each.listing for each in answering if each.listing.address == which]) == 1:
        return Target(Client(which, there[0].port))
    if which:
        with suppress(UserError, OSError):
            client = Client.find(which)
            if which == "localhost" or re.search("[.:]", which):
                return Target(client)
            # A bare word may be meant as a node's name, and anything can ask DHCP for that host name.
            return Target(replace(client, host=socket.gethostbyname(which)), claims=which)
    names = ", ".join(each.name for each in answering) or "none"
    raise UserError(f"No node answers to {printable(which)}. Give HOST[:PORT], or a name. Those that answer: {names}.")


def _called(name: str, members: list[Member]) -> Client | None:
    found = [each.listing for each in members if each.summary and each.name.casefold() == name.casefold()]
    if len(found) > 1:
        places = ", ".join(each.place for each in found)
        raise UserError(f"{len(found)} nodes are called {printable(name)}. Name one by its address: {places}.")
    return Client(found[0].address, found[0].port) if found else None


def _members(arguments: argparse.Namespace) -> list[Member]:
    listings = [*_typed(arguments), *asyncio.run(_announced(arguments.interface, arguments.seconds))]
    return call_roll(list({each.place or each.service_name: each for each in listings}.values()))


def _typed(arguments: argparse.Namespace) -> list[Listing]:
    if len(places := arguments.node + arguments.more_nodes) > MAX_NODES:
        raise UserError(f"That is over {MAX_NODES} nodes. Ask them in parts.")
    return list(map(_named, places))


def _named(place: str) -> Listing:
    client = Client.at(place)
    with suppress(UserError):  # it is then listed as unreachable
        client = Client.find(place)
    return Listing(client.host, client.host, client.port)


async def _announced(interface: str | None, listen_s: float) -> list[Listing]:
    if not (
        addresses := [address for each in named_interfaces(interface) if each.running for address in each.addresses]
    ):
        return []
    try:
        directory = Directory(addresses)
    except (OSError, RuntimeError) as error:
        print(f"Cannot ask by mDNS: {error}. Stop what keeps UDP port 5353 to itself.", file=sys.stderr)
        return []
    async with directory.mdns:
        return await directory.look(listen_s)
