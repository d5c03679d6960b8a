import asyncio
import errno
import os

import pytest

from node.base.errors import Refused
from node.sources.shows import recording, recording_file, sampler
from node.sources.shows.library import Library
from node.sources.shows.own_source import OwnSource
from node.sources.shows.recording import Recording
from node.sources.shows.sequence_file import SequenceFile
from tests.support.reception import Desk, picture, settings
from tests.support.sequences import read

BLACK, A, B = bytes(1200), picture(1), picture(2)


class Studio(Desk):
    """A recording on a Desk, and by its clock."""

    recording = None

    def __init__(self, folder, *pixels, keys=""):
        super().__init__(*pixels, keys=keys)
        self.path, self.own = folder / "take.fseq", OwnSource(self.engine, self.plan)
        self.recording = Recording(self.engine, self.own, Library(folder, self.plan), self.plan)
        self.recording.on_readers = lambda: self.engine.replan(
            self.plan.space, self.engine.frames.levels, self._readers(), self.now
        )

    def _readers(self):
        return super()._readers() + (self.recording.readers(self.plan) if self.recording else [])

    def save(self, text):
        super().save(text)
        self.recording.replan(self.plan)

    async def start(self, armed=False, replace=False):
        await self.recording.start("take", armed, replace)

    def hold(self, levels, frames):
        for _ in range(frames):
            self.send("sacn", levels)
            self.wait(0.025)

    async def until(self, condition):
        async with asyncio.timeout(30):
            while not condition(self.recording.status(self.now)):
                await asyncio.sleep(0.002)

    async def result(self):
        """Its frames, less the one that the end adds."""
        await self.recording.stop()
        return read(self.path.read_bytes()).frames[:-1]

    async def ending(self):
        await self.until(lambda status: not status)
        (finding,) = self.recording.findings(self.now)
        assert finding.code == "recording_ended"
        return finding.message


@pytest.fixture
def studio(tmp_path, monkeypatch):
    def make(*pixels, keys=""):
        made = Studio(tmp_path, *pixels, keys=keys)
        monkeypatch.setattr(recording, "monotonic", lambda: made.now)
        return made

    monkeypatch.setattr(recording, "_WRITE_S", 0.002)
    yield make
    assert not list(tmp_path.glob(".*"))


@pytest.mark.parametrize("armed", [False, True])
async def test_a_console_that_jitters_is_recorded_frame_for_frame(studio, armed):
    desk, sent = studio(), [picture(seed) for seed in range(150)]
    await desk.start(armed)
    desk.wait(0.012)
    for number, levels in enumerate(sent):
        desk.send("sacn", levels)
        desk.wait(0.02 if number % 2 else 0.03)
    assert await desk.result() == sent
    assert not desk.recording.findings(desk.now)


async def test_armed_it_waits_through_a_standing_look_and_then_keeps_time(studio):
    desk = studio()
    desk.hold(A, 2)
    await desk.start(armed=True)
    desk.hold(A, 40)
    assert desk.recording.status(desk.now).armed
    desk.send("sacn", B)
    desk.wait(1)
    assert (desk.recording.status(desk.now).armed, desk.recording.status(desk.now).seconds) == (False, 1)
    assert await desk.result() == [B] * 40


async def test_by_hand_it_begins_with_what_stands_and_no_frame_is_torn(studio):
    desk = studio()
    desk.hold(A, 2)
    await desk.start()
    desk.hold(A, 2)
    desk.wait(0.01)
    desk.send("sacn", B, order=[0])
    desk.wait(0.005)
    desk.send("sacn", B, order=[1, 2])
    desk.wait(0.1)
    assert list(dict.fromkeys(await desk.result())) == [A, B]


async def test_levels_lie_at_their_channels_of_the_show(studio):
    desk = studio(10, 20, keys="show_channel = 11\n[shows]\nfirst_channel = 1001\n")
    await desk.start(armed=True)
    desk.hold(A, 1)
    first, second = (shown[-1] for shown in desk.outputs)
    assert await desk.result() == [second + first]
    assert read(desk.path.read_bytes()).ranges == [(10, 60), (1000, 30)]


@pytest.mark.parametrize(("on_loss", "last"), [("hold", A), ("blackout", BLACK)], ids=["hold", "blackout"])
async def test_a_lost_console_is_recorded_as_the_output_shows_it(studio, on_loss, last):
    desk = studio(keys=f'on_loss = "{on_loss}"\n')
    await desk.start(armed=True)
    desk.hold(A, 1)
    desk.wait(10)
    frames = await desk.result()
    assert (len(frames), frames[0], frames[-1]) == (401, A, last)


