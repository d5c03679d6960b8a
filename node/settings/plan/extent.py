"""Checks that what the strings and controls read fits the node and the protocols."""

from collections import defaultdict

from node.base.ranges import merged
from node.base.wording import TITLES
from node.settings.model import MAX_UNIVERSES
from node.settings.output_model import MAX_CHANNELS
from node.settings.plan.whole import Plan
from node.settings.problems import Problems
from protocols import UNIVERSES


def check_extent(plan: Plan, problems: Problems) -> None:
    end = max((place.start + place.packed for place in plan.places if not place.protocol), default=0)
    if end > MAX_CHANNELS:
        remedy = "Give those past it a sacn_universe or an artnet_universe."
        problems.add(("outputs",), f"They end at channel {end}, and a node has {MAX_CHANNELS}.", remedy)
    elif (count := _fewest_universes(plan)) > MAX_UNIVERSES or (count := len(plan.space.universes)) > MAX_UNIVERSES:
        remedy = f"Keep to {MAX_UNIVERSES}: raise inputs.channels_per_universe, or use a second node."
        problems.add(("outputs",), f"They read {count} universes.", remedy)
    else:
        for protocol in UNIVERSES:
            _check_last_universe(plan, protocol, problems)
            _check_packings(plan, protocol, problems)


def _fewest_universes(plan: Plan) -> int:
    """Without going through them, as there may be millions."""
    numbers = defaultdict(list)
    for place in plan.places:
        numbers[place.protocol, place.size].append(place.numbers)
    return max(sum(map(len, merged(each))) for each in numbers.values())


def _check_last_universe(plan: Plan, protocol: str, problems: Problems) -> None:
    inputs, highest = getattr(plan.settings.inputs, protocol), UNIVERSES[protocol][-1]
    cause = f"would end in universe {{}}, past the protocol's last, {highest}."
    by_channel = [place.numbers[-1] for place in plan.places if not place.protocol]
    if inputs.enabled and by_channel and (last := inputs.first_universe + max(by_channel)) > highest:
        problems.add(("inputs", protocol, "first_universe"), f"The outputs {cause.format(last)}", "Start lower.")
    for output in plan.outputs:
        for place in filter(None, (*(string.place for string in output.strings), output.currents_place)):
            if place.protocol == protocol and place.numbers[-1] > highest:
                problems.add(
                    (*output.path, f"{protocol}_universe"), f"It {cause.format(place.numbers[-1])}", "Start lower."
                )


def _check_packings(plan: Plan, protocol: str, problems: Problems) -> None:
    """A sender fills a universe in one way."""
    sizes = defaultdict(set)
    for universe in plan.space.universes:
        sizes[universe.number(protocol)].add(universe.size)
    for output in plan.outputs:
        for place in (string.place for string in output.strings):
            if place.protocol == protocol and place.size != place.numbering.size:
                for number in (number for number in place.numbers if len(sizes[number]) > 1):
                    other = min(sizes[number] - {place.size})
                    cause = f"{TITLES[protocol]} universe {number} is also read with {other} channels a universe."
                    problems.add((*output.path, "channels_per_universe"), cause, "Give it universes of its own.")
