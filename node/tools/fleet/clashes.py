"""What is wrong only between nodes: one name twice, and the same channels twice."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice

from node.base.wording import TITLES, spans
from node.tools.fleet.summary import WITH_UNIVERSES, Summary
from outputs.findings import Finding

MAX_OF_A_KIND = 20
_MOST_NAMED = 6


def clashes(nodes: Mapping[str, Summary]) -> list[Finding]:
    """`nodes` are by address."""
    kinds = (_names(nodes), *(_channels(nodes, protocol) for protocol in WITH_UNIVERSES))
    return [finding for kind in kinds for finding in islice(kind, MAX_OF_A_KIND)]


def _names(nodes: Mapping[str, Summary]) -> Iterator[Finding]:
    places = defaultdict(list)
    for place, summary in nodes.items():
        places[summary.name.casefold()].append(place)
    for same in places.values():
        if len(same) > 1:
            message = f'{len(same)} nodes are called "{nodes[same[0]].name}": {_listed(same)}.'
            yield Finding("duplicate_name", message, "Give each its own node.name.")


def _channels(nodes: Mapping[str, Summary], protocol: str) -> Iterator[Finding]:
    """Nodes may share a universe, but not a channel. One that is being sent only other protocols is left out."""
    read: dict[int, dict[str, int]] = defaultdict(lambda: defaultdict(int))  # by universe and node, a bit a channel
    for place, summary in nodes.items():
        if protocol in summary.protocols or not summary.protocols:
            for universe, first, last in summary.patch.get(protocol, ()):
                read[universe][place] |= (2 << last) - (1 << first)
    universes = defaultdict(list)
    for universe, readers in sorted(read.items()):
        once = twice = 0
        for channels in readers.values():
            once, twice = once | channels, twice | once & channels
        if twice:
            universes[tuple(place for place, channels in readers.items() if channels & twice)].append(universe)
    for places, numbers in universes.items():
        which = f"universes {spans(numbers)} are" if numbers[1:] else f"universe {numbers[0]} is"
        who = _listed([f"{nodes[place].name} ({place})" for place in places])
        remedy = f"Unless that is meant, change inputs.{protocol}.first_universe, or switch off what is not used."
        yield Finding("patched_twice", f"{TITLES[protocol]} {which} patched on more than one node: {who}.", remedy)


def _listed(names: Sequence[str]) -> str:
    more = len(names) - _MOST_NAMED
    return ", ".join(names[:_MOST_NAMED]) + f" and {more} more" * (more > 0)
