import io
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from node.base.errors import UserError
from node.tools.replay.capture import Capture
from node.tools.replay.layers import Skipped, datagram_in
from node.tools.replay.traffic import Traffic
from tests.support.captures import COOKED, COOKED_2, ETHERNET, LOOPBACK, RAW, framed, pcap, pcapng, udp
from tests.support.packets import art_dmx, ddp_data, sacn_data, sacn_sync

LINKS = st.sampled_from([ETHERNET, RAW, COOKED, COOKED_2, LOOPBACK])
FORMS = st.tuples(st.sampled_from([pcap, pcapng]), LINKS, st.sampled_from("<>"), st.sampled_from([6, 9]))
SOURCES = st.sampled_from(["10.0.0.1", "fe80::1"])
SENT = st.lists(st.tuples(st.floats(0, 2e9), st.binary(max_size=40), st.integers(0, 65_535), SOURCES), max_size=5)
SHOW = [
    (0, sacn_data(1, b"abc"), 5568, "fe80::1"),
    (1, sacn_sync(7), 5568, "fe80::1"),
    (2, art_dmx(0, b"abcd", 1), 6454, "10.0.0.1"),
    (3, ddp_data(0, b"abc", True, 1), 4048, "10.0.0.1"),
]


def written(form, sent, vlans=0):
    write, link, order, digits = form
    return write([(at_s, framed(udp(*datagram), link, vlans)) for at_s, *datagram in sent], link, order, digits)


def opened(file):
    return Capture(io.BytesIO(file), "show.pcap")


@given(FORMS, SENT, st.integers(0, 2))
def test_every_form_gives_back_what_was_captured(form, sent, vlans):
    capture = opened(written(form, sent, vlans))
    for record, (at_s, payload, port, _) in zip(capture, sent, strict=True):
        assert record.at_s == pytest.approx(at_s, rel=0, abs=2e-6)
        assert datagram_in(record.link, record.frame)[2:] == (port, payload)
    assert capture.flaw is None


@given(FORMS, st.integers(0, 3), st.data())
def test_a_file_cut_short_gives_its_whole_packets_and_says_so(form, whole, data):
    length = data.draw(st.integers(len(written(form, SHOW[:whole])) + 1, len(written(form, SHOW[: whole + 1])) - 1))
    capture = opened(written(form, SHOW)[:length])
    assert list(capture) == list(opened(written(form, SHOW)))[:whole]
    assert capture.flaw == "cut short"


@given(FORMS, st.randoms(use_true_random=True))
def test_a_damaged_file_plays_in_bounded_time_or_is_refused_in_words(form, random):
    for _ in range(20):
        file = bytearray(written(form, SHOW))
        for _ in range(random.randint(1, 6)):
            file[random.randrange(len(file))] = random.choice([0, 255, random.randrange(256)])
        with suppress(UserError):
            times = [cue.at_s for cue in Traffic(opened(bytes(file))).cues(2)]
            assert times == sorted(times) and 0 <= times[0] <= times[-1] <= 9 * 60


@given(LINKS, SOURCES, st.integers(5, 60))
def test_a_packet_cut_by_the_snapshot_length_is_never_taken_for_whole(link, source, lost):
    assert datagram_in(link, framed(udp(bytes(40), 4048, source), link)[:-lost]) is Skipped.PARTIAL


def test_sections_of_either_byte_order_follow_each_other():
    file = written((pcapng, ETHERNET, ">", 9), SHOW[:2]) + written((pcapng, RAW, "<", 6), SHOW[2:])
    assert [(cue.at_s, cue.payload) for cue in Traffic(opened(file)).cues(1)] == [each[:2] for each in SHOW]


@pytest.mark.parametrize(
    ("file", "words"),
    [
        (b"", "not a capture"),
        (b"[node]\n", "not a capture"),
        (b"\x1f\x8b\x08\0", "gunzip"),
        (pcap([]), "no sACN, Art-Net or DDP data"),
        (pcap([])[:10], "cut short"),
        (pcap([]) + b"\xff" * 16, "damaged"),
        (pcap([(0, bytes(50))], link=127), "not Ethernet"),
        (pcap([(0, udp(ddp_data(0, b"abc"), 4048, fragment=0x2000))]), "IP fragments: 1"),
    ],
)
def test_a_file_with_nothing_to_play_says_why(file, words):
    with pytest.raises(UserError, match=words):
        Traffic(opened(file))
