"""What a change of the settings will do, beyond what it says: worked out from the plan before and the plan after."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple, TypeVar

from node.base.answer import Answer
from node.base.wording import TITLES, counted
from node.settings.document import with_changes
from node.settings.output_model import Start
from node.settings.plan import OutputPlan, Plan, compile_text
from node.settings.plan.addresses import Place
from node.settings.plan.sheet import every_patch_warning
from node.settings.plan.strings import StringPlan
from node.settings.problems import BadSettings, KeyPath

MOST_MOVES, MOST_WARNINGS = 100, 20  # that are listed
_Item = TypeVar("_Item")


class Move(Answer, frozen=True):
    output: str
    string: str | None  # none if it is the whole output
    before: str
    after: str
    asked: bool  # the change sets its start, or the first universe


class Consequence(Answer, frozen=True):
    code: str
    message: str
    remedy: str


class Setting(Answer, frozen=True):
    path: list[str | int]
    value: int


class Consequences(Answer, frozen=True):
    harmless: bool  # nothing happens but what was asked for
    moves: list[Move]  # those that were not asked for come first
    move_count: int
    keep: list[Setting]  # further changes that keep the latter where they are; none if they would then overlap
    warnings: list[Consequence]


class _Moved(NamedTuple):
    move: Move
    path: KeyPath  # of the table that takes its start
    old: Place
    new: Place


def consequences(old: Plan, new: Plan, text: str) -> Consequences:
    """`text` is the new plan's. It looks at /dev and may compile again, so it is not for the event loop."""
    moved = sorted(_moves(old, new), key=lambda each: each.move.asked)
    unasked = [each for each in moved if not each.move.asked]
    warnings = [*_network(old, new), *_dark(old, new), *_absent(old, new), *_patch(old, new)]
    return Consequences(
        harmless=not (unasked or warnings),
        moves=[each.move for each in moved[:MOST_MOVES]],
        move_count=len(moved),
        keep=_keep(unasked, old, text),
        warnings=warnings[:MOST_WARNINGS],
    )


def _paired(
    old: Sequence[_Item], new: Sequence[_Item], *marks: Callable[[int, _Item], object]
) -> list[tuple[_Item, _Item]]:
    """Each new one with the old one that it was, by the first of `marks` that they share. None marks nothing."""
    spare, was = dict(enumerate(old)), dict[int, _Item]()
    for mark in marks:
        places = {mark(at, each): at for at, each in reversed(spare.items())}
        for at, each in enumerate(new):
            if at not in was and (key := mark(at, each)) is not None and key in places:
                was[at] = spare.pop(places.pop(key))
    return [(was[at], new[at]) for at in sorted(was)]


def _socket(output: OutputPlan) -> object:
    wiring = output.driver.wiring
    return None if output.driver.name == "virtual" else (output.driver.name, wiring.device, wiring.outlet)


def _outputs(old: Plan, new: Plan) -> list[tuple[OutputPlan, OutputPlan]]:
    """One that is renamed is known by where it is plugged in, or, if it was nowhere, by its place in the list."""
    plugged = {id(each) for each in old.outputs if _socket(each)}
    return _paired(
        old.outputs,
        new.outputs,
        lambda _, each: each.name,
        lambda _, each: _socket(each),
        lambda at, each: None if id(each) in plugged else at,
    )


def _moves(old: Plan, new: Plan) -> Iterator[_Moved]:
    for before, after in _outputs(old, new):
        numbers = {id(each): at for at, each in enumerate(after.strings)}
        is_set = _start(before.settings) != _start(after.settings)
        for was, string in _paired(before.strings, after.strings, lambda _, each: each.settings.name, lambda at, _: at):
            if words := _addresses(old, was.place, new, string.place):
                at, name = numbers[id(string)], string.settings.name if after.settings.strings else None
                is_own = string.settings.is_given and _start(was.settings) != _start(string.settings)
                asked = is_set or is_own or _is_renumbered(was, string)
                move = Move(output=after.name, string=name, before=words[0], after=words[1], asked=asked)
                yield _Moved(move, (*after.path, "strings", at) if at else after.path, was.place, string.place)


def _start(settings: Start) -> list[int | None]:
    return [getattr(settings, key) for key in Start.model_fields]


def _is_renumbered(was: StringPlan, string: StringPlan) -> bool:
    """It has stayed, and only a protocol's first universe or channel is another."""
    one, other = was.place, string.place
    return (one.protocol, one.size, one.start) == (other.protocol, other.size, other.start)


def _addresses(old: Plan, before: Place, new: Plan, after: Place) -> tuple[str, str] | None:
    """In the first protocol in which they differ. The one that it is given in comes first."""
    for protocol in sorted(TITLES, key=lambda each: each != before.protocol):
        if all(getattr(plan.settings.inputs, protocol).enabled for plan in (old, new)):
            one, other = _address(old, before, protocol), _address(new, after, protocol)
            if one != other:
                return one, other
            if protocol != "ddp" and before.size != after.size and max(len(before.numbers), len(after.numbers)) > 1:
                return f"{one}, {before.size} a universe", f"{other}, {after.size} a universe"
    return None


