"""Following FPP and xSchedule, and leading nodes and FPP's remotes, in simulated time."""

import asyncio
import math
import random
from asyncio import sleep

import pytest

from node.sources.shows.roles import MOST_FOLLOWERS
from protocols import multisync
from tests.support.multisync import BLANK, MASTER, OPEN, START, STOP, SYNC, Member, Switch, packet, sync
from tests.support.simulated import BLACK, simulated

A, B, LONG = "a.fseq", "b.fseq", "long.fseq"
FILES = {A: 2.0, B: 2.0, LONG: 600.0, "song.fseq": 1.0, "idle": 600.0, "glow": math.inf}
LIST = '[[playlists]]\nname = "list"\nitems = ["a.fseq", "b.fseq", { seconds = 1 }, "a.fseq"]\nrepeat = true\n'
OTHER = "10.0.0.101"


@pytest.fixture(autouse=True)
def _no_threads(monkeypatch):
    monkeypatch.setattr(asyncio, "to_thread", lambda work: sleep(0.001, work()))


async def follower(keys="", files=FILES, role="follow"):
    switch = Switch()
    node = Member(switch, 2, role, files, keys)
    await sleep(0.1)
    return switch, node


async def pair(keys="", files=FILES, **network):
    switch = Switch(**network)
    nodes = Member(switch, 1, "lead", FILES, LIST), Member(switch, 2, "follow", files, keys)
    await sleep(0.1)
    return switch, *nodes


def apart_s(leader, node):
    assert node.player.cue.clip.name == leader.player.cue.clip.name
    return abs(node.position_s - leader.position_s)


@pytest.mark.parametrize("doubled", [False, True])
@simulated
async def test_fpps_playlist_shows_each_frame_once_with_black_only_at_its_end(doubled):
    switch, node = await follower()
    if doubled:
        send = switch.send
        switch.send = lambda *each: (send(*each), asyncio.get_running_loop().call_later(0.02, send, *each))
    for name in (A, B, B):
        await switch.fpp_plays(name, 80)
    await sleep(0.007)
    switch.send(BLANK)
    await sleep(0.01)
    assert list(dict.fromkeys(node.frames))[:160] == [(letter, frame) for letter in "ab" for frame in range(80)]
    assert node.order == "abb-" and not node.findings and not any(clip.is_open for clip in node.clips)


@pytest.mark.parametrize(("rate", "offset_ms"), [(1.0, 0), (1.01, 0), (0.99, 0), (1.0, 300), (1.0, -300)])
@simulated
async def test_a_follower_does_not_drift_and_shows_its_error(rate, offset_ms):
    switch, node = await follower(f"multisync_offset_ms = {offset_ms}\n")
    await switch.fpp_plays(LONG, 2400, rate=rate, jitter_s=0.006, stops=False)
    assert node.position_s == pytest.approx((node.now - switch.zero_s) * rate + offset_ms / 1000, abs=0.008)
    assert node.order == "l" and node.status.leader == MASTER and abs(node.status.error_ms) < 8


@simulated
async def test_it_joins_late_and_seeks_both_ways():
    switch, node = await follower()
    for first in (4000, 9000, 1000):
        await switch.fpp_plays(LONG, first + 5, first=first, stops=False)
        assert node.position_s == pytest.approx(node.now - switch.zero_s, abs=0.001)
    assert node.frames[0] == ("l", 4000) and len(node.clips) == 1


@simulated
async def test_xschedules_start_in_mid_sequence_and_a_sync_with_no_seconds():
    switch, node = await follower()
    switch.send(sync(START, LONG))
    switch.send(sync(SYNC, LONG, 800))
    await sleep(0.1)
    assert node.frames[0] == ("l", 800)
    switch.send(sync(SYNC, LONG, 2000, 0))
    switch.send(sync(START, LONG))
    await sleep(0.01)
    assert node.frames[-1] == ("l", 2000)


