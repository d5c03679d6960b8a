import itertools
import random

import pytest

from tests.support.console import split
from tests.support.diagnosis import Clinic
from tests.support.packets import TERMINATED, art_dmx, ddp_data, sacn_data
from tests.support.reception import MAIN, picture

PICTURE = picture(1)  # three universes


def sender(desk, protocol, first, channels=PICTURE, size=510, pad=0):
    frames = itertools.count()

    def send():
        sequence = next(frames) % 255 + 1
        for index, part in enumerate(split(channels, size)):
            if protocol == "ddp":
                desk.raw(protocol, ddp_data(first + index * size, part, (index + 1) * size >= len(channels)))
            else:
                packet = art_dmx if protocol == "artnet" else sacn_data
                desk.raw(protocol, packet(first + index, part.ljust(pad, b"\0"), sequence))

    return send


def assert_fix_works(desk, finding, send, wanted=PICTURE):
    assert desk.shown[-1:] != [wanted]
    desk.apply(finding.fix)
    desk.ever.clear()
    desk.play(7, send)
    assert not desk.ever
    assert desk.shown[-1] == wanted


@pytest.mark.parametrize(
    ("protocol", "first", "size", "keys", "code", "words"),
    [
        ("artnet", 1, 510, "", "artnet_off_by_one", "starts at universe 1, and this node at 0"),
        ("artnet", 0, 510, "[inputs.artnet]\nfirst_universe = 1", "artnet_off_by_one", "No output reads universe 0."),
        ("artnet", 1, 510, "artnet_universe = 0", "artnet_off_by_one", "No output reads universe 3."),
        ("artnet", 16, 510, "", "unpatched_universes", "sends universes 16–18, which no output reads"),
        ("sacn", 100, 510, "", "unpatched_universes", "This node reads universes 1–3."),
        ("sacn", 2, 510, "", "unpatched_universes", "sACN from 10.0.0.1 sends universe 4,"),
        ("sacn", 9, 510, "sacn_universe = 5", "unpatched_universes", "This node reads universes 5–7."),
        ("sacn", 1, 512, "", "universe_size", "pack 512 channels into a universe, where this node expects 510"),
        ("artnet", 0, 512, "", "universe_size", "pack 512 channels"),
        ("sacn", 1, 510, "[inputs]\nchannels_per_universe = 512", "universe_size", "pack 510 channels"),
        ("artnet", 0, 480, "", "universe_size", "pack 480 channels"),
        ("ddp", 9000, 480, "", "ddp_offset", "starts at channel 9001, but this node reads channels 1–1200"),
        ("ddp", 300, 1440, "", "ddp_offset", "starts at channel 301"),
        ("ddp", 0, 480, "[inputs.ddp]\nfirst_channel = 601", "ddp_offset", "reads channels 601–1800"),
    ],
)
def test_a_mismatch_is_named_and_its_fix_lights_the_right_pixels(protocol, first, size, keys, code, words):
    desk = Clinic(keys=keys)
    desk.play(5, send := sender(desk, protocol, first, size=size))
    assert words in desk.only(code).message
    assert_fix_works(desk, desk.only(code), send)


@pytest.mark.parametrize(("protocol", "wrong", "right"), [("artnet", 1, 0), ("sacn", 50, 1), ("ddp", 9000, 0)])
def test_it_clears_when_the_sender_is_corrected(protocol, wrong, right):
    desk = Clinic()
    desk.play(5, sender(desk, protocol, wrong))
    assert desk.findings()
    desk.play(5, sender(desk, protocol, right))
    assert not desk.findings()


def test_art_net_from_1_is_spotted_when_the_sender_has_fewer_pixels_than_we():
    desk = Clinic(1024)
    desk.play(5, sender(desk, "artnet", 1))
    assert desk.only("artnet_off_by_one").fix.label == "Start Art-Net at universe 1"


def test_no_fix_guesses_which_of_a_whole_rigs_universes_are_ours():
    desk = Clinic()
    desk.play(5, sender(desk, "artnet", 20, picture(1, 3000)))
    assert desk.only("unpatched_universes").fix is None


def test_other_nodes_art_net_is_normal_but_surplus_sacn_and_ddp_were_meant_for_us():
    desk = Clinic(keys="[inputs.artnet]\nfirst_universe = 1")
    desk.play(6, sender(desk, "artnet", 0, picture(1, 3000)))
    assert not desk.ever
    for protocol, first, code, words in (
        ("sacn", 1, "unpatched_universes", "universes 4–6"),
        ("ddp", 0, "ddp_offset", "up to channel 3000, but this node's outputs end at 1200"),
    ):
        desk = Clinic()
        desk.play(3, sender(desk, protocol, first, picture(1, 1000)))
        assert words in desk.only(code).message
        assert desk.only(code).fix is None


@pytest.mark.parametrize(("protocol", "first"), [("sacn", 1), ("artnet", 0)])
def test_padding_to_512_slots_is_no_finding_until_the_last_two_are_used(protocol, first):
    desk = Clinic(2000)
    desk.play(6, sender(desk, protocol, first, picture(1, 2000), pad=512))
    assert not desk.ever
    desk.play(8, sender(desk, protocol, first, bytes(5000) + picture(1, 333), size=512))
    desk.only("universe_size")
    desk.play(24, sender(desk, protocol, first, picture(1, 2000), pad=512))
    assert not desk.findings()


