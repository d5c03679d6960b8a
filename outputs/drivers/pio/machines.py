"""Shares the lanes out among the four state machines.

A machine writes to every pin from its first to its last. That is harmless to a pin with another function, and to a
lane that rests, so machines whose pins lie between each other's take turns.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import product

from outputs.driver import Wiring
from outputs.drivers.pio.program import timing_of
from outputs.findings import Refusal
from outputs.lane_timing import Timing

MACHINES = 4
_GOOD_MARGIN_NS = 20  # on the high times: chips share a machine with less only if the machines would run out


@dataclass(frozen=True)
class Machine:
    lanes: Sequence[Wiring]  # by rising pin
    timing: Timing

    @property
    def pins(self) -> range:
        return range(self.lanes[0].outlet, self.lanes[-1].outlet + 1)

    @property
    def buffer_bytes(self) -> int:
        """A word for each bit, and one more wherever a lane begins or ends."""
        cuts = {0, *(each.delay_bytes for each in self.lanes), *map(_end, self.lanes)}
        return 4 * (8 * max(cuts) + len(cuts) - 1)

    @property
    def frame_s(self) -> float:
        return self.timing.frame_s(max(map(_end, self.lanes)))


Turns = Sequence[Sequence[Machine]]


def share_out(lanes: Iterable[Wiring]) -> Turns:
    """The machines that play at once, turn by turn. Raises Refusal."""
    lanes = sorted(lanes, key=lambda each: each.outlet)
    for may_interleave, margin_ns in product((False, True), (_GOOD_MARGIN_NS, 0)):
        machines = _group(lanes, margin_ns, may_interleave)
        if len(machines) <= MACHINES:
            return _turns(machines)
    named = ", ".join(f"{each.lanes[0].chip.name} on GPIO {each.pins.start}" for each in machines)
    cause = f"The PIO block makes {MACHINES} timings at once, and these chips need {len(machines)}: {named}."
    raise Refusal("chip", cause, "Move the outputs of one of them to another driver.")


def frame_s(turns: Turns) -> float:
    return sum(max(machine.frame_s for machine in turn) for turn in turns)


def _group(lanes: Sequence[Wiring], margin_ns: int, may_interleave: bool) -> list[Machine]:
    machines: list[Machine] = []
    for lane in lanes:
        for at in range(len(machines))[0 if may_interleave else -1 :]:
            if joined := _joined(machines[at], lane, margin_ns):
                machines[at] = joined
                break
        else:
            machines.append(_alone(lane))
    return machines


def _joined(machine: Machine, lane: Wiring, margin_ns: int) -> Machine | None:
    lanes = [*machine.lanes, lane]
    if any(lane.chip.name == each.chip.name and lane.fastest <= each.fastest for each in machine.lanes):
        return Machine(lanes, machine.timing)
    chips = {each.chip.name: each.chip for each in lanes}.values()
    if not (timing := timing_of(chips, fastest=any(each.fastest for each in lanes))):
        return None
    zero_ns, one_ns, _ = timing.pulses_ns
    least_ns = min(min(chip.zero_high_ns.margin(zero_ns), chip.one_high_ns.margin(one_ns)) for chip in chips)
    return Machine(lanes, timing) if least_ns >= margin_ns else None


def _alone(lane: Wiring) -> Machine:
    if not (timing := timing_of([lane.chip], fastest=lane.fastest)):
        cause = f"The PIO block cannot make the pulses of the {lane.chip.name} on GPIO {lane.outlet}."
        raise Refusal("chip", cause, "Check its windows: each needs to be about 20 ns wide, or more for a slow chip.")
    return Machine([lane], timing)


def _turns(machines: Sequence[Machine]) -> Turns:
    """`machines` come by rising first pin."""
    turns: list[list[Machine]] = []
    for machine in machines:
        if turn := next((each for each in turns if each[-1].pins.stop <= machine.pins.start), None):
            turn.append(machine)
        else:
            turns.append([machine])
    return turns


def _end(lane: Wiring) -> int:
    return lane.delay_bytes + lane.chip.frame_bytes(lane.pixels)
