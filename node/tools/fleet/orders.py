"""The few things that all nodes can be told at once, and what came of it at each. It blocks."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple, TypeVar

from node.base.answer import Answer
from node.base.errors import Refused, UserError
from node.tools.client import Client
from node.tools.fleet.roll import NO_ANSWER
from node.tools.fleet.summary import Remark

PATIENCE_S = 2.0
Given = TypeVar("Given")
Made = TypeVar("Made")


class Order(NamedTuple):
    method: str
    path: str  # below /api/v1/
    body: dict[str, object] | None = None


class Outcome(Answer, frozen=True):
    name: str
    address: str
    problem: Remark | None  # null if it was done


TRY_CODE = Order("POST", "access")


def blackout(on: bool) -> Order:
    return Order("PUT", "master", {"blackout": on})


def lock(on: bool) -> Order:
    return Order("PUT", "lock", {"on": on})


def scene(name: str | None) -> Order:
    """A scene ends by going back to the schedule: a stop would leave the rest of its slot dark."""
    return Order("PUT", "play", {"name": name}) if name else Order("POST", "schedule/resume")


def forget(node_id: str) -> Order:
    return Order("PUT", "fleet/forget/here", {"id": node_id})


def give(order: Order, client: Client) -> Remark | None:
    """Gives the problem, if there is one."""
    try:
        client.request(order.method, f"/api/v1/{order.path}", order.body)
    except UserError as error:
        return problem_of(error)
    return None


def problem_of(error: UserError) -> Remark:
    """In words for someone who is not at that node."""
    if not isinstance(error, Refused):
        return NO_ANSWER
    if error.code == "no_such_route":
        return Remark(code="too_old", message="Its version cannot do this.", remedy="Update pixelnode on it.")
    if error.code == "no_such_sequence":  # what a node takes any name for that it does not know
        return Remark(code="no_such_scene", message="It has no scene of that name.", remedy="Add one in its web UI.")
    if error.code == "wrong_code":
        return Remark(code=error.code, message="That is not its access code.", remedy="Confirm it with its own code.")
    return Remark.model_validate(error)


def at_once(job: Callable[[Given], Made], items: Sequence[Given]) -> list[Made]:
    """A thread for each, so that none waits for a dead node."""
    with ThreadPoolExecutor(len(items) or 1, "fleet") as pool:
        return list(pool.map(job, items))
