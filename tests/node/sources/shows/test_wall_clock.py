"""The clock of a node that has no time server."""

import time
from types import SimpleNamespace

import pytest

from node.sources.shows import wall_clock
from node.sources.shows.wall_clock import WallClock
from tests.support.simulated import Auditorium, simulated

EVENING_S = 1_827_943_200.0  # 2027-12-04T18:00Z


@pytest.fixture
def kernel(monkeypatch):
    """adjtimex gives 5 until a time server has set the clock."""
    kernel = SimpleNamespace(answer=5, boot="first", adjtimex=lambda _: kernel.answer)
    monkeypatch.setattr(wall_clock, "_libc", lambda: kernel)
    monkeypatch.setattr(wall_clock, "_boot_id", lambda: kernel.boot)
    return kernel


@pytest.mark.parametrize(
    ("answer", "trust"), [(0, "synchronised"), (1, "synchronised"), (5, "untrusted"), (-1, "untrusted")]
)
def test_the_machines_time_counts_also_if_it_is_not_trusted(kernel, answer, trust):
    kernel.answer, clock = answer, WallClock(SimpleNamespace(clock=None))
    assert clock.trust == trust and clock.now() == pytest.approx(time.time(), abs=60)
    assert [each.code for each in clock.findings()] == ["clock_untrusted"] * (trust == "untrusted")


@pytest.mark.parametrize("event", [{"answer": 0}, {"boot": "second"}])
def test_a_browsers_time_outlasts_a_restart_but_not_a_time_server_or_a_reboot(kernel, monkeypatch, event):
    kept = SimpleNamespace(clock=None)
    WallClock(kept).take(EVENING_S)
    monkeypatch.setattr(wall_clock, "time", SimpleNamespace(**vars(time) | {"time": lambda: 1e9}))
    clock = WallClock(kept)
    assert (clock.trust, clock.findings()) == ("browser", []) and clock.now() == pytest.approx(EVENING_S, abs=60)
    vars(kernel).update(event)
    assert clock.now() == 1e9 and kept.clock is None


@pytest.mark.parametrize("booted_s", [None, "x", float("nan"), 1e300, -1e15])
def test_a_damaged_state_is_passed_over(kernel, booted_s):
    assert WallClock(SimpleNamespace(clock={"boot_id": "first", "booted_s": booted_s})).trust == "untrusted"


@simulated
async def test_a_boot_with_a_stale_clock_plays_by_it_and_puts_itself_right_when_the_time_comes():
    row = '[[schedule]]\nplay = "{}"\nstart = "{}"\nend = "{}"\n'.format
    keys = '[shows]\ntimezone = "UTC"\n' + row("day", "08:00", "17:00") + row("night", "17:00", "23:00")
    room = Auditorium({"day": 60.0, "night": 60.0}, keys, "2027-11-01T09:00Z")
    await room.watch(0.5)
    room.set_clock("2027-12-04T18:00Z")
    room.director.review()
    await room.watch(0.2)
    assert room.order == "dn"
