import itertools
import random

import pytest

from node.app.snapshot import RunningTest
from tests.support.console import split
from tests.support.diagnosis import Clinic, output_figures
from tests.support.packets import FORCE_SYNC, PREVIEW, art_dmx, sacn_data
from tests.support.reception import BACKUP, MAIN, picture

PICTURE = picture(1)
PROTOCOLS = ["sacn", "artnet", "ddp"]


@pytest.mark.parametrize(
    ("first", "second", "words"),
    [
        ("sacn", "sacn", "at priority 100, so their levels are merged."),
        ("artnet", "artnet", "their levels are merged."),
        ("ddp", "sacn", "only DDP from 10.0.0.1 is shown."),
    ],
)
def test_two_equal_senders_are_one_finding_until_one_stops(first, second, words):
    desk = Clinic()
    desk.play(1, main := lambda: desk.send(first, PICTURE))
    desk.play(1, main, lambda: desk.send(second, PICTURE, BACKUP))
    message = desk.only("competing_senders").message
    assert MAIN in message and BACKUP in message and words in message
    desk.play(5, main)
    assert [each.code for each in desk.findings()] == ["sender_lingers"] * (second == "artnet")
    desk.play(5.2, main)
    assert not desk.findings()


def test_a_backup_at_a_lower_priority_and_a_handover_are_no_contest():
    desk = Clinic()
    desk.play(3, lambda: desk.send("artnet", PICTURE), lambda: desk.send("sacn", PICTURE, BACKUP, priority=50))
    assert not desk.ever
    desk.play(12, lambda: desk.send("ddp", PICTURE))
    assert desk.ever == {"sender_lingers"}


@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_a_stopped_artnet_sender_is_told_for_as_long_as_it_keeps_a_new_one_out(protocol):
    desk = Clinic()
    desk.play(1, lambda: desk.send("artnet", PICTURE))
    desk.play(2, new := lambda: desk.send(protocol, picture(2), BACKUP))
    assert f"Art-Net from {MAIN} has gone quiet" in desk.only("sender_lingers").message
    desk.play(8.2, new)
    assert (desk.findings(), desk.shown[-1]) == ([], picture(2))


@pytest.mark.parametrize(
    ("protocol", "fields"), [("artnet", {}), ("ddp", {}), ("sacn", {"sync": 900, "options": FORCE_SYNC})]
)
def test_sync_that_stops_is_told_until_it_returns(protocol, fields):
    desk = Clinic()
    send, sync = lambda: desk.send(protocol, PICTURE, **fields), lambda: desk.sync(protocol)
    desk.play(1, send, sync)
    assert not desk.ever
    desk.play(5, send)
    assert "has stopped sending sync" in desk.only("sync_stopped").message
    desk.play(0.1, send, sync)
    assert not desk.findings()

    desk.ever.clear()
    send()  # as xLights ends: a last frame with no sync
    for _ in range(60):
        desk.wait(0.2)
    assert not desk.ever


def test_sacn_frozen_for_sync_is_told():
    desk = Clinic()
    send, sync = lambda: desk.send("sacn", PICTURE, sync=900), lambda: desk.sync("sacn")
    desk.play(3, send, sync)
    assert not desk.ever
    desk.play(2, send)
    assert "sync on universe 900" in desk.only("sync_frozen").message
    desk.play(0.1, send, sync)
    assert not desk.findings()


@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_lost_packets_are_told_with_their_share(protocol):
    desk, count = Clinic(), itertools.count(1)
    desk.play(7, lambda: desk.send(protocol, PICTURE, lose={0: 1}.get(next(count) % 3)))
    assert "About 11% of the packets" in desk.only("packet_loss").message
    desk.play(7, lambda: desk.send(protocol, PICTURE))
    assert not desk.findings()


@pytest.mark.parametrize("universes", [2, 3, 7])
def test_one_sequence_counter_for_all_universes_is_no_loss(universes):
    desk, count = Clinic(170 * universes), itertools.count()
    parts = list(enumerate(split(picture(1, 170 * universes))))
    desk.play(9, lambda: [desk.raw("artnet", art_dmx(*part, next(count) % 255 + 1)) for part in parts])
    assert not desk.ever


def test_fpp_counting_frames_and_leaving_out_unchanged_universes_is_no_loss():
    desk = Clinic()
    for frame in range(220):
        for universe, part in list(enumerate(split(PICTURE)))[: 1 if frame % 11 else 3]:
            desk.raw("artnet", art_dmx(universe, part, frame + 1))
        desk.wait(0.04)
    assert not desk.ever


