import asyncio
import random
import threading
from contextlib import closing, suppress
from pathlib import Path

import pytest

from node.base.errors import Refused
from node.settings.plan import compile_text
from node.sources.shows.sequence_clip import open_sequence
from node.sources.shows.sequence_file import SequenceFile
from tests.support.reception import settings
from tests.support.sequences import compressed, fseq, numbered

FRAMES = numbered(2000, 200)


def plan(first_channel=1, pixels=10):
    return compile_text(settings(pixels, keys=f"[shows]\nfirst_channel = {first_channel}\n"))


def ours(frame, first=0, count=30):
    return FRAMES[frame][first : first + count].ljust(510, b"\0")


@pytest.fixture
def path(tmp_path):
    (path := tmp_path / "song.fseq").write_bytes(fseq(FRAMES, media="song.mp3", block_frames=50))
    yield path
    for thread in threading.enumerate():
        if thread.name == "sequence":
            thread.join(30)
            assert not thread.is_alive()
    for descriptor in Path("/proc/self/fd").iterdir():
        with suppress(FileNotFoundError):
            assert str(tmp_path) not in str(descriptor.readlink())


async def shown(clip, frame):
    """As a cue that stands at this frame ends up showing it. None after a failure."""
    ready = asyncio.Event()
    clip.on_ready = ready.set
    async with asyncio.timeout(30):
        while ((picture := clip.picture(frame)) is None or clip._is_awaited) and not clip.failure:
            await ready.wait()
            ready.clear()
    return picture and clip.picture(frame)


@pytest.mark.parametrize(("position_s", "frame"), [(0, 0), (2.51, 100), (4.999, 199), (5, 0), (-0.01, 0)])
async def test_it_opens_with_its_picture_ready(path, position_s, frame):
    with closing(await open_sequence(path, plan(101), position_s)) as clip:
        assert clip.picture(frame) == ours(frame, 100)
        assert (clip.name, clip.media, clip.length_s, clip.step_s) == ("song.fseq", "song.mp3", 5, 0.025)


async def test_a_very_short_one_holds_its_last_frame_for_a_tenth_of_a_second(path):
    path.write_bytes(fseq(FRAMES[:2], 1))
    with closing(await open_sequence(path, plan(), 0)) as clip:
        assert clip.length_s == 0.1 and await shown(clip, 99) == ours(1)


async def test_any_frame_follows_any_other(path):
    with closing(await open_sequence(path, plan(), 0)) as clip:
        for frame in [*range(200), *range(199, 140, -1), *random.Random(1).choices(range(200), k=100)]:
            assert await shown(clip, frame) == ours(frame)
        assert await shown(clip, 200) == ours(199)


async def test_after_a_change_of_settings_no_picture_is_of_the_old_ones(path):
    with closing(await open_sequence(path, plan(), 0)) as clip:
        clip.replan(plan())
        assert clip.picture(0) == ours(0)
        clip.replan(plan(1951, pixels=20))
        assert await shown(clip, 1) == ours(1, 1950, 60)  # of which the file lacks 10


async def test_an_upload_over_it_changes_nothing(path):
    with closing(await open_sequence(path, plan(), 0)) as clip:
        (new := path.with_name("new")).write_bytes(fseq(numbered(3, 1)))
        new.replace(path)
        assert await shown(clip, 180) == ours(180)


async def test_it_plays_up_to_the_damage(path):
    path.write_bytes(
        fseq(FRAMES, block_frames=10, encode=lambda at, block: b"junk" * 9 if at == 1 else compressed(block))
    )
    with closing(await open_sequence(path, plan(), 0)) as clip:
        assert [await shown(clip, frame) for frame in (*range(10), 150)] == [*map(ours, range(10)), ours(150)]
        assert not clip.failure
        assert await shown(clip, 10) is None
        assert "song.fseq is damaged" in clip.failure.message
    with pytest.raises(Refused, match="damaged"):
        await open_sequence(path, plan(), 0.3)


async def test_a_file_that_is_overwritten_in_place_ends_it(path):
    with closing(await open_sequence(path, plan(), 0)) as clip:
        path.write_bytes(b"")
        assert await shown(clip, 180) is None
        assert "cut short" in clip.failure.message


async def test_a_machine_that_cannot_keep_up_shows_its_pictures_late(path, monkeypatch):
    allowed, begun, decode = threading.Semaphore(1), threading.Semaphore(0), SequenceFile.picture

    def slowly(*arguments):
        begun.release()
        allowed.acquire()
        return decode(*arguments)

    monkeypatch.setattr(SequenceFile, "picture", slowly)
    with closing(await open_sequence(path, plan(), 0)) as clip:
        assert begun.acquire(timeout=30) and begun.acquire(timeout=30)  # it is at frame 1
        assert clip.picture(3) is None
        allowed.release()
        assert begun.acquire(timeout=30)
        assert clip.picture(5) == ours(1)
    allowed.release()


async def test_a_cancelled_opening_leaves_nothing_open(path):
    opening = asyncio.create_task(open_sequence(path, plan(), 0))
    await asyncio.sleep(0)
    opening.cancel()
    with pytest.raises(asyncio.CancelledError):
        await opening