def test_slots_that_no_pixel_runs_across_may_hold_anything():
    desk = Clinic(170)
    desk.play(5, sender(desk, "sacn", 1, b"\xff" * 512, size=512))
    assert not desk.ever


@pytest.mark.parametrize(
    ("protocol", "words"),
    [("sacn", "sACN universe 2,"), ("artnet", "Art-Net universe 1,"), ("ddp", "channels 481–960")],
)
def test_a_universe_missing_from_every_frame_is_named_until_it_comes(protocol, words):
    desk = Clinic()
    desk.play(5, lambda: desk.send(protocol, PICTURE, lose=1))
    assert words in desk.only("universe_missing").message
    desk.play(7, lambda: desk.send(protocol, PICTURE))
    assert not desk.findings()


@pytest.mark.parametrize("protocol", ["sacn", "artnet", "ddp"])
def test_a_sender_that_lacks_only_the_first_universe_is_not_taken_for_a_shifted_one(protocol):
    desk = Clinic()
    desk.play(5, lambda: desk.send(protocol, PICTURE, order=[1, 2]))
    desk.only("universe_missing")


def test_a_shifted_ddp_block_that_runs_past_our_last_channel_is_still_a_wrong_offset():
    desk = Clinic(340)
    desk.play(3, send := sender(desk, "ddp", 300, PICTURE[:1020], 1440))
    assert_fix_works(desk, desk.only("ddp_offset"), send, PICTURE[:1020])


@pytest.mark.parametrize("protocol", ["sacn", "artnet", "ddp"])
def test_an_output_with_no_signal_beside_one_that_has_is_named(protocol):
    desk = Clinic(340, 170)
    desk.wait(10)
    assert not desk.ever
    desk.play(5, lambda: desk.send(protocol, picture(1, 340)))
    assert "Output out1 gets no signal" in desk.only("no_signal").message
    desk.play(1, lambda: desk.send(protocol, picture(1, 510)))
    assert not desk.findings()


@pytest.mark.parametrize(("protocol", "frames"), [("artnet", 100), ("sacn", 25), ("ddp", 11)])
def test_a_sender_of_only_what_changed_is_healthy_from_start_to_stop(protocol, frames):
    desk, count = Clinic(), itertools.count(1)
    desk.play(15, lambda: desk.send(protocol, PICTURE, order=[1] if next(count) % frames else None))
    for _ in range(120):
        desk.wait(0.1)
    assert not desk.ever


def test_qlcplus_shuffled_padded_art_net_at_50_hz_is_healthy():
    desk, chance, parts = Clinic(1024), random.Random(1), split(picture(1, 1024))
    for frame in range(400):
        for universe in chance.sample(range(7), 7):
            desk.raw("artnet", art_dmx(universe, parts[universe].ljust(512, b"\0"), frame % 255 + 1))
        desk.wait(0.02)
    assert desk.shown[-1] == picture(1, 1024)
    assert not desk.ever


def test_ola_sacn_spread_over_the_frame_and_then_terminated_is_healthy():
    desk, parts = Clinic(1024), split(picture(1, 1024))
    for frame in range(153):
        for universe in (1, 2, 4, 5, 6, 3, 7):
            desk.raw("sacn", sacn_data(universe, parts[universe - 1], frame, options=TERMINATED * (frame >= 150)), MAIN)
            desk.wait(0.006)
    assert not desk.ever


@pytest.mark.parametrize(
    ("pixels", "channels", "code", "words"),
    [
        ((100, 50), 300, "no_signal", "It reads channels 301–450 of sACN universe 1."),
        ((300,), 600, "universe_missing", "lacks channels 91–390 of sACN universe 2,"),
    ],
)
def test_a_universe_that_stops_short_of_its_pixels_is_told(pixels, channels, code, words):
    desk = Clinic(*pixels)
    desk.play(2, lambda: desk.send("sacn", bytes(channels)))
    assert words in desk.only(code).message
    desk.play(0.1, lambda: desk.send("sacn", bytes(3 * sum(pixels))))
    assert not desk.findings()


def test_ddp_that_runs_past_the_outputs_inside_its_last_packet_is_told():
    desk = Clinic(300)
    desk.play(2, lambda: desk.send("ddp", bytes(1350), size=1440, push=True))
    assert "up to channel 1350" in desk.only("ddp_offset").message
    desk.play(0.1, lambda: desk.send("ddp", bytes(900), size=1440, push=True))
    assert not desk.findings()


@pytest.mark.parametrize("protocol", ["sacn", "artnet", "ddp"])
def test_short_packets_between_full_ones_are_no_finding(protocol):
    desk = Clinic(170)
    for _ in range(12):
        desk.send(protocol, bytes(510), size=510)
        desk.play(1, lambda: desk.send(protocol, bytes(60)))
    assert not desk.ever
    desk.play(11, lambda: desk.send(protocol, bytes(60)))
    desk.only("universe_missing")
