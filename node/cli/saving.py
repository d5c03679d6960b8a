"""What new settings will do and what they did, for a terminal."""

import json
import sys
import time
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from node.base.errors import Refused, UserError
from node.base.wording import printable
from node.settings.consequences import Consequences
from node.tools.client import Client

_MOST_MOVES = 12
_START_S, _LOOK_S = 10.0, 0.1


def lines_of(consequences: Consequences) -> Iterator[str]:
    yield from (printable(f"{each.message} {each.remedy}") for each in consequences.warnings)
    for move in consequences.moves[:_MOST_MOVES]:
        who = f"String {move.string} of {move.output}" if move.string else f"Output {move.output}"
        yield printable(f"{who} moves from {move.before} to {move.after}.")
    if consequences.move_count > _MOST_MOVES:
        yield f"And {consequences.move_count - _MOST_MOVES} more move."


def foreseen(client: Client, file: bytes, headers: dict[str, str]) -> Consequences | None:
    """Raises what a restore of the file would. None if the node cannot tell."""
    try:
        answer = client.content("POST", "/api/v1/config.toml/check", file, headers)
        return Consequences.model_validate(json.loads(answer)["consequences"])
    except Refused as refused:
        if refused.code != "no_such_route":
            raise
    except (ValueError, LookupError, TypeError, RecursionError):
        pass
    return None


def agree(consequences: Consequences) -> None:
    """Prints them. In a terminal it asks too, unless they are harmless."""
    for line in lines_of(consequences):
        print(f"! {line}", flush=True)
    if not consequences.harmless and sys.stdin.isatty():
        print("Go on? [y/N] ", end="", file=sys.stderr, flush=True)
        if sys.stdin.readline().strip().lower() not in ("y", "yes"):
            raise UserError("Nothing has changed.")


def not_running(client: Client) -> list[str]:
    """A line for each output that does not run, once the node has tried their devices."""
    deadline_s = time.monotonic() + _START_S
    try:
        while True:
            status = _status(client, deadline_s)
            starting = [each["name"] for each in status["outputs"] if each.get("starting")]
            if not starting or time.monotonic() > deadline_s:
                break
            time.sleep(_LOOK_S)
        faulty = tuple(f"Output {each['name']}" for each in status["outputs"] if each["state"] == "fault")
        faults = [f"{each['message']} {each['remedy']}" for each in status["findings"]]
        return [
            *(printable(each) for each in faults if each.startswith(faulty)),
            *(printable(f"Output {name} has not started yet.") for name in starting),
        ]
    except (UserError, LookupError, TypeError, AttributeError):
        return [f"It gives no status at {client} now, so its outputs are not checked."]


def _status(client: Client, deadline_s: float) -> Any:
    """A web server that moves to another port takes a moment to open it."""
    while time.monotonic() < deadline_s:
        with suppress(UserError):
            return client.request("GET", "/api/v1/status")
        time.sleep(_LOOK_S)
    return client.request("GET", "/api/v1/status")