@simulated
async def test_a_stop_of_the_right_name_holds_and_goes_black_and_a_late_sync_does_not_restart():
    switch, node = await follower()
    await switch.fpp_plays(LONG, 40, stops=False)
    switch.send(sync(STOP, A))
    switch.send(sync(STOP, LONG, media=True))
    await sleep(0.5)
    switch.send(sync(STOP, LONG))
    switch.send(sync(SYNC, LONG, 60))
    await sleep(0.2)
    assert node.frames[-1] == ("l", 59)
    await sleep(0.1)
    assert node.order == "l-"


@simulated
async def test_the_picture_stays_while_a_slow_master_opens_its_next_item():
    switch, node = await follower()
    await switch.fpp_plays(A, 80)
    switch.send(sync(OPEN, B))
    await sleep(1)
    await switch.fpp_plays(B, 20)
    assert node.order == "ab"


@simulated
async def test_with_its_master_lost_it_plays_to_the_end_and_then_idle():
    switch, node = await follower('idle = "idle"\n')
    await switch.fpp_plays(A, 20, stops=False)
    await sleep(4)
    assert node.order == "iai" and ("a", 79) in node.frames
    assert node.codes == ["leader_lost"] and node.status.age_s > 4


@simulated
async def test_a_shorter_file_ends_and_is_not_begun_again():
    switch, node = await follower()
    await switch.fpp_plays(A, 400)
    await switch.fpp_plays(B, 400, first=200)
    assert node.order == "a-" and len(node.clips) == 2


@pytest.mark.parametrize("names", [["a-n2.fseq", "a_n2.fseq"], ["a_n2.fseq", "a-n3.fseq"]])
@simulated
async def test_a_file_for_this_node_goes_first(names):
    switch, node = await follower(files=FILES | dict.fromkeys(names, 2.0))
    await switch.fpp_plays(A, 20)
    assert [each.name for each in node.clips] == names[:1]


@pytest.mark.parametrize(
    ("keys", "more", "order"),
    [("", {}, ""), ("", {"fallback.fseq": 60.0}, "f-"), ('fallback = "idle"\n', {"fallback.fseq": 60.0}, "i-")],
)
@pytest.mark.parametrize("name", ["gone.fseq", "../up.fseq", "..\\up.fseq"])
@simulated
async def test_a_missing_file_is_one_finding_and_a_fallback_ends_with_its_stop(name, keys, more, order):
    switch, node = await follower(keys, FILES | more | {"../up.fseq": 9.0, "..\\up.fseq": 9.0})
    await switch.fpp_plays(name, 200)
    await sleep(0.3)
    [finding] = node.findings
    assert node.order == order and name in finding.message


@simulated
async def test_a_missing_file_plays_once_it_has_come():
    switch, node = await follower('fallback = "idle"\n', {"idle": 600.0})
    asyncio.get_running_loop().call_later(1, node.files.update, FILES)
    await switch.fpp_plays(LONG, 160)
    assert node.order == "il" and not node.findings


@simulated
async def test_of_two_masters_it_keeps_to_the_first_until_that_is_silent():
    switch, node = await follower()
    first = asyncio.create_task(switch.fpp_plays(A, 80))
    await sleep(0.5)
    await switch.fpp_plays(LONG, 60, source=OTHER)
    await first
    assert node.order == "a" and node.codes == ["two_leaders"] and OTHER in node.findings[0].message
    await switch.fpp_plays(LONG, 300, first=100, source=OTHER)
    assert node.order == "a-l"


@simulated
async def test_a_master_with_two_addresses_is_one():
    switch, node = await follower()
    await asyncio.gather(switch.fpp_plays(A, 80), switch.fpp_plays(A, 80, source=OTHER))
    assert node.order == "a" and not node.findings