@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_a_refused_sender_is_named_and_can_be_allowed(protocol):
    desk = Clinic(keys='[inputs]\nallowed_senders = ["10.9.0.0/16"]')
    desk.play(1, send := lambda: desk.send(protocol, PICTURE))
    assert "from 10.0.0.1 is ignored" in desk.only("sender_refused").message
    desk.apply(desk.only("sender_refused").fix)
    desk.play(1, send)
    assert not desk.findings()
    assert desk.shown[-1] == PICTURE
    assert "10.9.0.0/16" in desk.text


def test_preview_data_is_told_only_where_nothing_live_comes():
    desk = Clinic()
    desk.play(1, preview := lambda: desk.send("sacn", PICTURE, options=PREVIEW))
    assert "marks universes 1–3 as preview data" in desk.only("preview_only").message
    desk.play(1, preview, lambda: desk.send("sacn", PICTURE, BACKUP))
    assert not desk.findings()


def test_a_flood_is_one_finding():
    desk, chance = Clinic(), random.Random(1)
    numbers = [*[1] * 19, 77]
    desk.play(3, lambda: [desk.raw("sacn", sacn_data(each, b"\xff", cid=chance.randbytes(16))) for each in numbers])
    assert desk.ever == {"flood"}
    desk.wait(6)
    assert not desk.findings()


def test_a_source_over_the_limit_is_named():
    desk = Clinic()
    for cid in range(17):
        desk.play(0.08, *(lambda n=n: desk.send("sacn", PICTURE, cid=n, priority=n) for n in range(cid + 1)))
    assert "sACN from 10.0.0.1 is ignored" in desk.only("too_many_sources").message
    desk.wait(2)
    assert not desk.findings()


def test_only_recent_kernel_drops_count():
    desk = Clinic()
    desk.given["kernel_drops"] = {"sacn": 500}
    desk.play(3)
    assert not desk.ever
    desk.given["kernel_drops"] = {"sacn": 540}
    assert ": 40 were thrown away" in desk.only("kernel_drops").message
    desk.play(7)
    assert not desk.findings()


def test_a_sender_faster_than_the_wire_is_told_but_not_bunched_frames():
    desk = Clinic(1024)
    output = desk.plan.outputs[0]
    most = int(output.max_fps)
    desk.given["outputs"] = [output_figures(output, [(most, 60 - most, 0)] * 3)]
    assert "out0 gets 60 frames a second" in desk.only("sender_too_fast").message
    assert f"Send at {most} fps or less" in desk.only("sender_too_fast").remedy
    for seconds in ([(17, 3, 0)] * 3, [(most, 20, 0), (most, 20, 0), (most, 0, 0)], []):
        desk.given["outputs"] = [output_figures(output, seconds)]
        assert not desk.findings()


def test_limited_power_names_its_limits():
    desk = Clinic(keys='max_current_a = 5\nsupply = "psu"\n[[supplies]]\nname = "psu"\nmax_current_a = 8')
    desk.given["outputs"] = [output_figures(desk.plan.outputs[0], power_scale=0.4)]
    assert "40% to stay within its limit of 5 A and the 8 A of supply psu." in desk.only("power_limited").message
    desk.given["outputs"] = [output_figures(desk.plan.outputs[0])]
    assert not desk.findings()


@pytest.mark.parametrize(
    ("parts", "code", "words"),
    [
        ({"blackout": True}, "blackout", "Blackout is on"),
        ({"master_percent": 0}, "master_zero", "master is at 0"),
        ({"dimmer": 0, "dimmer_is_sent": True}, "dimmer_zero", "channel 1200, at 0"),
        ({"dimmer": 0}, "dimmer_zero", "dimmer.level is 0"),
        ({"test": RunningTest("red")}, "test_pattern", "The red test pattern is hiding the show."),
    ],
)
def test_what_hides_the_show_is_told(parts, code, words):
    desk = Clinic(keys="[dimmer]\nstart_channel = 1200")
    desk.play(1, lambda: desk.send("sacn", PICTURE))
    assert not desk.findings()
    desk.given |= parts
    assert words in desk.only(code).message


@pytest.mark.parametrize(("merge", "last"), [("ltp", PICTURE), ("htp", bytes(1200))])
def test_a_stopped_artnet_sender_that_hides_nothing_is_no_finding(merge, last):
    desk = Clinic(keys=f'[inputs.artnet]\nmerge = "{merge}"')
    desk.play(1, lambda: desk.send("artnet", last))
    desk.play(11, lambda: desk.send("artnet", picture(2), BACKUP))
    assert not desk.ever
