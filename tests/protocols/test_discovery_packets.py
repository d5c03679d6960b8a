from ipaddress import IPv4Address

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from protocols import artnet, ddp
from protocols.artnet_discovery import Poll, PollReply, Port, build_poll, build_reply
from protocols.rejects import TOO_SHORT, Reject
from tests.support.requests import art_address, art_poll, ddp_query


def reply(name="node", universe=0x1234):
    ports = [Port(universe, True, False, True), Port(universe ^ 1, False, True)]
    return PollReply(IPv4Address("10.0.0.9"), b"abcdef", name, name, "#0001", 3, ports, 7, True, True, True, 33)


def test_polls_of_every_revision_are_read():
    assert artnet.parse(art_poll()) == artnet.parse(build_poll()) == Poll()
    assert artnet.parse(art_poll(3, 300)) == Poll(range(3, 301))


@pytest.mark.parametrize("datagram", [art_poll(), art_address(), build_reply(reply())[:207]])
def test_a_truncated_packet_is_malformed(datagram):
    assert not isinstance(artnet.parse(datagram), Reject)
    assert {artnet.parse(datagram[:length]) for length in range(len(datagram))} == {TOO_SHORT}


@settings(derandomize=True)
@given(st.integers(0, 32767))
def test_a_reply_reads_back_as_it_was_built(universe):
    assert artnet.parse(build_reply(reply(universe=universe))) == reply(universe=universe)


@settings(derandomize=True)
@given(st.text(st.characters(codec="utf-8", min_codepoint=1), min_size=10, max_size=70))
def test_long_names_are_cut_between_characters_and_terminated(name):
    datagram = build_reply(reply(name))
    read = artnet.parse(datagram)
    assert name.startswith(read.short_name) and name.startswith(read.long_name) and len(read.short_name) >= 4
    assert (len(datagram), datagram[43], datagram[107]) == (239, 0, 0)


def test_ddp_queries_and_replies_are_never_pixels():
    assert ddp.build_query(251) == ddp_query(251)
    assert ddp.parse(ddp_query(1, 9)) == ddp.Query(1, 9)
    assert ddp.parse(ddp.build_reply(251, b"{}")) == ddp.Reply(251, b"{}")
    for datagram in (ddp.build_reply(1, b"abc"), b"\x46" + ddp_query(251)[1:]):
        assert ddp.parse(datagram).reason == "unsupported"
