"""Whether a sequence holds a node's channels. Both are merged ranges of the show's, from 0."""

from collections.abc import Sequence

from node.base.ranges import gaps
from node.base.wording import span
from outputs.findings import Finding


def lacks_all(held: Sequence[range], ours: Sequence[range]) -> bool:
    return list(gaps(ours, held)) == list(ours)


def shortfall(name: str, held: Sequence[range], ours: Sequence[range], first_channel: int) -> Finding | None:
    """Gaps inside a sparse file are normal: xLights leaves out the models that a sequence does not have."""
    if not ours:
        return None
    if lacks_all(held, ours):
        code, lack = "sequence_misses_node", f"none of this node's, {told(ours)}"
    elif beyond := list(gaps(ours, [range(held[0].start, held[-1].stop)])):
        code, lack = "sequence_lacks_channels", f"not this node's {told(beyond)}, which stay dark"
    else:
        return None
    if (start := held[0].start + 1) != first_channel:
        remedy = f"If this node starts where the file does, set shows.first_channel = {start}."
    else:
        remedy = "Set shows.first_channel to this node's start channel in xLights."
    remedy += " Give a string that lies elsewhere its show_channel. If those are right, render and upload it again."
    return Finding(code, f"{name} has channels {told(held)}, and {lack}.", remedy)


def told(channels: Sequence[range]) -> str:
    return ", ".join(span(each.start + 1, each.stop) for each in channels[:4]) + " and more" * (len(channels) > 4)
