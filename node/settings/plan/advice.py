"""What to enter in a sender so that it sends what the node reads. The web UI and the start-up greeting show it."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from node.base.wording import TITLES, numbered, span, spans
from node.settings.plan.addresses import Universe
from node.settings.plan.whole import Plan
from protocols import UNIVERSES

_MOST_SHOWN = 8  # of controllers, runs of channels, and names


@dataclass(frozen=True)
class Reading:
    """What the node reads of one protocol."""

    title: str
    text: str


@dataclass(frozen=True)
class Entry:
    """One dialog's worth. The node's IP address goes before these fields, as only a client knows the right one."""

    fields: dict[str, str]
    note: str = ""


@dataclass(frozen=True)
class Setup:
    how: str
    entries: Sequence[Entry] = ()
    note: str = ""


@dataclass(frozen=True)
class Advice:
    reads: list[Reading]
    xlights: Setup
    qlcplus: Setup


def advice(plan: Plan) -> Advice:
    return Advice(readings(plan), _xlights(plan), _qlcplus(plan))


def readings(plan: Plan) -> list[Reading]:
    """Of each protocol that is switched on and reaches something."""
    found = []
    for protocol in _enabled(plan):
        if universes := [each for each in plan.space.universes if _reaches(protocol, each)]:
            text = _ddp_channels(plan) if protocol == "ddp" else _universes(plan, protocol, universes)
            settings = getattr(plan.settings.inputs, protocol)
            if settings.port != type(settings).model_fields["port"].default:
                text += f"; on UDP port {settings.port}, which is not the usual one"
            if missed := _outputs_reading(plan, set(plan.space.universes).difference(universes)):
                text += f"; not for {missed}"
            found.append(Reading(TITLES[protocol], text))
    return found


def _enabled(plan: Plan) -> list[str]:
    return [each for each in TITLES if getattr(plan.settings.inputs, each).enabled]


def _reaches(protocol: str, universe: Universe) -> bool:
    return (universe.first_channel if protocol == "ddp" else universe.number(protocol)) is not None


def _ddp_channels(plan: Plan) -> str:
    first = plan.settings.inputs.ddp.first_channel
    runs = ", ".join(span(first + each.start, first + each.stop - 1) for each in plan.channels[:_MOST_SHOWN])
    return f"channels {runs}{' and more' * (len(plan.channels) > _MOST_SHOWN)}"


def _universes(plan: Plan, protocol: str, universes: list[Universe]) -> str:
    by_size = _by_size(plan, protocol, universes).items()
    return "; ".join(f"{numbered('universe', numbers)}, {size} channels each" for size, numbers in by_size)


def _by_size(plan: Plan, protocol: str, universes: list[Universe]) -> dict[int, list[int]]:
    numbers = defaultdict(list)
    for each in universes:
        numbers[plan.space.length(each)].append(_position(protocol, each))
    return numbers


def _position(protocol: str, universe: Universe) -> int:
    """Its number; for DDP, which one it is of the node's channels."""
    return (universe.first_channel or 0) // universe.size if protocol == "ddp" else universe.number(protocol) or 0


def _outputs_reading(plan: Plan, universes: set[Universe]) -> str:
    """Such as "outputs a, b"; empty for none."""
    names = [
        name
        for name, reads in plan.reads.items()
        if universes and any(part.universe in universes for run in reads for part in plan.space.parts(run))
    ]
    more = " and more" * (len(names) > _MOST_SHOWN)
    return f"output{'s' * (len(names) > 1)} {', '.join(names[:_MOST_SHOWN])}{more}" if names else ""


