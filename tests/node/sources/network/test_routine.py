"""With routines or without, the same packets give the same frames and leave the same tables."""

import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support.reception import BACKUP, MAIN, Desk, picture

KEYS = 'on_loss = "blackout"\n[inputs]\nchannels_per_universe = 12'
PIXELS = (3, 7, 6, 4)  # five universes, of which the outputs share some


class RoutineDesk(Desk):
    """Goes about it as the server does."""

    taken = 0

    def raw(self, protocol, datagram, sender=MAIN):
        rules, routines = getattr(self.receiver, protocol), self.receiver.routines
        if rules.routine.take(datagram, sender, self.now):
            self.taken += 1
        else:
            routines.end(self.now)
            super().raw(protocol, datagram, sender)
            routines.begin(rules, self.now)

    def wait(self, seconds):
        if seconds and (self.is_open() or self.receiver.deadline() <= self.now + seconds):
            self.receiver.routines.end(self.now)
        super().wait(seconds)

    def is_open(self):
        return self.receiver.sacn.routine.is_open or self.receiver.artnet.routine.is_open


def tables(desk):
    desk.receiver.routines.end(desk.now)
    frames = desk.receiver.frames
    streams = [stream for source in desk.receiver.sources.by_key.values() for stream in source.streams.values()]
    return (
        desk.outputs,
        desk.receiver.deadline(),
        dict(desk.receiver.drops.totals),
        [(each.number, each.missing, each.came, each.ended_s, each.lopsided) for each in frames.all],
        [(each.levels, each.sequence, each.packets, each.gaps, each.last_s) for each in streams],
        [share.number for each in streams for share in each.shares],
    )


def pair():
    return Desk(*PIXELS, keys=KEYS), RoutineDesk(*PIXELS, keys=KEYS)


@pytest.mark.parametrize("protocol", ["sacn", "artnet"])
def test_a_steady_console_in_any_order_and_through_the_wrap_is_nearly_all_routine(protocol):
    plain, quick = desks = pair()
    for frame in range(600):
        for desk in desks:
            desk.send(protocol, picture(frame, 20), size=12, order=random.Random(frame).sample(range(5), 5))
            desk.wait(1 / 30)
    assert tables(quick) == tables(plain) and len(quick.shown) >= 600
    assert quick.taken > 0.9 * 5 * 600
    [source] = quick.receiver.sources.by_key.values()
    assert [round(each.rate_hz(quick.now)) for each in source.streams.values()] == [30] * 5


_UPSETS = st.fixed_dictionaries(
    {},
    optional={
        "lose": st.integers(0, 4),
        "order": st.lists(st.integers(0, 4), max_size=7),
        "sender": st.sampled_from([MAIN, BACKUP]),
        "protocol": st.sampled_from(["sacn", "artnet", "ddp"]),
    },
)
_SCENES = st.tuples(st.integers(0, 45), _UPSETS, st.sampled_from([0, 0.004, 0.03, 0.5, 3, 11]), st.integers(0, 9))


@given(st.sampled_from(["sacn", "artnet"]), st.lists(_SCENES, min_size=2, max_size=6))
def test_any_upset_ends_it_with_no_trace(protocol, scenes):
    desks = pair()
    for desk in desks:
        for number, (steady_frames, upset, pause_s, oddity) in enumerate(scenes):
            for frame in range(steady_frames):
                desk.send(protocol, picture(frame, 20), size=12)
                desk.wait(1 / 30)
            if oddity == 1:
                desk.sync(protocol)
            elif oddity == 2:
                desk.receiver.routines.end(desk.now)
                desk.receiver.artnet.cancel_merge(1)
            fields = {"protocol": protocol, **upset}
            if fields["protocol"] == "sacn":
                fields |= {3: {"options": 0x40}, 4: {"start_code": 0xDD}, 5: {"sync": 900}}.get(oddity, {})
            desk.send(channels=picture(-number, 19 if oddity == 6 else 20), size=12, **fields)
            desk.wait(pause_s)
    assert tables(desks[1]) == tables(desks[0])
