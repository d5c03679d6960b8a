import io
import os
import random
import tracemalloc
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from node.base.errors import Refused
from node.sources.shows.sequence_file import SequenceFile
from node.sources.shows.sequence_writer import SequenceWriter, write_cut
from tests.support.sequences import compressed, eseq, field, fseq, fseq_without_id, numbered, read, zstd

FRAMES = numbered(600, 300)
ALL = [(0, 600)]
SCATTERED = [(2 * each, 1) for each in range(300)]


@pytest.fixture
def opened(tmp_path):
    def open_it(content):
        (path := tmp_path / "song.fseq").write_bytes(content)
        return SequenceFile(path)

    return open_it


def expected(frames, held, wanted):
    has = {channel for first, count in held for channel in range(first, first + count)}
    return [bytes(frame[channel] if channel in has else 0 for each in wanted for channel in each) for frame in frames]


FORMS = {
    "1.0": {"version": (1, 0), "media": "a.mp3"},
    "1.0 with the old magic": {"version": (1, 0), "magic": b"FSEQ"},
    "raw, with junk after it": {"version": (2, 0), "compression": "none", "trailing": b"junk" * 200},
    "raw and sparse": {"compression": "none", "ranges": [(10, 90), (500, 50)]},
    "zlib": {"compression": "zlib"},
    "spare blocks before the ranges": {"spare_blocks": 3, "ranges": [(10, 90), (500, 50)]},
    "over 255 blocks": {"version": (2, 1), "block_frames": 1},
    "several zstd streams a block": {"streams": 3},
    "several zlib streams a block": {"streams": 3, "compression": "zlib"},
    "unfilled table, and the project after it": {"table": "unfilled", "trailing": compressed(b"<xsequence>")},
    "unfilled table of zlib": {"table": "unfilled", "compression": "zlib", "trailing": b"junk"},
    "data after the blocks": {"fields": field(b"ED", b"XS" + bytes(12)), "trailing": compressed(b"<xsequence>")},
    "no offset of the fields": {"fields_at": 0, "ranges": [(10, 90)]},
    "300 ranges": {"ranges": SCATTERED},
    "256 ranges": {"ranges": SCATTERED[:256]},
    "ranges out of order, overlapping and empty": {"ranges": [(500, 50), (10, 90), (7, 0), (50, 70), (60, 5)]},
}


@pytest.mark.parametrize("name", [*FORMS, "no ID", "ESEQ"])
def test_each_form_gives_its_channels_and_black_for_the_rest(opened, name):
    if name in FORMS:
        file, held = fseq(FRAMES, **FORMS[name]), FORMS[name].get("ranges", ALL)
    else:
        file, held = (eseq(FRAMES, 3, 183), [(3, 183)]) if name == "ESEQ" else (fseq_without_id(FRAMES), ALL)
    wanted = [range(490, 610), range(190)]
    with opened(file) as sequence:
        sequence.check()
        assert list(sequence.frames(wanted)) == expected(FRAMES, held, wanted)


_spans = st.lists(st.tuples(st.integers(0, 9000), st.integers(1, 400)), min_size=1, max_size=5)


@given(_spans, _spans, st.sampled_from(["none", "zstd", "zlib"]))
def test_any_channels_come_out_of_any_ranges(tmp_path_factory, held, asked, compression):
    frames, wanted = numbered(9400, 3), [range(first, first + count) for first, count in asked]
    path = tmp_path_factory.getbasetemp() / "ranges.fseq"
    path.write_bytes(fseq(frames, ranges=[*held, (2000, 5000)], compression=compression, block_frames=2))
    with SequenceFile(path) as sequence:
        assert list(sequence.frames(wanted)) == expected(frames, [*held, (2000, 5000)], wanted)


@pytest.mark.parametrize("compression", ["zstd", "zlib"])
@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda pack, block: pack(block[:-1]), "ends early"),
        (lambda pack, block: pack(block)[:20], "ends early"),
        (lambda pack, block: pack(block + b"\0"), "holds more than its frames"),
        (lambda pack, block: pack(block) + pack(b"\0"), "holds more than its frames"),
        (lambda pack, block: b"junk" + pack(block), "cannot be decoded"),
        (lambda pack, block: pack(b"") * 1000 + pack(block), "is in too many parts"),
    ],
)
def test_a_damaged_block_is_named_by_its_time(opened, compression, spoil, cause):
    def pack(block):
        return compressed(block, compression)

    def encode(number, block):
        return spoil(pack, block) if number == 2 else pack(block)

    with opened(fseq(FRAMES, compression=compression, block_frames=40, encode=encode)) as sequence:
        for attempt in sequence.check, lambda: list(sequence.frames([range(1)])):
            with pytest.raises(Refused, match=f"song.fseq is damaged: the block at 2.0 s {cause}. Copy it again"):
                attempt()