async def test_the_nodes_own_show_neither_starts_it_nor_gets_into_it(studio):
    desk = studio()
    desk.own.show(b"\1" * desk.plan.space.size, desk.now)
    await desk.start(armed=True)
    desk.own.show(b"\2" * desk.plan.space.size, desk.now)
    desk.wait(1)
    desk.hold(A, 4)
    desk.wait(3)
    desk.own.show(b"\3" * desk.plan.space.size, desk.now)
    desk.wait(0.1)
    assert list(dict.fromkeys(await desk.result())) == [A, BLACK]


async def test_an_old_file_is_lost_only_to_a_recording_that_may_replace_it(studio):
    desk = studio()
    desk.path.write_bytes(b"old")
    with pytest.raises(Refused, match=r"There is a take\.fseq already"):
        await desk.recording.start("TAKE", False, False)
    await desk.start(armed=True, replace=True)
    with pytest.raises(Refused, match="is being recorded"):
        await desk.start()
    await desk.recording.stop()
    assert desk.path.read_bytes() == b"old"
    await desk.start(replace=True)
    desk.hold(A, 3)
    assert await desk.result() == [A] * 3


async def test_a_file_that_comes_while_it_is_armed_is_kept(studio):
    desk = studio()
    await desk.start(armed=True)
    desk.path.write_bytes(b"uploaded")
    desk.hold(A, 1)
    await desk.recording.stop()
    assert desk.path.read_bytes() == b"uploaded"
    assert read(desk.path.with_name("take 2.fseq").read_bytes()).frames[0] == A


async def running(desk):
    """With its first block on the disk."""
    await desk.start()
    desk.hold(A, 130)
    await desk.until(lambda status: status.bytes)
    return desk


async def test_it_can_be_played_at_any_time_and_a_stop_saves_the_rest(studio):
    desk = await running(studio())
    with SequenceFile(desk.path) as sequence:
        assert list(sequence.frames([range(1200)])) == [A] * 120
    await desk.recording.stop()
    assert read(desk.path.read_bytes()).frames == [A] * 131


async def test_it_ends_before_the_disk_is_full(studio, monkeypatch):
    desk = await running(studio())
    monkeypatch.setattr(recording_file, "free_bytes", lambda _: 1000)
    desk.hold(A, 130)
    assert "The disk is full" in await desk.ending()
    assert len(read(desk.path.read_bytes()).frames) in (120, 240)
    with pytest.raises(Refused, match="full"):
        await desk.start(replace=True)


async def test_a_write_that_fails_leaves_a_file_that_plays(studio, monkeypatch):
    def fail(_):
        raise OSError(errno.ENOSPC, "")

    desk = await running(studio())
    monkeypatch.setattr(os, "fdatasync", fail)
    desk.hold(B, 130)
    assert await desk.ending() == "The recording take.fseq has ended after 0:03. The disk is full."
    with SequenceFile(desk.path) as sequence:
        assert list(sequence.frames([range(1200)])) == [A] * 120


async def test_it_ends_if_its_file_is_deleted(studio):
    desk = await running(studio())
    desk.path.unlink()
    desk.hold(A, 130)
    assert "with nothing saved. Its file was deleted" in await desk.ending()


async def test_it_ends_at_its_greatest_length(studio, monkeypatch):
    monkeypatch.setattr(recording_file, "MAX_FRAMES", 2250)
    desk = studio(1)
    await desk.start()
    desk.wait(100)
    assert "after 0:56. No recording can be longer" in await desk.ending()
    assert len(read(desk.path.read_bytes()).frames) == 2250


async def test_only_a_change_of_its_channels_ends_it(studio):
    desk = studio()
    await desk.start()
    desk.hold(A, 2)
    desk.save(settings(keys="brightness = 50\n"))
    desk.hold(B, 2)
    desk.save(settings(10))
    assert "channels were changed" in await desk.ending()
    assert await desk.result() == [A, A, B, B]


async def test_a_disk_that_stalls_costs_pictures_but_no_time(studio, monkeypatch):
    monkeypatch.setattr(sampler, "_BACKLOG_BYTES", 1)
    desk = studio()
    await desk.start()
    desk.hold(A, 2)
    desk.hold(B, 2)
    assert await desk.result() == [A] * 4
    assert [each.code for each in desk.recording.findings(desk.now)] == ["recording_too_slow"]


async def test_strings_with_no_place_in_a_show_are_named(studio):
    by_universe = "sacn_universe = 9\nchannels_per_universe = 300\n"
    with pytest.raises(Refused, match="nothing can be recorded"):
        await studio(10, keys=by_universe).start()
    desk = studio(10, 10, keys=by_universe)
    await desk.start()
    await desk.recording.stop()
    assert "lacks out1/" in desk.recording.findings(desk.now)[0].message