@simulated
async def test_it_is_off_by_default_obeys_allowed_senders_and_takes_changes_live():
    switch, node = await follower(role="off")
    playing = asyncio.create_task(switch.fpp_plays(LONG, 4000))
    await sleep(1)
    assert (node.order, node.findings) == ("", [])
    node.become("follow", f'[inputs]\nallowed_senders = ["{OTHER}"]\n')
    await sleep(1)
    assert (node.order, node.codes) == ("", ["multisync_not_allowed"])
    node.become("follow")
    await sleep(1)
    assert (node.order, node.codes) == ("l", [])
    node.become("off")
    await sleep(1)
    assert node.order == "l-" and {source for source, _, _ in switch.sent} == {MASTER} and playing.cancel()


@simulated
async def test_junk_and_commands_change_no_pixel():
    switch, node = await follower()
    await switch.fpp_plays(LONG, 40, stops=False)
    chance, whole = random.Random(3), sync(SYNC, A, 8)
    junk = [whole[:length] for length in range(len(whole))] + [sync(SYNC, LONG, 0, math.nan), sync(9, A)]
    junk += [packet(kind, chance.randbytes(40)) for kind in range(256)] + [packet(6, b"\1\0Stop Now\0")]
    for each in junk:
        switch.send(each)
    await sleep(1)
    assert node.order == "l" and node.position_s == pytest.approx(node.now - switch.zero_s, abs=0.001)


@simulated
async def test_a_person_outranks_the_leader():
    switch, node = await follower()
    playing = asyncio.create_task(switch.fpp_plays(LONG, 400))
    await sleep(1)
    await node.director.play(A, False)
    await sleep(3)
    assert node.order.replace("-", "") == "lal"
    await node.director.stop(after_item=False)
    await playing
    assert node.order.endswith("l-")
    await switch.fpp_plays(B, 20)
    assert node.order.endswith("l-b")


@simulated
async def test_nodes_show_the_same_frames_through_a_playlist_and_its_stop():
    _, leader, node = await pair()
    await leader.director.play("list", None)
    await sleep(0.2)
    for _ in range(110):
        await sleep(0.1013)
        assert apart_s(leader, node) < 0.002
    [listed] = leader.status.followers
    assert (listed.name, listed.address, listed.problem) == ("n2", "10.0.0.2", None) and abs(listed.error_ms) < 2
    await leader.director.stop(after_item=False)
    await sleep(0.02)
    assert node.order == leader.order == "ab-aab-" and set(leader.frames) <= set(node.frames)
    assert not leader.findings and not node.findings


@pytest.mark.parametrize("offset_ms", [-400, 400])
@simulated
async def test_an_offset_cuts_off_no_item(offset_ms):
    _, leader, node = await pair(f"multisync_offset_ms = {offset_ms}\n")
    await leader.director.play("list", None)
    await sleep(8)
    assert node.position_s - leader.position_s == pytest.approx(offset_ms / 1000, abs=0.002)
    assert node.order == "ab-aa" and {("b", frame) for frame in range(80)} <= set(node.frames)


@simulated
async def test_pause_seek_next_and_previous_are_followed():
    _, leader, node = await pair()
    await leader.director.play("list", None)
    player = leader.player
    for act in (
        *(lambda: player.seek(0.4), lambda: player.pause(True), lambda: player.seek(1.5), lambda: player.pause(False)),
        *(player.next, player.previous),
    ):
        await sleep(0.3)
        act()
        await sleep(0.08)
        assert apart_s(leader, node) < 0.002 and node.player.cue.playhead.is_paused == player.cue.playhead.is_paused
    assert BLACK not in node.frames


@simulated
async def test_a_lossy_slow_network_and_a_fast_sound_card_keep_them_in_step():
    chance = random.Random(5)
    _, leader, node = await pair(delay_s=lambda: chance.choice([None, 0.0005, chance.uniform(0, 0.3)]))
    await leader.director.play(LONG, None)
    errors_s, zero_s = [], leader.now
    for _ in range(120):
        await sleep(0.5)
        leader.player.cue.playhead.follow((leader.now - zero_s) * 1.01, leader.now)
        errors_s.append(apart_s(leader, node) if node.player.cue else math.inf)
    assert max(errors_s[20:]) < 0.002