def _address(plan: Plan, place: Place, protocol: str) -> str:
    part = next(place.parts())
    if protocol == "ddp" and part.channels:
        return f"DDP channel {part.channels.start + plan.settings.inputs.ddp.first_channel}"
    if protocol == "ddp" or (number := part.universe.number(protocol)) is None:
        return f"no {TITLES[protocol]} address"
    return f"{TITLES[protocol]} universe {number}, channel {part.slots.start + 1}"


def _keep(unasked: Sequence[_Moved], old: Plan, text: str) -> list[Setting]:
    """A start for the first of each run that has moved as one. The rest follow it."""
    changes: list[tuple[KeyPath, int]] = []
    follows: tuple[Place, Place] | None = None
    for _, path, before, after in unasked:
        if follows != (before.taking(0), after.taking(0)):
            universe, slot = divmod(before.start, before.size)
            by_universe = {f"{before.protocol}_universe": universe, "address": slot + 1}
            keys = by_universe if before.protocol else {"start_channel": before.start + 1}
            changes += (((*path, key), value) for key, value in keys.items())
        follows = before.taking(after.count).after(before.size), after.after(after.size)
    if 0 < len(changes) <= MOST_MOVES:
        with suppress(BadSettings):
            kept = compile_text(with_changes(text, changes), running=old)
            paths = {each.path for each in unasked}
            is_still = not any(each.path in paths for each in _moves(old, kept))
            if is_still and all(each.code == "patch_gap" for each in _patch(old, kept)):
                return [Setting(path=list(path), value=value) for path, value in changes]
    return []


def _told(code: str, message: str, remedy: str) -> Consequence:
    return Consequence(code=code, message=message, remedy=remedy)


def _network(old: Plan, new: Plan) -> Iterator[Consequence]:
    before, after = old.settings, new.settings
    if before.web.port != after.web.port:
        remedy = "xLights uploads only to port 80." if before.web.port == 80 else "Change your bookmarks."
        yield _told("web_port", f"The web UI moves from port {before.web.port} to port {after.web.port}.", remedy)
    if before.node.interface != after.node.interface:
        if after.node.interface:
            remedy = "Senders and browsers on any other network lose the node."
            yield _told("interface", f"The node will use only the interface {after.node.interface}.", remedy)
        else:
            message = f"The node will use every interface, not only {before.node.interface}."
            yield _told("interface", message, "Anyone on those networks can then send to it.")
    if lost := [each for each in before.web.hosts if each not in after.web.hosts]:
        yield _told("web_hosts", f"The web UI will not open as {', '.join(lost)}.", "Use the node's IP address.")
    for protocol, title in TITLES.items():
        if getattr(before.inputs, protocol).enabled and not getattr(after.inputs, protocol).enabled:
            yield _told("input_off", f"{title} is switched off.", f"A sender of {title} will light nothing.")


def _dark(old: Plan, new: Plan) -> Iterator[Consequence]:
    pairs = _outputs(old, new)
    staying = {before.name for before, _ in pairs}
    for output in (each for each in old.outputs if each.name not in staying):
        what = counted(output.channel_count, "slot") if output.is_raw else counted(output.pixels, "pixel")
        yield _told("output_gone", f"Output {output.name} is removed.", f"Nothing will be sent to its {what}.")
    for before, after in pairs:
        if _socket(before) and not _socket(after):
            yield _told("output_dark", f"Output {after.name} goes dark.", "It becomes virtual, which lights nothing.")
        elif before.settings.brightness and not after.settings.brightness:
            yield _told("output_dark", f"Output {after.name} goes dark.", "Its brightness is 0%.")


def _absent(old: Plan, new: Plan) -> Iterator[Consequence]:
    """Of the devices that an output is newly put on."""
    known = {(after.name, line.wiring.device) for before, after in _outputs(old, new) for line in before.drivers}
    users: dict[str, list[str]] = {}
    for output in new.outputs:
        for device in (line.wiring.device for line in output.drivers):
            if device and device.startswith("/") and (output.name, device) not in known:
                users.setdefault(device, []).append(output.name)
    for device, names in users.items():
        if not Path(device).exists():
            who = f"output {names[0]} stays" if len(names) == 1 else f"{len(names)} outputs stay"
            remedy = "Plug it in or turn it on, or pick another port. The node keeps trying."
            yield _told("device_absent", f"The node has no {device}, so {who} dark.", remedy)


def _patch(old: Plan, new: Plan) -> Iterator[Consequence]:
    standing = set(every_patch_warning(old))
    yield from (Consequence.model_validate(each) for each in every_patch_warning(new) if each not in standing)