@pytest.mark.parametrize("compression", ["zstd", "zlib"])
def test_neither_a_large_block_nor_one_that_inflates_takes_memory(opened, compression):
    black = [bytes(300_000)] * 100
    large = fseq(black, compression=compression, block_frames=100)
    bomb = fseq(FRAMES[:1], compression=compression, encode=lambda *_: compressed(b"".join(black), compression))
    tracemalloc.start()
    try:
        with opened(large) as sequence:
            assert sum(map(len, sequence.frames([range(1000)]))) == 100_000
        with opened(bomb) as sequence, pytest.raises(Refused, match="more than its frames"):
            sequence.check()
        assert tracemalloc.get_traced_memory()[1] < 2_000_000
    finally:
        tracemalloc.stop()


def test_a_wide_window_is_refused_only_if_the_block_would_fill_it(opened):
    def encode(_, block):
        stream = zstd.ZstdCompressor(options={zstd.CompressionParameter.window_log: 27})
        return stream.compress(block) + stream.flush()

    with opened(fseq(FRAMES, encode=encode)) as sequence:
        sequence.check()
    with opened(fseq([bytes(2_000_000)] * 5, encode=encode)) as sequence, pytest.raises(Refused, match="level of 19"):
        sequence.check()


def test_what_is_no_file_is_refused_and_nothing_stays_open(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    (tmp_path / "text").write_text("hello")
    before = len([*Path("/proc/self/fd").iterdir()])
    for name, cause in {
        "pipe": "plain",
        ".": "plain",
        "text": "not a seq",
        "text/x": "be read",
        "x": "is no x",
    }.items():
        with pytest.raises(Refused, match=cause):
            SequenceFile(tmp_path / name)
    assert len([*Path("/proc/self/fd").iterdir()]) <= before


def cut(sequence, channels):
    write_cut(sequence, channels, file := io.BytesIO())
    return file.getvalue()


def test_a_cut_keeps_the_id_and_the_audio_and_ends_where_its_source_does(opened):
    held = [(10, 90), (500, 50)]
    with opened(fseq(FRAMES, 50, ranges=held, id=99, media="C:\\Öl.mp3", compression="zlib")) as sequence:
        file = cut(sequence, wanted := [range(20), range(90, 120), range(540, 700)])
        assert file == cut(sequence, wanted)
        with pytest.raises(Refused, match="none of these channels"):
            cut(sequence, [range(550, 600)])
    result = read(file)
    assert (result.id, result.media, result.step_ms) == (99, "Öl.mp3", 50)
    assert result.ranges == [(10, 10), (90, 30), (540, 10)]
    assert result.frames == expected(FRAMES, held, [range(10, 20), range(90, 120), range(540, 550)])


def test_a_cut_of_too_many_ranges_fills_its_smallest_gaps(opened):
    frames, wanted = numbered(9000, 2), [range(at, at + 1) for at in (*range(0, 600, 2), 8000)]
    with opened(fseq(frames)) as sequence:
        file = cut(sequence, wanted)
    assert len(read(file).ranges) == 255
    assert len(read(file).frames[0]) == 301 + 46
    with opened(file) as sequence:
        assert list(sequence.frames(wanted)) == expected(frames, [(0, 9000)], wanted)


def test_a_long_sequence_gets_longer_blocks():
    frames = numbered(4, 5000)
    writer = SequenceWriter(file := io.BytesIO(), [range(4)], 25, len(frames), id=1, block_frames=1)
    for frame in frames:
        writer.add(frame)
    writer.end_block()
    writer.write_header()
    assert (read(file.getvalue()).frames, read(file.getvalue()).ranges) == (frames, [])


def test_a_growing_file_plays_after_a_power_cut_at_any_step(opened):
    frames, states, file = [random.Random(each).randbytes(50) for each in range(9)], [], io.BytesIO()
    writer = SequenceWriter(file, [range(50)], 25, 1000, id=1, block_frames=3)
    for frame in frames:
        if writer.add(frame):
            states.append(file.getvalue())
            writer.write_header(lambda: states.append(file.getvalue()))
    for state, count in zip(states[2:], [3, 3, 3, 6, 6, 6, 9], strict=True):
        with opened(state) as sequence:
            assert list(sequence.frames([range(50)])) == frames[:count]