@simulated
async def test_they_carry_on_after_the_leader_is_killed_and_restarted():
    switch, leader, node = await pair()
    await leader.director.play("list", None)
    await sleep(1)
    leader.kill()
    await sleep(2)
    leader = Member(switch, 1, "lead", FILES, f'idle = "{LONG}"\n')
    await sleep(1)
    assert node.order == "abl" and apart_s(leader, node) < 0.002 and not node.findings


@simulated
async def test_a_clip_with_no_file_is_followed_in_phase_after_weeks_and_let_go_with_its_leader():
    switch, leader, node = await pair()
    await leader.director.play("glow", None)
    for each in (leader, node):
        await sleep(0.1)
        each.player.cue.clip.picture = lambda _, each=each: b"g" * each.plan.space.size
    leader.player.seek(3e6)
    await sleep(1)
    assert apart_s(leader, node) < 0.002 and {datagram[4] for _, _, datagram in switch.sent} == {5}
    leader.kill()
    await sleep(32)
    assert node.frames[-1] == BLACK


@simulated
async def test_the_leader_lists_what_a_follower_lacks_and_one_that_is_gone():
    _, leader, node = await pair(files={A: 2.0})
    await leader.director.play("list", None)
    await sleep(6)
    assert node.order == "a-a" and B in leader.status.followers[0].problem and leader.codes == ["follower_problem"]
    node.kill()
    await sleep(11)
    assert leader.status.followers[0].problem == "It no longer answers."


@simulated
async def test_the_table_of_followers_is_bounded_and_keeps_those_that_answer():
    switch, leader, _ = await pair()
    await sleep(3)
    for number in range(600):
        switch.send(multisync.build(multisync.Report("x\x1b", None, 0, None)), f"10.1.{number // 256}.{number % 256}")
    await sleep(0.1)
    names = [each.name for each in leader.status.followers]
    assert len(names) == MOST_FOLLOWERS and set(names) == {"n2", "x\N{REPLACEMENT CHARACTER}"}


@simulated
async def test_a_second_leader_is_a_finding_on_all():
    switch, leader, node = await pair()
    second = Member(switch, 3, "lead", FILES)
    await leader.director.play(LONG, None)
    await second.director.play(A, None)
    await sleep(3)
    assert node.order == "l" and leader.codes == second.codes == node.codes == ["two_leaders"]


@simulated
async def test_fpps_remotes_get_what_fpp_would_send():
    switch, leader, _ = await pair()
    await leader.director.play("song.fseq", None)
    await sleep(1.5)
    sent = [datagram for _, _, datagram in switch.sent if datagram[4] != 5]
    ends = [[sync(action, "song.fseq"), sync(action, "song.mp3", media=True)] for action in (OPEN, START, STOP)]
    assert sent[:4] == ends[0] + ends[1] and sent[-3:] == [*ends[2], BLANK]
    syncs = [multisync.parse(each) for each in sent[4:-3]]
    assert [each.frame for each in syncs if not each.is_media] == list(range(0, 33, 4))
    assert all(each.seconds == pytest.approx(each.frame * 0.025) for each in syncs if not each.is_media)
    assert [round(each.seconds, 3) for each in syncs if each.is_media] == [0, 0.5]


@simulated
async def test_fpps_remotes_stop_for_a_pause_and_go_on_at_its_place():
    switch, leader, _ = await pair()
    await leader.director.play(LONG, None)
    await sleep(1.01)
    switch.sent.clear()
    leader.player.pause(True)
    await sleep(1)
    leader.player.pause(False)
    leader.become("off")
    await sleep(1)
    sent = [multisync.parse(datagram) for _, _, datagram in switch.sent if datagram[4] == 1]
    assert [(each.action, each.frame) for each in sent] == [(STOP, 0), (SYNC, 40), (STOP, 0)]
