"""Sequences with their audio, through the real mpv."""

import asyncio
import os
import signal
import subprocess
from pathlib import Path
from time import monotonic

import pytest

from node.settings.plan import compile_text
from node.sources.shows.audio import Audio
from node.sources.shows.library import Library
from node.sources.shows.own_source import OwnSource
from node.sources.shows.player import Player
from node.sources.shows.programme import Programme
from node.sources.shows.sequence_clip import open_sequence
from tests.support.reception import Desk, settings
from tests.support.sound import STEP_S, SoundCard, SoundNode, picture, write_sequence, write_song
from tests.support.waiting import wait_for

PLAYLISTS = """
[[playlists]]
name = "both"
items = ["carol", "other"]
"""


@pytest.fixture(scope="module")
def card(tmp_path_factory):
    return SoundCard(tmp_path_factory.mktemp("card"), speed=1.02)


@pytest.fixture(scope="module")
def running(tmp_path_factory, card):
    node = SoundNode(tmp_path_factory.mktemp("node"), card.env, PLAYLISTS)
    write_sequence(node.shows / "carol.fseq", 120, "C:\\Music\\Ö & ${x}.wav")
    write_song(node.shows / "Ö & ${x}.wav", 120)
    for name, lights_s, sound_s in (("other", 120, 120), ("short", 120, 0.6), ("long", 0.6, 120), ("jingle", 0.8, 0.8)):
        write_sequence(node.shows / f"{name}.fseq", lights_s)
        write_song(node.shows / f"{name}.wav", sound_s)
    write_sequence(node.shows / "mute.fseq", 120)
    with node:
        yield node


@pytest.fixture
def node(running, card):
    yield running
    card.start_after(0)
    running.request("DELETE", "/api/v1/play")
    change(running, audio=True, audio_device="null", audio_offset_ms=0, volume=100)
    assert "Traceback" not in running.log()


def change(node, **keys):
    assert node.change(*((["shows", key], value) for key, value in keys.items())) == 200


def position_s(node):
    return node.status()["playback"]["position_s"]


def sounding(node):
    return node.status()["audio"]["file"]


def finding(node, code):
    return wait_for(lambda: next((each for each in node.status()["findings"] if each["code"] == code), None), code)


