"""`pixelnode export qlcplus`."""

import argparse
from ipaddress import IPv4Address
from pathlib import Path

from node.base.errors import UserError
from node.base.files import write_whole
from node.base.interfaces import interfaces
from node.base.wording import printable
from node.cli.options import word
from node.settings.plan import load
from node.tools.qlcplus.link import PROTOCOLS, Link
from node.tools.qlcplus.workspace import OLDEST, VERSIONS, workspace


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", type=Path, metavar="FILE", help="the node's settings file")
    add("--to", type=Path, metavar="WORKSPACE", help="the file to write (default: FILE's name with .qxw, here)")
    add("--force", action="store_true", help="replace that file if it exists")
    add("--address", type=_address, help="the node's IPv4 address (default: this machine's)")
    add("--protocol", type=word, choices=PROTOCOLS, help="default: artnet, unless sacn reaches more outputs")
    add("--sender", type=_address, metavar="ADDRESS", help="the IPv4 address of QLC+'s computer, which sACN needs")
    add("--for-version", type=_version, choices=VERSIONS, default=OLDEST, help="the oldest QLC+ that is to open it")


def run(arguments: argparse.Namespace) -> int:
    plan = load(arguments.file)
    address = arguments.address or _own_address(plan.settings.node.interface, arguments.sender)
    made = workspace(Link.of(plan, address, arguments.sender, arguments.protocol), arguments.for_version)
    path = arguments.to or Path(f"{arguments.file.stem}.qxw")
    _write(path, made.content, arguments.file, arguments.force)
    print(printable(f"Wrote {path}. {made.summary}"))
    if not arguments.address:
        print("That address is this machine's. If the node runs elsewhere, export again with --address.")
    for warning in made.warnings:
        print(printable(f"Warning: {warning}"))
    print("Open it in QLC+, switch to Operate mode, and press a Test button.")
    return 0


def _address(text: str) -> IPv4Address:
    try:
        address = IPv4Address(text.strip())
    except ValueError:
        address = None
    if not address or address.is_multicast or address.is_unspecified or address.is_reserved:
        raise argparse.ArgumentTypeError(f"{text!r} will not do. QLC+ needs one machine's IPv4 address, as 10.0.0.9.")
    return address


def _version(text: str) -> str:
    """As QLC+ shows it, such as 4.14.1."""
    return next((each for each in VERSIONS if f"{text}.".startswith(f"{each}.")), text)


def _own_address(interface: str | None, sender: IPv4Address | None) -> IPv4Address:
    """The one that faces the sender or, failing that, the only one that leads anywhere."""
    own = [address for each in interfaces(interface) if each.running for address in each.addresses]
    choices = (
        [each for each in own if sender and sender in each.network][:1]
        or [each for each in own if not each.is_loopback]
        or ([] if sender else own[:1])
    )
    if len(choices) == 1:
        return choices[0].ip
    found = " and ".join(str(each.ip) for each in choices) or "no address"
    where = f" on {interface}" if interface else ""
    raise UserError(f"This machine has {found}{where}. Say with --address where QLC+ finds the node.")


def _write(path: Path, content: bytes, settings: Path, force: bool) -> None:
    try:
        if path.exists() and (path.samefile(settings) or not path.is_file()):
            what = "the settings file" if path.is_file() else "not a file"
            raise UserError(f"{path} is {what}. Name a file for the workspace with --to.")
        if (path.exists() or path.is_symlink()) and not force:
            raise UserError(f"{path} exists, and may hold a show. Name another with --to, or replace it with --force.")
        write_whole(path, content)
    except OSError as error:
        raise UserError(f"Cannot write {path}: {error.strerror}. Name a file in a folder of yours with --to.") from None
