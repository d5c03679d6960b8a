"""No sender is ignored in silence."""

import itertools

import pytest

from tests.support.diagnosis import Clinic
from tests.support.packets import TERMINATED, art_dmx, ddp_data, sacn_data, sacn_discovery
from tests.support.reception import BACKUP, MAIN, THIRD, picture

A = picture(1, 100)
SACN = sacn_data(1, A)


def with_byte(datagram, at, value):
    return datagram[:at] + bytes([value]) + datagram[at + 1 :]


@pytest.mark.parametrize(
    ("protocol", "datagram", "field"),
    [
        ("sacn", with_byte(SACN, 122, 0), "address increment is 0"),
        ("sacn", with_byte(SACN, 120, 5), "first property address is 5"),
        ("sacn", with_byte(SACN, 118, 0), "address type"),
        ("sacn", with_byte(SACN, 117, 1), "DMP vector"),
        ("sacn", with_byte(SACN, 43, 9), "framing vector is 9"),
        ("sacn", with_byte(SACN, 21, 5), "root vector is 5"),
        ("sacn", sacn_data(0, A), "universe is 0"),
        ("sacn", sacn_data(1, bytes(600)), "600 slots"),
        ("sacn", sacn_data(1, A, start_code=1), "start code is 0x01"),
        ("sacn", sacn_data(1, A, start_code=0xDD), "no levels"),
        ("sacn", sacn_data(1, A, options=TERMINATED), "terminated"),
        ("sacn", SACN[:100], "header"),
        ("sacn", art_dmx(0, A), "not that of sACN"),
        ("artnet", SACN, "not that of Art-Net"),
        ("artnet", with_byte(art_dmx(0, A), 9, 0x51), "OpCode is 0x5100"),
        ("artnet", art_dmx(0, bytes(600)), "Length is 600"),
        ("ddp", with_byte(ddp_data(0, A), 0, 1), "version"),
        ("ddp", ddp_data(0, A, flags=2), "query flag"),
        ("ddp", ddp_data(0, A, flags=8), "storage flag"),
        ("ddp", ddp_data(0, A, destination=254), "destination ID is 254"),
    ],
    ids=itertools.count(),
)
def test_what_is_dropped_for_seconds_is_told_with_address_and_field(protocol, datagram, field):
    desk = Clinic(100)
    desk.play(1, send := lambda: desk.raw(protocol, datagram))
    assert not desk.ever
    desk.play(2, send)
    finding = desk.only("packets_dropped")
    assert MAIN in finding.message and field in finding.message and finding.remedy
    desk.wait(5)
    assert not desk.findings() and not desk.shown


def test_what_a_console_sends_beside_its_levels_is_no_finding():
    desk, timecode = Clinic(100), with_byte(art_dmx(0, A), 9, 0x97)
    others = lambda: desk.raw("artnet", timecode, BACKUP), lambda: desk.send("sacn", b"text", start_code=0x17)
    desk.play(5, lambda: desk.send("sacn", A), *others)
    assert not desk.ever


def test_a_third_artnet_sender_and_one_shut_out_by_a_cancel_are_told():
    desk = Clinic(100)
    senders = [lambda each=each: desk.send("artnet", A, each) for each in (MAIN, BACKUP, THIRD)]
    desk.play(3, *senders)
    assert any(THIRD in each.message and "merges only two" in each.message for each in desk.findings())
    desk.receiver.artnet.cancel_merge(0)
    desk.play(5, *senders[:2])
    assert f"{BACKUP} are dropped, because another console has cancelled" in desk.only("packets_dropped").message


@pytest.mark.parametrize("destination", [0, 2])
def test_another_ddp_destination_is_told_and_can_be_taken(destination):
    desk = Clinic(100)
    desk.play(3, send := lambda: desk.send("ddp", A, destination=destination))
    assert "inputs.ddp.destination" in desk.only("packets_dropped").remedy
    desk.apply(desk.only("packets_dropped").fix)
    desk.play(1, send)
    assert desk.shown[-1] == A and not desk.findings()


@pytest.mark.parametrize(
    ("keys", "data_type", "channels", "told"),
    [
        ("", 0x1B, 400, "sends RGBW pixels, but output out0 takes RGB"),
        ("", 0x1A, 200, "sends RGBW pixels"),
        ("", 0x0C, 600, "sends 16-bit RGB pixels"),
        ('input = "rgb16"', 0x0B, 300, "sends RGB pixels, but output out0 takes 16-bit RGB"),
        ('input = "rgb16"', 0x0B, 600, None),
    ],
)
def test_another_kind_of_pixel_is_told_alone(keys, data_type, channels, told):
    desk = Clinic(100, keys=keys)
    desk.play(3, lambda: desk.send("ddp", b"\1" * channels, data_type=data_type, push=True))
    assert told in desk.only("pixel_type").message if told else not desk.ever


@pytest.mark.parametrize("protocol", ["sacn", "artnet", "ddp"])
def test_one_console_under_two_addresses_is_told_of_the_interface(protocol):
    desk = Clinic(100)
    desk.play(3, lambda: desk.send(protocol, A), lambda: desk.send(protocol, A, "192.168.1.1"))
    assert "node.interface" in desk.only("competing_senders").remedy


def test_a_sync_that_is_heard_but_unused_is_told_and_can_be_used():
    desk = Clinic(100)
    desk.play(3, *(xlights := (lambda: desk.send("sacn", A), lambda: desk.sync("sacn", address=999))))
    desk.apply(desk.only("sync_unused").fix)
    desk.play(3, *xlights)
    assert "sync_universe = 999" in desk.text and not desk.findings()


def multicast(desk, universes):
    """Only what is sent to the node's groups arrives."""
    desk.multicasts, count = True, itertools.count()
    joined = [each for each in universes if each in desk.plan.universes("sacn")]
    desk.play(3, lambda: [desk.raw("sacn", sacn_data(each, bytes(510), n)) for n in [next(count)] for each in joined])


def test_multicast_that_starts_one_universe_late_is_told_as_off_by_one():
    desk = Clinic(680)
    multicast(desk, range(2, 6))
    assert "off by one" in desk.only("sacn_off_by_one").message
    desk.apply(desk.only("sacn_off_by_one").fix)
    multicast(desk, range(2, 6))
    assert not desk.findings()


def test_multicast_that_ends_one_universe_early_may_be_off_by_one():
    desk = Clinic(680, keys="[inputs.sacn]\nfirst_universe = 2")
    multicast(desk, range(1, 5))
    assert [each.code for each in desk.findings()] == ["sacn_off_by_one", "universe_missing"]


def test_multicast_that_cannot_be_heard_is_known_by_its_universe_discovery():
    desk = Clinic(680)
    desk.raw("sacn", sacn_discovery(range(11, 15)))
    desk.wait(12)
    finding = desk.only("unpatched_universes")
    assert f"{MAIN} sends universes 11–14" in finding.message and finding.fix.label == "Start sACN at universe 11"
    multicast(desk, range(1, 5))
    assert not desk.findings()
    desk.wait(15)
    assert not desk.findings()


@pytest.mark.parametrize(
    ("readers", "is_offered", "is_named"),
    [({("artnet", 10): "left"}, False, True), ({("sacn", 10): "left"}, True, False)],
)
def test_a_neighbours_universes_are_not_offered(readers, is_offered, is_named):
    desk = Clinic(100)
    desk.given["other_readers"] = readers
    desk.play(5, lambda: desk.raw("artnet", art_dmx(10, A)))
    finding = desk.only("unpatched_universes")
    assert (bool(finding.fix), "for node left" in finding.message) == (is_offered, is_named)