def is_alive(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().split()[2] != "Z"
    except OSError:
        return False


def together(node, card, after_s=0.0, offset_s=0.0):
    """Waits until lights and sound run within a frame of each other, and gives the lights' position."""

    def look():
        before_s, lights_s, later_s = card.get("audio-pts"), position_s(node), card.get("audio-pts")
        is_exact = before_s and later_s and 0 < later_s - before_s < STEP_S
        return (
            is_exact
            and lights_s > after_s
            and abs((before_s + later_s) / 2 - offset_s - lights_s) < STEP_S
            and lights_s
        )

    return wait_for(look, "the lights and the sound to be together")


def without_mpv(node, card):
    change(node, audio=False)
    wait_for(lambda: not any(map(is_alive, card.pids)), "mpv to end")
    change(node, audio=True)


def test_the_lights_keep_to_a_fast_sound_card(node, card):
    node.play("carol")
    together(node, card, after_s=3)  # by when they would be more than two frames apart
    assert sounding(node) == "Ö & ${x}.wav" and not node.findings()


def test_the_first_picture_shows_at_once_and_waits_for_a_slow_mpv(node, card):
    without_mpv(node, card)
    card.start_after(1.5)
    node.play("carol")
    node.strip.wait_for(picture(0))
    wait_for(lambda: card.get("path"), "mpv to open the song")
    together(node, card)
    assert float(card.get("start")) == 0


def test_the_lights_give_up_on_a_very_slow_mpv_which_then_joins_them(node, card):
    without_mpv(node, card)
    card.start_after(6)
    node.play("carol")
    node.strip.wait_for(picture(0))
    assert not sounding(node)
    together(node, card)
    assert float(card.get("start")) > 0.5


def test_pause_seek_next_previous_and_stop_keep_them_together(node, card):
    node.play("both")
    together(node, card, after_s=0.3)
    node.move(paused=True)
    wait_for(lambda: card.get("idle-active"), "silence")
    node.move(position_s=60)
    node.strip.wait_for(picture(2400))
    assert card.get("idle-active") and not sounding(node)
    node.move(paused=False)
    together(node, card, after_s=60)
    assert float(card.get("start")) == pytest.approx(60, abs=STEP_S)
    node.move(position_s=10)
    assert 10 < together(node, card) < 60
    for step, song in (("next", "other.wav"), ("previous", "Ö & ${x}.wav")):
        node.move(step=step)
        wait_for(lambda song=song: sounding(node) == song, song)
        together(node, card)
        assert float(card.get("start")) == 0 and card.get("filename") == song
    node.request("DELETE", "/api/v1/play")
    wait_for(lambda: card.get("idle-active"), "silence")


def test_a_repeat_plays_the_song_again_with_the_same_mpv(node, card):
    node.play("jingle", repeat=True)
    first = wait_for(lambda: card.get("playlist/0/id"), "the song")
    pids = card.pids
    wait_for(lambda: (card.get("playlist/0/id") or 0) > first + 2, "three more rounds")
    together(node, card)
    assert card.pids == pids and not node.findings()


def test_lights_outlast_a_short_song_and_cut_a_long_one(node, card):
    node.play("short")
    wait_for(lambda: position_s(node) > 1.2 and not sounding(node), "the lights to go on")
    node.move(position_s=50)
    wait_for(lambda: position_s(node) > 50.3, "the lights to go on")
    node.move(position_s=0)
    wait_for(lambda: sounding(node), "the song")
    node.play("long")
    wait_for(lambda: not node.status()["playback"] and card.get("idle-active"), "both to end")
    assert not node.findings()


def test_settings_apply_while_it_plays(node, card):
    node.play("carol")
    together(node, card)
    change(node, volume=35)
    wait_for(lambda: card.get("volume") == 35, "the volume")
    for offset_ms in (300, -300):
        change(node, audio_offset_ms=offset_ms)
        together(node, card, offset_s=offset_ms / 1000)
    change(node, audio_offset_ms=0, audio_device="hw:77")
    assert "alsa/hw:77" in finding(node, "no_audio_device")["message"]
    silent_s = position_s(node)
    wait_for(lambda: position_s(node) > silent_s + 0.2, "the lights to go on")
    change(node, audio_device="null")
    together(node, card, after_s=silent_s)
    without_mpv(node, card)
    together(node, card, after_s=silent_s)
    wait_for(lambda: sounding(node), "the node to hear it")
    assert not node.findings() and card.get("volume") == 35


@pytest.mark.parametrize("offset_ms", [400, -400])
def test_an_offset_cuts_nothing_from_the_start(node, card, offset_ms):
    change(node, audio_offset_ms=offset_ms)
    node.play("carol")
    together(node, card, offset_s=offset_ms / 1000)
    assert float(card.get("start")) == 0


@pytest.mark.parametrize("blow", [signal.SIGKILL, signal.SIGSTOP])
def test_an_mpv_that_dies_or_hangs_is_replaced_and_joins_the_lights(node, card, blow):
    node.play("carol")
    wait_for(lambda: sounding(node), "the song")
    struck_s, pid = together(node, card), card.pids[-1]
    os.kill(pid, blow)
    wait_for(lambda: card.pids[-1] != pid, "another mpv")
    together(node, card, after_s=struck_s + 0.5)
    wait_for(lambda: sounding(node), "the node to hear it")
    assert not is_alive(pid) and not node.findings() and "The audio player, mpv, has" in node.log()


def test_no_mpv_is_started_for_a_sequence_without_audio(node, card):
    without_mpv(node, card)
    pids = card.pids
    node.play("mute")
    wait_for(lambda: position_s(node) > 0.3, "the lights")
    assert card.pids == pids and not node.findings()


def test_a_missing_song_is_a_finding_and_joins_when_it_is_uploaded(node, card):
    write_sequence(node.shows / "lonely.fseq", 120, "late.wav")
    node.play("lonely")
    assert "late.wav" in finding(node, "audio_missing")["message"]
    assert node.request("PUT", "/api/v1/audio/late.wav", (node.shows / "other.wav").read_bytes())[0] == 200
    together(node, card)
    assert not node.findings()


@pytest.mark.parametrize("ending", ["mp3", "ogg", "flac", "m4a"])
def test_a_compressed_song_plays_and_seeks(node, card, ending):
    write_sequence(node.shows / "packed.fseq", 120, f"song.{ending}")
    encode = ["mpv", "--no-config", "--really-quiet", "--length=40", "--af=format=srate=22050", "other.wav"]
    subprocess.run([*encode, f"--o=song.{ending}"], cwd=node.shows, check=True)
    node.play("packed")
    together(node, card)
    node.move(position_s=5)
    together(node, card, after_s=5)
    assert sounding(node) == f"song.{ending}"


@pytest.mark.parametrize(
    "content",
    [
        "#EXTM3U\n{song}\n",
        "[playlist]\nFile1={song}\n",
        "# mpv EDL v0\nother.wav\n",
        "ffconcat version 1.0\nfile other.wav\n",
        'FILE "other.wav" WAVE\n  TRACK 01 AUDIO\n    INDEX 01 00:00:00\n',
        "#EXTM3U\n#EXT-X-TARGETDURATION:120\n#EXT-X-MEDIA-SEQUENCE:0\n#EXTINF:120,\nother.wav\n#EXT-X-ENDLIST\n",
    ],
    ids=["m3u", "pls", "edl", "concat", "cue", "hls"],
)
def test_a_song_that_only_names_another_file_is_not_played(node, content):
    write_sequence(node.shows / "trick.fseq", 120)
    (node.shows / "trick.mp3").write_text(content.format(song=node.shows / "other.wav"))
    node.play("trick")
    assert "trick.mp3" in finding(node, "bad_audio")["message"]
    wait_for(lambda: position_s(node) > 0.1, "the lights")
    assert not sounding(node)
    assert node.request("DELETE", "/api/v1/audio/trick.mp3")[0] == 200
    wait_for(lambda: "bad_audio" not in node.findings(), "the finding to go")


def test_the_devices_are_those_that_may_be_set(node, card):
    status, answer, _ = node.request("GET", "/api/v1/audio-devices")
    pids, names = card.pids, [each["name"] for each in answer["devices"]]
    assert status == 200 and answer["devices"][0] == {"name": "auto", "description": "Autoselect device"}
    assert node.request("GET", "/api/v1/audio-devices")[1] == answer and card.pids == pids
    for name in names:
        change(node, audio_device=name)


def with_one_song(folder, env, **more):
    node = SoundNode(folder, env, **more)
    write_sequence(node.shows / "carol.fseq", 120)
    write_song(node.shows / "carol.wav", 120)
    return node


def test_mpv_ends_with_a_node_that_is_killed(tmp_path):
    card = SoundCard(tmp_path)
    with with_one_song(tmp_path, card.env) as node:
        assert not card.pids
        node.play("carol")
        together(node, card)
        node.popen.kill()
        wait_for(lambda: not is_alive(card.pids[0]), "mpv to end")


def test_with_no_mpv_the_lights_play_and_a_finding_says_so(tmp_path):
    with with_one_song(tmp_path, {"PATH": str(tmp_path)}) as node:
        node.play("carol")
        assert "apt install mpv" in finding(node, "no_mpv")["remedy"]
        wait_for(lambda: position_s(node) > 0.2, "the lights")
        assert node.request("GET", "/api/v1/audio-devices")[:2] == (200, {"devices": []})


def test_on_a_follower_the_sound_follows_the_lights(tmp_path, monkeypatch):
    card = SoundCard(tmp_path, speed=1.01)
    monkeypatch.setenv("PATH", card.env["PATH"])
    write_sequence(tmp_path / "carol.fseq", 120)
    write_song(tmp_path / "carol.wav", 120)
    plan = compile_text(settings(keys='[shows]\naudio_device = "null"\n'))

    def in_step(playhead, after_s):
        heard_s, before_s, now = card.timed("audio-pts")
        is_exact = heard_s and now - before_s < STEP_S / 2
        return is_exact and heard_s > after_s and abs(heard_s - playhead.at(now)) < STEP_S

    async def until(condition):
        await asyncio.to_thread(wait_for, condition, "the sound to follow")

    async def follow():
        path = tmp_path / "carol.fseq"
        player = Player(OwnSource(Desk().engine, plan), plan, lambda _, at_s: open_sequence(path, plan, at_s))
        playing = asyncio.create_task(Audio(player, Library(tmp_path, plan), plan).run())
        await player.play(Programme.of_one("carol", "leader", False), 30)
        playhead = player.cue.playhead
        start_s = monotonic() - playhead.at(monotonic())
        await until(lambda: in_step(playhead, 35))
        assert playhead.at(now := monotonic()) == pytest.approx(now - start_s, abs=0.005)
        assert card.get("speed") < 1
        playhead.follow(80, monotonic())
        await until(lambda: in_step(playhead, 80))
        playhead.pause(True, monotonic())
        await until(lambda: card.get("idle-active"))
        playhead.pause(False, monotonic())
        await until(lambda: in_step(playhead, 80))
        player.stop()
        playing.cancel()
        await asyncio.wait([playing])

    asyncio.run(follow())
    assert not any(map(is_alive, card.pids))


def test_a_leader_and_its_follower_sound_together_on_cards_of_different_speeds(venue, tmp_path):
    def start(role, speed):
        (folder := tmp_path / role).mkdir()
        card = SoundCard(folder, speed)
        return with_one_song(folder, card.env, keys=f'multisync = "{role}"\n', host=venue.add_host()), card

    def in_step(after_s):
        before_s, follower_s, later_s = (card.get("audio-pts") or 0 for card in (first, second, first))
        return follower_s > after_s and 0 < later_s - before_s < STEP_S and abs(follower_s - before_s) < STEP_S

    (leader, first), (follower, second) = start("lead", 1.005), start("follow", 0.995)
    with leader, follower:
        leader.play("carol")
        wait_for(lambda: in_step(5), "both to sound together")
        leader.move(position_s=60)
        wait_for(lambda: in_step(60), "both to sound together")
        leader.move(paused=True)
        wait_for(lambda: first.get("idle-active") and second.get("idle-active"), "silence")
