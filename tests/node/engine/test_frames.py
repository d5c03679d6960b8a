import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support.packets import PREVIEW, TERMINATED, art_dmx, ddp_data, sacn_data
from tests.support.reception import Desk, picture

A, B = picture("a"), picture("b")
PROTOCOLS = ["sacn", "artnet", "ddp"]
every_protocol = pytest.mark.parametrize("protocol", PROTOCOLS)


@given(
    st.sampled_from(PROTOCOLS),
    st.integers(20, 512),
    st.lists(st.integers(1, 300), min_size=1, max_size=4),
    st.integers(),
)
def test_every_output_shows_whole_frames_at_once_in_any_packing_and_order(protocol, size, pixels, seed):
    desk = Desk(*pixels, keys=f"[inputs]\nchannels_per_universe = {size}")
    sent = [picture(number, sum(pixels)) for number in range(4)]
    packets, shuffler = -(-len(sent[0]) // size), random.Random(seed)
    for channels in sent:
        desk.send(protocol, channels, size=size, order=shuffler.sample(range(packets), packets))
    assert [b"".join(frame) for frame in zip(*desk.outputs, strict=True)] == sent


@every_protocol
def test_a_partial_frame_is_shown_after_10_quiet_ms_and_other_channels_keep_their_values(protocol):
    desk = Desk()
    desk.send(protocol, A)
    desk.send(protocol, B[:101])
    desk.wait(0.009)
    assert desk.shown == [A]
    desk.wait(0.002)
    assert desk.shown == [A, B[:101] + A[101:]]


@every_protocol
def test_a_repeat_closes_the_old_frame_before_its_data_is_applied(protocol):
    desk = Desk()
    desk.send(protocol, A[:300])
    desk.send(protocol, B[:300])
    assert desk.shown == [A[:300] + bytes(900)]


@every_protocol
@pytest.mark.parametrize("lost", range(3))
@pytest.mark.parametrize("when", [5, 253, 254, 255, 256])
def test_a_lost_packet_spoils_one_frame_even_with_no_quiet_time(protocol, lost, when):
    desk, sent = Desk(), [picture(number) for number in range(when + 10)]
    for number, channels in enumerate(sent):
        desk.send(protocol, channels, lose=lost if number == when else None)
        desk.wait(0.001)
    assert [frame for frame in desk.shown if frame in sent] == sent[:when] + sent[when + 1 :]
    assert len(desk.shown) == len(sent)


@every_protocol
def test_a_node_that_joins_in_mid_frame_at_110_fps_gets_into_step(protocol):
    desk, sent = Desk(), [picture(number) for number in range(12)]
    for number, channels in enumerate(sent):
        desk.send(protocol, channels, order=None if number else [1, 2])
        desk.wait(0.009)
    assert desk.shown[-6:] == sent[-6:]


def test_universes_that_skip_sequence_0_in_different_frames_stay_whole():
    desk, sent = Desk(), [picture(number) for number in range(20)]
    for number, channels in enumerate(sent):
        for index in range(3):
            sequence = (245 + 3 * index + number) % 255 + 1
            desk.raw("sacn", sacn_data(1 + index, channels[510 * index :][:510], sequence))
    assert desk.shown == sent


@pytest.mark.parametrize(("sequence", "shown"), [(100, False), (81, False), (80, True), (101, True), (0, True)])
@pytest.mark.parametrize(("protocol", "build", "universe"), [("sacn", sacn_data, 1), ("artnet", art_dmx, 0)])
def test_late_packets_are_dropped_within_a_window_of_20(protocol, build, universe, sequence, shown):
    desk = Desk(1)
    desk.raw(protocol, build(universe, b"old", 100))
    desk.raw(protocol, build(universe, b"new", sequence))
    assert desk.shown == [b"old", b"new"][: 1 + shown]


def test_artnet_without_sequence_numbers_and_a_sender_that_starts_again():
    desk = Desk(1)
    for levels, sequence in ((b"one", 0), (b"two", 0), (b"ten", 10)):
        desk.raw("artnet", art_dmx(0, levels, sequence))
    desk.wait(1.5)
    desk.raw("artnet", art_dmx(0, b"new", 1))
    assert desk.shown == [b"one", b"two", b"ten", b"new"]


def test_slots_beyond_the_packing_never_reach_the_next_universe():
    desk = Desk()
    for sequence in (1, 2):
        desk.raw("sacn", sacn_data(1, b"\xff" * 512, sequence))
    desk.raw("artnet", art_dmx(1, b"\xff" * 512))
    desk.wait(0.02)
    assert desk.shown[-1] == b"\xff" * 1020 + bytes(180)


@pytest.mark.parametrize(
    ("protocol", "datagram"),
    [
        ("sacn", sacn_data(1, b"bad", 2, options=PREVIEW)),
        ("sacn", sacn_data(1, b"bad", 2, options=TERMINATED)),
        ("sacn", sacn_data(1, b"bad", 2, start_code=0x17)),
        ("sacn", sacn_data(1, b"bad", 2)[:-4]),
        ("sacn", sacn_data(2, b"bad", 2)),
        ("artnet", art_dmx(0, b"bad").replace(b"\x00\x50", b"\x00\x51", 1)),
        *[("ddp", ddp_data(0, b"bad", True, destination=each)) for each in (0, 2, 246, 250, 251, 254)],
        *[("ddp", ddp_data(0, b"bad", True, flags=each)) for each in (0x02, 0x04, 0x08)],
    ],
)
def test_what_is_not_levels_never_reaches_the_pixels(protocol, datagram):
    desk = Desk(1)
    desk.send(protocol, b"yes")
    desk.raw(protocol, datagram)
    desk.wait(20)
    assert desk.shown == [b"yes"]


def test_each_protocol_can_start_anywhere():
    keys = "[inputs]\nsacn.first_universe = 300\nartnet.first_universe = 4000\nddp.first_channel = 1001"
    for protocol, datagram in (
        ("sacn", sacn_data(300, b"abc")),
        ("artnet", art_dmx(4000, b"abc")),
        ("ddp", ddp_data(998, b"--abc" + bytes(1400))),
    ):
        desk = Desk(1, keys=keys)
        desk.raw(protocol, datagram)
        assert desk.shown == [b"abc"]


def test_ddp_waits_for_push_once_it_has_seen_one_but_not_for_ever():
    desk = Desk()
    desk.send("ddp", A[:600], push=True)
    desk.wait(0.011)  # a first push may yet turn out to lie inside a frame
    assert desk.shown == [A[:600] + bytes(600)]
    desk.send("ddp", B)
    desk.wait(0.24)
    assert len(desk.shown) == 1
    desk.wait(0.02)
    desk.send("ddp", A)
    assert desk.shown[1:] == [B, A]


def test_a_doubled_ddp_packet_does_not_tear_the_frame():
    desk = Desk()
    first, second = ddp_data(0, A[:600], sequence=1), ddp_data(600, A[600:], sequence=2)
    for datagram in (first, first, second):
        desk.raw("ddp", datagram)
    assert desk.shown == [A]


@pytest.mark.parametrize("lost", range(3))
def test_a_lost_ddp_packet_spoils_one_frame_when_blocks_come_backwards(lost):
    desk, sent = Desk(), [picture(number) for number in range(12)]
    for number, channels in enumerate(sent):
        desk.send("ddp", channels, order=[2, 1, 0], lose=lost if number == 5 else None)
        desk.wait(0.025)
    assert [frame for frame in desk.shown if frame in sent] == sent[:5] + sent[6:]


@pytest.mark.parametrize("shuffled", [False, True])
def test_one_sequence_counter_for_all_universes_is_no_loss(shuffled):
    desk, sent, shuffler, count = Desk(1190), [picture(number, 1190) for number in range(100)], random.Random(1), 0
    for channels in sent:
        for universe in shuffler.sample(range(7), 7) if shuffled else range(7):
            desk.raw("artnet", art_dmx(universe, channels[510 * universe :][:510], count := count + 1))
        desk.wait(0.025)
    assert desk.shown[-90:] == sent[-90:]
