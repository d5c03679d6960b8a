"""Senders that break their standard in a small way are shown."""

import itertools
import random

import pytest

from tests.support.diagnosis import Clinic
from tests.support.packets import art_dmx, art_sync, ddp_data, sacn_data, sacn_discovery, sacn_draft, sacn_sync
from tests.support.reception import BACKUP, MAIN, Desk, picture

A = picture(1, 101)
RED, BLUE = b"\xff\0\0", b"\0\0\xff"
counted = pytest.mark.parametrize("protocol", ["sacn", "artnet"])


def universe(protocol, index, levels, sequence, **fields):
    return sacn_data(1 + index, levels, sequence, **fields) if protocol == "sacn" else art_dmx(index, levels, sequence)


def with_field(datagram, at, value):
    return datagram[:at] + value.to_bytes(2) + datagram[at + 2 :]


@pytest.mark.parametrize(
    ("protocol", "datagram"),
    [
        *[("artnet", with_field(art_dmx(0, A), 16, each)) for each in (304, 302, 512, 0, 0x2F, 0x2F01, 0xFFFF)],
        *[("artnet", with_field(art_dmx(0, A), 10, each)) for each in (0, 0x0E00)],
        ("artnet", art_dmx(0, A) + b"\xff" * 209),
        *[("ddp", with_field(ddp_data(0, A), 8, each)) for each in (304, 313, 1440, 0, 0x2F, 0x2F01, 101)],
        *[("sacn", with_field(sacn_data(1, A), at, each)) for at in (16, 38, 115, 123) for each in (0, 303, 0x7205)],
        ("sacn", sacn_data(1, A.ljust(512))[: 126 + 303]),
        ("sacn", sacn_data(1, A) + b"\xff" * 209),
        ("sacn", sacn_data(1, A, priority=255)),
        ("sacn", sacn_draft(1, A)),
        ("sacn", with_field(sacn_draft(1, A), 88, 304)),
    ],
    ids=itertools.count(),
)
def test_plain_levels_are_shown_whatever_the_length_fields_say(protocol, datagram):
    desk = Desk(102)
    desk.raw(protocol, datagram)
    desk.wait(0.02)
    assert desk.shown == [A + bytes(3)]


def test_a_draft_sender_is_followed_by_its_own_sequence_number_and_priority():
    desk, sent = Desk(340), [picture(number, 340) for number in range(300)]
    for number, each in enumerate(sent):
        for index in range(2):
            desk.raw("sacn", sacn_draft(1 + index, each[510 * index :][:510], number, priority=150))
        desk.raw("sacn", sacn_draft(1, A, number - 3, priority=150))
        desk.send("sacn", A, BACKUP)
        desk.wait(0.025)
    assert desk.shown == sent


@counted
@pytest.mark.parametrize(
    ("numbers", "lost"),
    [
        (range(2, 17, 2), 0),
        (range(1, 16), 0),
        (range(1, 101), 0),
        (range(1, 256, 3), 0),
        ([1], 0),
        ([*range(1, 11), *range(1, 200)], 0),
        ([10, 12, 14, 16, 2, 4, 6, 8], 0),
        (range(1, 5), 1),  # its first wrap looks just like one stale packet
        (range(255, 0, -1), 1),
    ],
    ids=str,
)
def test_a_counter_that_wraps_early_skips_or_restarts_is_no_disorder(protocol, numbers, lost):
    desk, sent = Clinic(340), [picture(number, 340) for number in range(160)]
    for each, number in zip(sent, itertools.cycle(numbers)):
        for index in range(2):
            desk.raw(protocol, universe(protocol, index, each[510 * index :][:510], number))
        desk.wait(0.033)
    assert set(desk.shown) <= set(sent) and len(desk.shown) == 160 - lost and not desk.ever


@counted
@pytest.mark.parametrize(("universes", "last"), [(1, 150), (1, 200), (1, 250), (40, 128)])
def test_a_counter_that_wraps_past_half_way_is_no_loss_and_tears_no_frame(protocol, universes, last):
    """It is one for all universes."""
    desk = Clinic(universes, keys="[inputs]\nchannels_per_universe = 3")
    sent, numbers = [picture(number, universes) for number in range(400)], itertools.cycle(range(1, last + 1))
    for each in sent:
        for index in range(universes):
            desk.raw(protocol, universe(protocol, index, each[3 * index :][:3], next(numbers)))
        desk.wait(0.025)
    assert desk.shown[-390:] == sent[-390:] and not desk.ever


@pytest.mark.parametrize("numbers", [range(1, 4), range(1, 9), range(2, 15, 2), [1]], ids=str)
def test_ddp_numbers_that_wrap_early_or_skip_are_no_loss(numbers):
    desk, sent, numbers = Clinic(), [picture(number) for number in range(200)], itertools.cycle(numbers)
    for each in sent:
        for at in range(0, 1200, 400):
            desk.raw("ddp", ddp_data(at, each[at : at + 400], at == 800, next(numbers)))
        desk.wait(0.033)
    assert desk.shown == sent and not desk.ever