def _share_out(plan: Plan, protocols: list[str]) -> tuple[dict[str, list[Universe]], str]:
    """Each universe to one of those that are on: to as few as can be, else to the first. With a note on the rest."""
    left, shares = set(plan.space.universes), dict[str, list[Universe]]()
    usable = [each for each in protocols if each in _enabled(plan)]
    while left and usable:
        best = max(usable, key=lambda protocol: sum(_reaches(protocol, each) for each in left))
        usable.remove(best)
        if reached := sorted((each for each in left if _reaches(best, each)), key=lambda each: _position(best, each)):
            shares[best] = reached
            left.difference_update(reached)
    needed = " or ".join(TITLES[protocol] for protocol in UNIVERSES if any(_reaches(protocol, each) for each in left))
    missed = _outputs_reading(plan, left) or "the dimmer and current channels"
    return shares, f"For {missed}, enable {needed} in Settings." if left else ""


def _named_first(plan: Plan) -> list[str]:
    """Whoever has numbered the outputs in one protocol means to send that."""
    named = {place.protocol for place in plan.places}
    return sorted(UNIVERSES, key=lambda protocol: protocol not in named)


def _runs(protocol: str, universes: list[Universe]) -> list[list[Universe]]:
    """Of consecutive universes of one size."""
    runs: list[list[Universe]] = []
    for each in universes:
        if runs and (_position(protocol, runs[-1][-1]) + 1, runs[-1][-1].size) == (
            _position(protocol, each),
            each.size,
        ):
            runs[-1].append(each)
        else:
            runs.append([each])
    return runs


def _xlights(plan: Plan) -> Setup:
    """DDP is its own choice, but would send every channel before and between those that are read."""
    is_dense = all(each.first_channel == index * each.size for index, each in enumerate(plan.space.universes))
    shares, unreached = _share_out(plan, ["ddp", *UNIVERSES] if is_dense else [*_named_first(plan), "ddp"])
    runs = [(protocol, run) for protocol, universes in shares.items() for run in _runs(protocol, universes)]
    if not runs:
        return Setup(unreached)
    how = f"Controllers tab: Add Ethernet{' once for each of these' * (len(runs) > 1)}, and enter:"
    more = f"And {len(runs) - _MOST_SHOWN} more: see where each string starts." * (len(runs) > _MOST_SHOWN)
    note = " ".join(filter(None, (more, "Then switch on Output To Lights.", unreached)))
    return Setup(how, [_controller(plan, *each) for each in runs[:_MOST_SHOWN]], note)


def _controller(plan: Plan, protocol: str, run: list[Universe]) -> Entry:
    first, size = _position(protocol, run[0]), run[0].size
    if protocol != "ddp":
        name = "E131" if protocol == "sacn" else "ArtNet"
        numbers = {"Start Universe": str(first), "Universe Count": str(len(run)), "Channels per Universe": str(size)}
        return Entry({"Protocol": name, **numbers})
    start, limit = first * size, (first + len(run)) * size
    stop = max(each.stop for each in plan.channels if each.stop <= limit)
    channel = plan.settings.inputs.ddp.first_channel + start
    fields = {"Protocol": "DDP", "Channels": str(stop - start), "Keep Channel Numbers": "on" if channel > 1 else "off"}
    return Entry(fields, f"The controller must start at channel {channel}." * (channel > 1))


def _qlcplus(plan: Plan) -> Setup:
    shares, unreached = _share_out(plan, _named_first(plan))
    if not shares:
        return Setup(f"It sends no DDP. {unreached}")
    entries = [
        _patch(protocol, size, numbers)
        for protocol, universes in shares.items()
        for size, numbers in _by_size(plan, protocol, universes).items()
    ]
    rows = (
        "An RGB Panel keeps its rows whole: for one, set the node's channels per universe to the rows that fit, "
        "such as 480 for rows of 32."
    )
    return Setup("Or, in the Inputs/Outputs tab, for each universe:", entries, f"{rows} {unreached}".strip())


def _patch(protocol: str, size: int, numbers: list[int]) -> Entry:
    plugin, unicast = ("E1.31", {"Multicast": "off"}) if protocol == "sacn" else ("ArtNet", {})
    fields = {"Output": plugin, **unicast, f"{plugin} Universe": spans(numbers), "Transmission Mode": "Full"}
    return Entry(fields, f"Use channels 1–{size} of each.")
