"""Gives each device one thread, which it keeps when the settings change."""

import time
from collections import defaultdict
from collections.abc import Iterable, Sequence

from outputs.thread import DeviceThread, Lane


class Devices:
    def __init__(self) -> None:
        self.threads: list[DeviceThread] = []
        # Those that have no lanes any more may still be sending black, and hold their device meanwhile.
        self._leaving: dict[DeviceThread, Lane] = {}

    def serve(self, lanes: Iterable[Lane]) -> None:
        """These and no others, from now on. A device whose lanes are the same is not touched. Waits for none."""
        unclaimed = {thread: lane for thread, lane in self._leaving.items() if thread.is_running}
        named = {_name(lane): thread for thread, lane in unclaimed.items()}
        for thread in self.threads:
            unclaimed[thread] = thread.lanes[0]
            named |= {_name(lane): thread for lane in thread.lanes}
        served, unknown = {}, []
        for group in _by_device(lanes):
            if known := next((each for lane in group if (each := named.get(_name(lane))) in unclaimed), None):
                del unclaimed[known]
                served[known] = group
            else:
                unknown.append(group)
        # The same device under another name must not be opened before it is closed.
        at_place = {_place(lane): thread for thread, lane in unclaimed.items()} if unknown else {}
        for group in unknown:
            before = at_place.pop(_place(group[0]), None) if at_place else None
            served[before or DeviceThread()] = group
        self.threads = list(served)
        self._leaving = {thread: lane for thread, lane in unclaimed.items() if thread not in served}
        for thread in (*self._leaving, *served):
            thread.serve(served.get(thread, ()))

    def close(self, timeout_s: float) -> None:
        """Ends all lanes in black, and waits until that has left."""
        self.serve(())
        deadline_s = time.monotonic() + timeout_s
        for thread in self._leaving:
            thread.join(max(0, deadline_s - time.monotonic()))


def _by_device(lanes: Iterable[Lane]) -> Iterable[Sequence[Lane]]:
    groups: dict[object, list[Lane]] = defaultdict(list)
    for lane in lanes:
        wiring = lane.driver.wiring
        names = frozenset(each.device for each in (wiring, *wiring.neighbours))
        groups[names if wiring.device else lane].append(lane)
    return groups.values()


def _name(lane: Lane) -> tuple[str, str]:
    """Of its device, as the settings have it; neighbours may each use another. One with none goes by its own."""
    device = lane.driver.wiring.device
    return ("device", device) if device else ("lane", lane.name)


def _place(lane: Lane) -> object:
    """Slower than `_name`, as it asks the file system."""
    device = lane.driver.wiring.device
    return lane.driver.place(device) if device else type(lane.driver)
