"""Any run of packets, sound or damaged, through the parsers and the arbitration. `make fuzz` runs it for longer."""

import math

from hypothesis import given
from hypothesis import strategies as st

from protocols import artnet, ddp, sacn
from protocols.rejects import Reject
from tests.support.discovery import Answerer
from tests.support.packets import art_dmx, art_sync, ddp_data, sacn_data, sacn_discovery, sacn_draft, sacn_sync
from tests.support.reception import BACKUP, MAIN, THIRD, Desk, picture
from tests.support.requests import art_address, art_poll

PARSERS = {"sacn": sacn, "artnet": artnet, "ddp": ddp}
byte, few, one_of = st.integers(0, 255), st.integers(0, 3), st.sampled_from
levels = st.binary(max_size=14) | st.lists(one_of([0, 0, 100]), max_size=14).map(bytes)
SOUND = {
    "sacn": st.builds(
        sacn_data,
        few,
        levels,
        byte,
        cid=st.integers(1, 12),
        name=st.binary(max_size=64),
        priority=one_of([0, 100, 100, 200]),
        sync=few,
        options=one_of([0, 0, 0x20, 0x40, 0x80]),
        start_code=one_of([0, 0, 0, 0xDD, 1]),
    )
    | st.builds(sacn_sync, few, byte, cid=few)
    | st.builds(sacn_draft, few, levels, byte, cid=few)
    | st.builds(sacn_discovery, st.lists(st.integers(0, 65535), max_size=4)),
    "artnet": st.builds(art_dmx, few, levels, byte, few)
    | one_of([art_sync(), art_poll()])
    | st.builds(art_address, one_of([0, 1, 2, 4, 0x10, 0x50]), few, subnet=one_of([0, 0x7F, 0x81]))
    | st.builds(
        lambda op, rest: b"Art-Net\0\0" + op + b"\0\x0e" + rest,
        one_of([b"\x20", b"\x21", b"\x60"]),
        st.binary(max_size=240),
    ),
    "ddp": st.builds(
        ddp_data,
        st.integers(0, 40),
        levels,
        st.booleans(),
        st.integers(0, 15),
        flags=one_of([0, 0, 2, 4, 16]),
        destination=one_of([1, 1, 251]),
    ),
}


@st.composite
def datagrams(draw):
    protocol = draw(one_of(list(SOUND)))
    datagram = bytearray(draw(SOUND[protocol]))
    if draw(few) == 0:
        datagram[draw(st.integers(0, len(datagram) - 1))] = draw(byte)
        datagram = datagram[: draw(st.integers(0, 2 * len(datagram)))]
    return (
        protocol,
        bytes(datagram),
        draw(one_of([MAIN, BACKUP, THIRD, "fe80::1"])),
        draw(one_of([0, 0, 0, 0.004, 0.06, 0.3, 3])),
    )


@given(one_of(list(PARSERS)).flatmap(lambda each: st.tuples(st.just(each), SOUND[each])), byte, st.binary(max_size=700))
def test_a_sound_start_with_noise_behind_it_gives_no_levels_but_its_own(sound, kept, noise):
    protocol, datagram = sound[0], sound[1][:kept] + noise
    packet = PARSERS[protocol].parse(datagram)
    if isinstance(packet, Reject):
        desk = Desk(10)
        desk.raw(protocol, datagram)
        desk.wait(1)
        assert (desk.shown, desk.receiver.senders, any(desk.engine.frames.levels)) == ([], [], False)
    elif isinstance(packet, sacn.Data | artnet.Dmx | ddp.Data):
        levels = packet.slots if isinstance(packet, sacn.Data) else packet.levels
        assert levels in datagram and (protocol == "ddp" or len(levels) <= 512)


@given(st.lists(datagrams(), min_size=10, max_size=60))
def test_no_packets_break_the_receiver_or_outlast_their_senders(events):
    inputs = "[inputs]\nchannels_per_universe = 12\n[inputs.artnet]\nallow_readdress = true"
    desk = Answerer(3, 7, keys=f'on_loss = "fade"\n{inputs}')
    engine, sources = desk.engine, desk.engine.sources

    def state():
        """The pixels, and all that the engine knows of each source."""
        streams = [
            (each, each.levels, each.packets, each.last_s, each.priority, each.slot_priorities, each.in_control)
            for each in sources.streams()
        ]
        held = [dict(group.held) for source in sources.by_key.values() for group in source.groups.values()]
        return bytes(engine.frames.levels), list(map(len, desk.outputs)), list(sources.by_key), streams, held

    for protocol, datagram, sender, pause_s in events:
        before, dropped = state(), desk.receiver.drops.totals.copy()
        desk.raw(protocol, datagram, sender)
        reasons = {reason for _, reason in desk.receiver.drops.totals - dropped}
        if isinstance(packet := PARSERS[protocol].parse(datagram), Reject):
            assert reasons == {packet.reason}
        # A flood or a cancel removes sources, early priorities are kept, and
        # DDP's push counts also when its levels are for another node.
        if reasons - {"flood", "merge_cancelled", "no_levels"} and not (
            isinstance(packet, ddp.Data) and (packet.push or "unpatched" in reasons)
        ):
            assert state() == before, reasons
        assert len(engine.frames.levels) == 36
        for letter in desk.responder.outbox.due(desk.now):
            letter.build()
        desk.wait(pause_s)
    desk.wait(11)
    assert engine.deadline() == math.inf
    assert not (sources.by_key or sources.stream_count or desk.receiver.sacn.sync_addresses)
    assert not desk.receiver.fed_universes
    desk.send("sacn", picture(1, 10), "10.0.0.9", size=12)
    assert desk.outputs[0][-1] + desk.outputs[1][-1] == picture(1, 10)
