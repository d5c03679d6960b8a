import math

from hypothesis import given
from hypothesis import strategies as st

from protocols.multisync import Action, Beacon, Blank, Report, State, Sync, build, parse
from tests.support.multisync import BLANK, packet, sync

names = st.text(st.characters(codec="utf-8", exclude_characters="\0"), min_size=1, max_size=60)
seconds = st.floats(0, 1e9)
syncs = st.builds(
    Sync, st.sampled_from(Action), names, st.integers(0, 2**32 - 1), st.floats(0, 2**20, width=32), st.booleans()
)
beacons = st.builds(
    Beacon,
    *(st.integers(0, 2**64 - 1), seconds, st.sampled_from(State), st.integers(0, 2**32 - 1), names | st.just("")),
    *(seconds, st.floats(0.1, 2), st.floats(0.001), names | st.sampled_from([None, ""])),
)
reports = st.builds(Report, names, st.none() | names, st.none() | st.floats(-10, 10), st.none() | names)
packets = syncs | beacons | reports | st.just(Blank())


@given(packets)
def test_what_is_built_is_read_and_has_the_length_that_fpp_demands(sent):
    datagram = build(sent)
    assert parse(datagram) == sent and datagram == packet(datagram[4], datagram[7:])


@given(syncs)
def test_a_sync_is_laid_out_as_fpps(sent):
    assert build(sent) == sync(sent.action, sent.name, sent.frame, sent.seconds, sent.is_media)
    assert build(Blank()) == BLANK


@given(packets, st.data())
def test_a_cut_packet_is_not_read(sent, data):
    datagram = build(sent)
    assert parse(datagram[: data.draw(st.integers(0, len(datagram) - 1))]) is None


@given(packets, st.integers(0, 60), st.binary(min_size=1, max_size=8))
def test_damage_gives_nothing_or_numbers_that_can_be_used(sent, at, damage):
    datagram = build(sent)
    read = parse(datagram[:at] + damage + datagram[at + len(damage) :])
    numbers = {key: value for key, value in vars(read or Blank()).items() if isinstance(value, float)}
    assert numbers.pop("length_s", 1) > 0 and all(map(math.isfinite, numbers.values()))


@given(st.integers(0, 255).filter(lambda kind: kind not in (1, 3)), st.binary(max_size=80))
def test_commands_events_and_other_plugins_are_not_read(kind, body):
    assert parse(packet(kind, body)) is None
