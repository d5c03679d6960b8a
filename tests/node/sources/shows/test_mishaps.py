"""What no one foresaw is a finding, and the show goes on."""

import asyncio
from unittest import mock

import pytest

from node.base.errors import Refused
from node.settings.plan import compile_text
from node.sources.shows.mishaps import Mishaps
from node.sources.shows.sequence_clip import open_sequence
from tests.support.reception import settings
from tests.support.simulated import Auditorium, Numbered, simulated

LIST = '[[playlists]]\nname = "list"\nitems = ["a", "b", "c"]\n'


@pytest.mark.parametrize("method", ["__init__", "picture"])
@simulated
async def test_an_item_that_fails_is_skipped(method):
    real = getattr(Numbered, method)

    def failing(clip, *arguments):
        result = real(clip, *arguments)
        if clip.name == "b":
            raise MemoryError
        return result

    room = Auditorium(dict.fromkeys("abc", 1.0), LIST)
    with mock.patch.object(Numbered, method, failing):
        await room.director.play("list", None)
        await room.watch(3)
    [finding] = room.player.findings(room.now)
    assert room.order == "ac-" and finding.message.startswith("Playing b failed unexpectedly, with MemoryError().")


@simulated
async def test_with_no_file_descriptor_left_a_play_is_refused_and_the_show_goes_on():
    room = Auditorium(dict.fromkeys("abc", 1.0), LIST)
    await room.director.play("a", None)
    failing = mock.patch("node.sources.shows.cue.Alarm", side_effect=OSError(24, "Too many open files"))
    with failing, pytest.raises(Refused, match="Too many open files"):
        await room.director.play("b", None)
    await room.watch(2)
    assert room.order == "a-" and not any(clip.is_open for clip in room.clips)


@simulated
async def test_the_lights_go_on_if_a_watcher_fails():
    room = Auditorium(dict.fromkeys("abc", 1.0), LIST)
    room.player.watchers.append(lambda: 1 / 0)
    await room.director.play("list", None)
    await room.watch(4)
    assert room.order == "abc-"


def test_a_decoder_that_fails_refuses_its_sequence(tmp_path):
    opening = asyncio.wait_for(open_sequence(tmp_path / "a.fseq", compile_text(settings()), 0), 30)
    failing = mock.patch("node.sources.shows.sequence_clip.SequenceFile", side_effect=MemoryError)
    with failing, pytest.raises(Refused, match=r"Decoding a\.fseq failed unexpectedly"):
        asyncio.run(opening)


@simulated
async def test_a_part_that_fails_is_started_again_ever_more_slowly():
    loop, mishaps, starts_s = asyncio.get_running_loop(), Mishaps(), []

    async def fail():
        raise KeyError("x")

    async def run():
        starts_s.append(round(loop.time() - began_s))
        async with asyncio.TaskGroup() as group:
            group.create_task(fail())
            await asyncio.Future()

    began_s, running = loop.time(), asyncio.create_task(mishaps.keep_running("The audio", run))
    await asyncio.sleep(100)
    assert starts_s == [0, 1, 3, 7, 15, 31, 61, 91] and not running.done()
    [finding] = mishaps.findings(loop.time())
    assert finding.message == "The audio failed unexpectedly, with KeyError('x'). It was started again."
