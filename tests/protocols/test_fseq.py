import struct
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from protocols import fseq
from tests.support import sequences
from tests.support.sequences import field, numbered

FRAMES = numbered(40, 20)


def parsed(file):
    return fseq.parse(file[: fseq.MAX_HEADER_BYTES], len(file))


def edited(at, layout, *values, **form):
    file = bytearray(sequences.fseq(FRAMES, **form))
    struct.pack_into("<" + layout, file, at, *values)
    return bytes(file)


@pytest.mark.parametrize(
    ("form", "media"),
    [
        ({"media": "C:\\Users\\me\\Öl & Ära.mp3"}, "Öl & Ära.mp3"),
        ({"media": "/home/me/Öl.mp3".encode("cp1252")}, "Öl.mp3"),
        ({"media": "a.mp3", "version": (1, 0)}, "a.mp3"),
        ({"media": "a.mp3", "fields_at": 0}, "a.mp3"),
        ({"fields": field(b"gm", b"?") + field(b"mf", b"a.mp3")}, "a.mp3"),
        ({"fields": field(b"ED", b"mf" + b"\1" * 12)}, None),
        ({"fields": b"\2\0mfa.mp3\0"}, None),
        ({"fields": b"\xff\0mfa.mp3\0"}, None),
        ({"media": "music/"}, None),
    ],
)
def test_the_audio_is_named_without_its_folder(form, media):
    assert parsed(sequences.fseq(FRAMES, **form)).media == media


def test_commands_are_noticed_also_where_they_follow_the_frames():
    forms = field(b"FC", b"reboot"), field(b"ED", b"FE" + bytes(12)), field(b"eS", b"\1")
    assert [parsed(sequences.fseq(FRAMES, fields=each)).has_commands for each in forms] == [True, True, False]


def test_levels_are_not_taken_for_an_id():
    assert (parsed(sequences.fseq_without_id(FRAMES)).id, parsed(sequences.fseq(FRAMES, id=7 << 50)).id) == (0, 7 << 50)


@pytest.mark.parametrize(
    ("file", "cause"),
    [
        (b"", "is empty"),
        (b"ID3\4" + bytes(100), "is not a sequence"),
        (b'\xef\xbb\xbf<?xml version="1.0"?>\r\n<xsequence>', "xLights project"),
        (edited(7, "B", 3), "version 3.2"),
        (edited(20, "B", 3), "compression 3"),
        (edited(4, "H", 40), "begin inside its header"),
        (edited(4, "H", 10, compression="none"), "begin inside its header"),
        (edited(10, "I", 0), "no channels"),
        (edited(14, "I", 0, compression="none"), "no frames"),
        (edited(18, "B", 0), "no frame time"),
        (edited(10, "I", 11, ranges=[(0, 10)]), "do not add up"),
        (edited(32, "I", 1), "out of order"),
        (edited(40, "I", 15), "out of order"),
        (edited(14, "I", 13), "out of order"),
        (edited(36, "I", 1 << 31), "cut short"),
        (edited(10, "I", fseq.MAX_CHANNELS + 1), "limit is 8,388,608"),
        (edited(14, "I", 24 * 3600 * 40 + 1), "24 hours"),
        (edited(10, "II", 1_000_000, 100_001), "100 GB"),
        (edited(10, "II", 1_000_000, 1015), "1 GB"),
        (struct.pack("<4s4I8x", b"ESEQ", 1, 0, 1, 3), "one model"),
        (struct.pack("<4s4I8x", b"ESEQ", 2, 4, 1, 3), "one model"),
        (struct.pack("<4s4I8x", b"ESEQ", 1, 12, 1, 12), "no frames"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_a_bad_header_is_refused_with_its_cause(file, cause):
    with pytest.raises(fseq.Unplayable) as refusal:
        parsed(file)
    assert cause in refusal.value.cause


@pytest.mark.parametrize("compression", ["none", "zstd", "zlib"])
def test_a_file_that_is_cut_anywhere_is_refused(compression):
    file = sequences.fseq(FRAMES, compression=compression, ranges=[(3, 9)], media="a.mp3")
    for size in range(4, len(file)):
        with pytest.raises(fseq.Unplayable) as refusal:
            parsed(file[:size])
        assert "cut short" in refusal.value.cause


_FILES = [
    sequences.fseq(FRAMES, ranges=[(1, 5), (20, 9)], media="a.mp3", spare_blocks=1),
    sequences.fseq(FRAMES, version=(1, 0), media="a.mp3"),
    sequences.fseq(FRAMES, table="unfilled"),
    sequences.eseq(FRAMES, 3, 7),
]


@given(st.sampled_from(_FILES), st.dictionaries(st.integers(4, 90), st.integers(0, 255), max_size=4))
def test_whatever_is_accepted_has_each_frame_once_and_inside_the_file(file, damage):
    file = bytes(damage.get(at, byte) for at, byte in enumerate(file))
    with suppress(fseq.Unplayable):
        header = parsed(file)
        edges = [0, *(block.frames.stop for block in header.blocks)]
        assert [block.frames.start for block in header.blocks] == edges[:-1] == sorted(set(edges[:-1]))
        assert edges[-1] == header.frames
        assert header.blocks[-1].stored.stop <= len(file)
        assert 0 < sum(map(len, header.ranges)) <= header.channels


@given(
    st.lists(
        st.builds(lambda at, count: range(at, at + count), st.integers(0, 2**24 - 1), st.integers(1, 999)), min_size=1
    ),
    st.lists(st.tuples(st.integers(1, 99), st.integers(1, 9999)), min_size=1),
    st.sampled_from([0, 1, 255, 3000]),
    st.integers(0, 2**64 - 1),
    st.none() | st.text("aÖ &.", min_size=1, max_size=100),
)
def test_a_header_reads_as_it_was_written(ranges, blocks, spare, id, media):
    head = fseq.pack(ranges, 33, blocks, len(blocks) + spare, id, media, "us")
    header = fseq.parse(head, 1 << 30)
    assert (list(header.ranges), header.step_ms, header.id, header.media) == (ranges, 33, id, media)
    assert [(len(each.frames), len(each.stored)) for each in header.blocks] == blocks
    assert header.blocks[0].stored.start == len(head)
