import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from sacn.messages.data_packet import DataPacket

from protocols import artnet, ddp, sacn
from protocols.rejects import TOO_SHORT
from tests.support.packets import art_dmx, ddp_data, sacn_data

levels = st.binary(min_size=1, max_size=512)
SAMPLES = [(artnet, art_dmx(3, b"abcd")), (sacn, sacn_data(3, b"abcd")), (ddp, ddp_data(3, b"abcd"))]


@given(st.integers(0, 32767), st.integers(0, 255), levels, st.binary(max_size=4))
def test_artdmx_of_any_length_is_read_and_trailing_bytes_are_ignored(universe, sequence, data, trailing):
    assume(len(trailing) != 1 or len(data) % 6 != 2)  # whole pixels, whose Length was cut to an even number
    assert artnet.parse(art_dmx(universe, data, sequence, 2) + trailing) == artnet.Dmx(universe, sequence, 2, data)


@given(st.integers(1, 63999), st.integers(0, 255), st.integers(0, 200), st.binary(max_size=512))
def test_sacn_of_any_length_is_read(universe, sequence, priority, data):
    packet = sacn.parse(sacn_data(universe, data, sequence, priority=priority, sync=7, options=0x20) + b"\0")
    assert (packet.universe, packet.sequence, packet.priority, packet.slots) == (universe, sequence, priority, data)
    assert (packet.sync_address, packet.options, sacn.source_name(packet.name)) == (7, 0x20, "desk")


def test_the_sacn_packages_packet_is_read():
    sent = DataPacket(tuple(range(16)), "Bühne", 9, (1, 2, 3), priority=150, sequence=4)
    packet = sacn.parse(bytes(sent.getBytes()))
    assert (packet.cid, packet.universe, packet.priority, packet.sequence) == (bytes(range(16)), 9, 150, 4)
    assert (sacn.source_name(packet.name), packet.slots) == ("Bühne", b"\1\2\3".ljust(512, b"\0"))


@given(st.integers(0, 2**32 - 1), st.integers(0, 255), st.booleans(), st.sampled_from([0, 0x10]), levels)
def test_ddp_of_any_data_type_is_read_with_or_without_a_timecode(offset, data_type, push, timecode, data):
    assert ddp.parse(ddp_data(offset, data, push, 5, data_type=data_type, flags=timecode)) == ddp.Data(
        offset, 5, push, data
    )


def test_built_packets_are_what_the_standards_lay_out():
    assert artnet.build_dmx(0x1234, b"abc", 9) == art_dmx(0x1234, b"abc\0", 9)
    assert ddp.build_data(1440, b"abc", 3, True) == ddp_data(1440, b"abc", True, 3, data_type=0x0B)


@pytest.mark.parametrize(("protocol", "datagram"), SAMPLES)
def test_a_packet_that_ends_in_its_header_is_malformed(protocol, datagram):
    assert {protocol.parse(datagram[:length]) for length in range(len(datagram) - 4)} == {TOO_SHORT}


@pytest.mark.parametrize(
    ("protocol", "datagram"),
    [
        (artnet, art_dmx(0, b"")),
        (artnet, art_dmx(0, bytes(514))),
        (sacn, sacn_data(0, b"ab")),
        (sacn, sacn_data(64000, b"ab")),
        (sacn, sacn_data(1, bytes(513))),
        (sacn, sacn_data(1, b"ab").replace(b"ASC", b"BSC")),
        (ddp, b"\x81" + ddp_data(0, b"ab")[1:]),
    ],
)
def test_a_packet_whose_meaning_is_not_plain_is_malformed(protocol, datagram):
    assert protocol.parse(datagram).reason == "malformed"
