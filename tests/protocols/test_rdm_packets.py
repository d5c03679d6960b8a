import pytest
from hypothesis import given
from hypothesis import strategies as st

from protocols import artnet, rdm
from protocols.rejects import Reject
from tests.support.requests import art_rdm, art_tod_control, art_tod_request, listed_uids

_FIELDS = st.tuples(
    st.integers(0, 32767),
    st.integers(0, 2**48 - 1),
    st.sampled_from([0x20, 0x30]),
    st.integers(0, 65535),
    st.binary(max_size=231),
    st.integers(0, 65535),
    st.integers(0, 255),
)


@given(_FIELDS, st.binary(max_size=4))
def test_a_request_is_read_as_it_was_sent_whatever_pads_it(fields, padding):
    universe, uid, command, pid, data, sub_device, transaction = fields
    expected = rdm.Request(
        universe, uid, int.from_bytes(b"CONSOL"), transaction, sub_device, command == 0x30, pid, data
    )
    assert artnet.parse(art_rdm(*fields) + padding) == expected


@given(_FIELDS, st.data())
def test_a_message_that_is_cut_or_has_a_wrong_byte_is_rejected(fields, data):
    datagram = bytearray(art_rdm(*fields))
    assert isinstance(artnet.parse(bytes(datagram[: data.draw(st.integers(0, len(datagram) - 1))])), Reject)
    datagram[data.draw(st.integers(24, len(datagram) - 1))] ^= data.draw(st.integers(1, 255))
    assert "RDM message" in artnet.parse(bytes(datagram)).cause


@given(st.sampled_from(rdm.OPCODES), st.binary(max_size=300))
def test_any_bytes_give_a_packet_or_a_reason(opcode, rest):
    packet = artnet.parse(b"Art-Net\0" + opcode.to_bytes(2, "little") + rest)
    assert isinstance(packet, rdm.Packet | Reject)
    if isinstance(packet, rdm.TodRequest):
        assert len(packet.universes) <= 32 and all(0 <= each <= 32767 for each in packet.universes)


@given(_FIELDS, st.binary(max_size=231) | st.sampled_from(rdm.Nack))
def test_a_reply_echoes_its_request_and_is_never_taken_for_one(fields, answer):
    asked = art_rdm(*fields)
    reply = rdm.build_reply(artnet.parse(asked), answer)
    assert isinstance(artnet.parse(reply), rdm.Other)
    assert (reply[:24], reply[26:38], reply[38]) == (asked[:24], asked[32:38] + asked[26:32], asked[38])
    assert (reply[41:43], reply[43], reply[44:46]) == (asked[41:43], asked[43] + 1, asked[44:46])
    assert (reply[39], reply[47:-2]) == ((2, answer.to_bytes(2)) if isinstance(answer, rdm.Nack) else (0, answer))


@pytest.mark.parametrize(
    ("datagram", "universes"),
    [
        (art_tod_request(0x123), [0x123]),
        (art_tod_request(0x101, 0x102, 0x101).ljust(56, b"\0"), [0x101, 0x102]),
        (art_tod_control(0x123), [0x123]),
    ],
)
def test_requests_for_the_table_name_their_universes(datagram, universes):
    assert artnet.parse(datagram) == rdm.TodRequest(universes)


def test_a_table_has_its_universe_port_and_uids():
    table = rdm.build_table(0x123, 5, 2, [1, 2**47])
    assert table[8:28].hex(" ") == "00 81 00 0e 01 02 00 00 00 00 00 00 05 01 00 23 00 02 00 02"
    assert listed_uids(table) == [1, 2**47] and isinstance(artnet.parse(table), rdm.Other)
