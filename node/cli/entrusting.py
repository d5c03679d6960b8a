"""An access code goes only to an address that the user has typed or confirmed: anything can announce any name."""

import getpass
import shlex
import sys
from contextlib import suppress
from dataclasses import dataclass, replace

from node.app.state import CODE_VARIABLE, shared_code
from node.base.errors import UserError
from node.base.wording import printable
from node.tools.client import Client


@dataclass(frozen=True)
class Target:
    client: Client
    claims: str | None = None  # the name that it was found by, if the user did not type its address


def with_code(target: Target, action: list[str]) -> Client:
    """`action` is the command's words between `fleet` and the node."""
    # Never from a flag, which other users of the machine could read.
    if not (code := shared_code()):
        return replace(target.client, access_code=_ask_for_code(target))
    if target.claims and not _is_confirmed(target):
        command = shlex.join(["pixelnode", "fleet", *action, str(target.client)])
        cause = "Anything on the network can take that name, so the access code was not sent."
        raise UserError(f"{_claim(target)} {cause} If that is your node's address, run: {command}")
    return replace(target.client, access_code=code)


def _ask_for_code(target: Target) -> str | None:
    """To type it for the address that is shown confirms that address."""
    if not sys.stdin.isatty():
        raise UserError(f"That needs the node's access code. Set {CODE_VARIABLE}, or run it in a terminal.")
    if target.claims:
        print(f"{_claim(target)} Check that this is your node's address.", file=sys.stderr)
    with suppress(EOFError):
        return getpass.getpass(f"Access code of {target.client}: ")
    return None


def _is_confirmed(target: Target) -> bool:
    if not sys.stdin.isatty():
        return False
    print(f"{_claim(target)} Send the access code there? [y/N] ", end="", file=sys.stderr, flush=True)
    return sys.stdin.readline().strip().lower() in ("y", "yes")


def _claim(target: Target) -> str:
    return printable(f'{target.client} calls itself "{target.claims}".')