@counted
@pytest.mark.parametrize("behind", [0, 1, 3, 18])
@pytest.mark.parametrize("after_s", [0, 0.02])
def test_a_stale_packet_in_a_running_stream_is_still_dropped(protocol, behind, after_s):
    desk = Desk(1)
    for number in range(1, 300):
        desk.raw(protocol, universe(protocol, 0, RED, number % 255 + 1))
        desk.wait(after_s)
        if number > 30 and number % 7 == 0:
            desk.raw(protocol, universe(protocol, 0, BLUE, (number - behind) % 255 + 1))
        desk.wait(0.03 - after_s)
    assert set(desk.shown) == {RED}


@pytest.mark.parametrize("protocol", ["sacn", "artnet", "ddp"])
@pytest.mark.parametrize(("frames", "pause_s"), [(1, 0.5), (1, 0.1), (10, 0.5), (60, 2)])
def test_a_script_that_is_run_again_and_again_is_shown_each_time(protocol, frames, pause_s):
    desk = Desk(1)
    for run, colour in enumerate([RED, BLUE] * 15):
        for number in range(1, frames + 1):
            datagram = universe(protocol, 0, colour, number, cid=run)
            desk.raw(protocol, ddp_data(0, colour, True, number % 15) if protocol == "ddp" else datagram)
            desk.wait(0.02)
        assert desk.shown[-1] == colour
        desk.wait(pause_s)
    desk.wait(20)
    assert desk.shown[-1] == BLUE and set(desk.shown) == {RED, BLUE}


@counted
def test_a_source_that_is_lost_leaves_the_merge_though_the_other_sends_no_more(protocol):
    desk = Desk(1)
    desk.send(protocol, RED)
    desk.wait(0.5)
    desk.send(protocol, BLUE, BACKUP)
    desk.wait(20)
    assert desk.shown == [RED, b"\xff\0\xff", BLUE]


def test_two_programs_on_one_machine_still_merge():
    desk = Desk(1)
    for second in range(6):
        desk.send("sacn", RED, cid=1)
        desk.wait(0.5)
        desk.send("sacn", BLUE, cid=2)
        desk.wait(0.5)
        assert not second or desk.shown[-2:] == [b"\xff\0\xff"] * 2


@pytest.mark.parametrize("universes", [20, 600])
def test_a_program_with_a_cid_for_each_universe_is_shown_from_its_first_frame(universes):
    desk = Clinic(universes, keys="[inputs]\nchannels_per_universe = 3")
    sent = [picture(number, universes) for number in range(4)]
    for number, each in enumerate(sent):
        for index in range(universes):
            desk.raw("sacn", sacn_data(1 + index, each[3 * index :][:3], number, cid=index))
        desk.wait(0.6)
    assert desk.shown == sent and not desk.ever


@pytest.mark.parametrize("frames", [1, 20])
def test_a_script_with_a_cid_for_each_universe_that_is_run_again_is_no_flood(frames):
    desk = Clinic(20, keys="[inputs]\nchannels_per_universe = 3")
    for run, colour in enumerate([RED, BLUE] * 5):
        for number in range(1, frames + 1):
            for index in range(20):
                desk.raw("sacn", sacn_data(1 + index, colour, number, cid=20 * run + index))
            desk.wait(0.03)
        assert desk.shown[-1] == colour * 20
        desk.wait(0.5)
    assert not desk.ever


@counted
@pytest.mark.parametrize("share", [0.3, 0.7, 0.95])
def test_only_changed_universes_with_one_number_a_frame_and_a_sync_are_no_loss(protocol, share):
    desk, chance = Clinic(680), random.Random(1)
    for frame in range(1, 400):
        for index in (each for each in range(4) if frame == 1 or chance.random() < share):
            desk.raw(protocol, universe(protocol, index, chance.randbytes(510), (frame - 1) % 255 + 1, sync=900))
        desk.sync(protocol)
        desk.wait(0.025)
    assert not desk.ever


@counted
@pytest.mark.parametrize("is_still", [False, True])
def test_real_loss_beside_a_sync_is_still_told(protocol, is_still):
    """Then the syncs are lost too, or a universe comes unchanged."""
    desk, chance = Clinic(680), random.Random(1)
    for frame in range(1, 400):
        for index in (each for each in range(4) if chance.random() < 0.9):
            levels = bytes(510) if is_still else chance.randbytes(510)
            desk.raw(protocol, universe(protocol, index, levels, (frame - 1) % 255 + 1, sync=900))
        if is_still or chance.random() < 0.9:
            desk.sync(protocol)
        desk.wait(0.025)
    assert desk.only("packet_loss")


@pytest.mark.parametrize("protocol", ["sacn", "artnet", "ddp"])
@pytest.mark.parametrize("pace_s", [0, 0.003])
def test_a_sender_that_syncs_after_every_packet_gives_whole_frames(protocol, pace_s):
    desk, sent, syncs = Clinic(600), [picture(number, 600) for number in range(300)], itertools.count()
    for number, each in enumerate(sent):
        for index, at in enumerate(range(0, 1800, 1440 if protocol == "ddp" else 510)):
            if protocol == "ddp":
                desk.raw("ddp", ddp_data(at, each[at : at + 1440], push=True))
            else:
                desk.raw(protocol, universe(protocol, index, each[at : at + 510], number % 255 + 1, sync=900))
                desk.raw(protocol, art_sync() if protocol == "artnet" else sacn_sync(900, next(syncs)))
            desk.wait(pace_s)
        assert desk.shown[-1] == each
        desk.wait(0.025)
    assert desk.shown == sent and not desk.ever


@pytest.mark.parametrize("protocol", ["sacn", "artnet", "ddp"])
@pytest.mark.parametrize(("interface", "lag_s"), [(1, 0), (2, 0), (2, 0.015)])
def test_a_sender_that_does_not_count_and_is_heard_twice_is_shown_once(protocol, interface, lag_s):
    desk, sent = Desk(), [picture(number) for number in range(20)]
    for each in sent:
        parts = [each[at : at + 510] for at in range(0, 1200, 510)]
        build = (lambda n, part: ddp_data(510 * n, part)) if protocol == "ddp" else lambda *a: universe(protocol, *a, 0)
        datagrams = list(itertools.starmap(build, enumerate(parts)))
        for datagram in datagrams:
            desk.raw(protocol, datagram)
            if not lag_s:
                desk.raw(protocol, datagram, MAIN, interface)
        desk.wait(lag_s)
        for datagram in datagrams if lag_s else ():
            desk.raw(protocol, datagram, MAIN, interface)
        desk.wait(0.025)
    assert desk.shown == sent


@pytest.mark.parametrize("protocol", ["sacn", "artnet", "ddp"])
def test_each_protocol_has_a_timeout(protocol):
    desk = Desk(1, keys=f"[inputs.{protocol}]\ntimeout_s = 1")
    desk.play(0.2, lambda: desk.send(protocol, RED))
    desk.play(0.9, backup := lambda: desk.send(protocol, BLUE, BACKUP))
    assert desk.shown[-1] != BLUE
    desk.play(0.2, backup)
    assert desk.shown[-1] == BLUE


def test_priorities_that_come_once_a_second_outlast_a_short_timeout():
    desk = Desk(1, keys="[inputs.sacn]\ntimeout_s = 0.5")
    for _ in range(3):
        desk.send("sacn", b"\x64\0\0", start_code=0xDD)
        desk.play(1, lambda: desk.send("sacn", b"\xff" * 3))
    assert set(desk.shown) == {RED}


def test_with_a_sync_universe_data_that_names_no_sync_address_waits_but_not_for_ever():
    desk = Desk(1, keys="[inputs.sacn]\nsync_universe = 999")
    desk.send("sacn", RED)
    assert desk.receiver.sacn.sync_addresses == {999}
    desk.sync("sacn", address=999)
    for colour, end in ((BLUE, lambda: desk.sync("sacn", address=999)), (bytes(3), lambda: desk.wait(2.6))):
        desk.wait(0.03)
        desk.send("sacn", colour)
        desk.wait(0.1)
        assert desk.shown[-1] != colour
        end()
        assert desk.shown[-1] == colour


@pytest.mark.parametrize(("universes", "kept"), [(1, 256), (512, 32)])
def test_the_oldest_pages_of_universe_discovery_are_forgotten(universes, kept):
    desk, addresses = Desk(1), [f"10.1.{number // 250}.{1 + number % 250}" for number in range(300)]
    for address in addresses:
        desk.raw("sacn", sacn_discovery(range(1, 1 + universes)), address)
    assert list(desk.receiver.sacn.listings.by_address(desk.now)) == addresses[-kept:]


def test_a_program_that_syncs_each_universe_under_its_own_cid_gives_whole_frames():
    desk, sent = Desk(600), [picture(number, 600) for number in range(50)]
    for number, each in enumerate(sent):
        for index in range(4):
            desk.raw("sacn", sacn_data(1 + index, each[510 * index :][:510], number, cid=index, sync=900))
            desk.raw("sacn", sacn_sync(900, number, cid=index))
        desk.wait(0.025)
    assert desk.shown == sent


def test_a_push_that_is_padded_is_no_black():
    desk = Desk(1)
    desk.raw("ddp", ddp_data(0, RED))
    desk.raw("ddp", ddp_data(0, b"", push=True) + bytes(8))
    desk.wait(0.02)
    assert desk.shown == [RED]
