import pytest

from tests.support.packets import FORCE_SYNC, TERMINATED, sacn_sync
from tests.support.reception import BACKUP, LOST, MAIN, Desk, picture

A, B, C = picture("a"), picture("b"), picture("c")
FIELDS = {"sacn": {"sync": 900, "options": FORCE_SYNC}, "artnet": {}, "ddp": {}}


def in_sync(protocol, keys="", **fields):
    desk = Desk(keys=keys)
    desk.send(protocol, A, **fields or FIELDS[protocol])
    assert desk.shown == [A], "data is shown at once until a sync has been seen"
    desk.sync(protocol)
    return desk


@pytest.mark.parametrize("protocol", FIELDS)
def test_data_waits_for_its_own_sources_sync(protocol):
    desk = in_sync(protocol)
    desk.send(protocol, C, **FIELDS[protocol])
    desk.send(protocol, B, **FIELDS[protocol])
    desk.wait(0.2)
    desk.sync(protocol, BACKUP)
    assert desk.shown == [A]
    desk.sync(protocol)
    desk.sync(protocol)
    assert desk.shown == [A, B]


@pytest.mark.parametrize(("protocol", "patience_s"), [("sacn", 2.5), ("artnet", 4), ("ddp", 0.25)])
def test_when_sync_stops_the_data_is_shown_and_sync_is_off_until_it_returns(protocol, patience_s):
    desk = in_sync(protocol)
    desk.play(patience_s - 0.06, lambda: desk.send(protocol, B, **FIELDS[protocol]))
    assert desk.shown == [A]
    desk.wait(0.1)
    desk.send(protocol, C, **FIELDS[protocol])
    assert desk.shown == [A, B, C]
    desk.sync(protocol)
    desk.send(protocol, A, **FIELDS[protocol])
    assert desk.shown == [A, B, C]


@pytest.mark.parametrize("protocol", FIELDS)
def test_a_last_frame_with_no_sync_is_shown_before_its_source_is_lost(protocol):
    desk = in_sync(protocol, 'on_loss = "fade"')
    desk.send(protocol, B, **FIELDS[protocol])
    desk.wait(11)
    assert desk.shown == [A, B, LOST]


@pytest.mark.parametrize(
    ("thaw", "shown"),
    [
        (lambda desk: desk.sync("sacn"), B),
        (lambda desk: desk.send("sacn", C), C),
        (lambda desk: desk.send("sacn", C, sync=900, options=TERMINATED), B),
        (lambda desk: desk.wait(2.6), B),
    ],
)
def test_with_force_sync_clear_the_picture_freezes(thaw, shown):
    desk = in_sync("sacn", sync=900)
    desk.play(10, lambda: desk.send("sacn", B, sync=900))
    assert desk.shown == [A]
    thaw(desk)
    assert desk.shown == [A, shown]


def test_each_sync_address_releases_its_own_universes_and_is_joined_while_in_use():
    desk, joined = Desk(170, 170), []
    desk.receiver.sacn.on_sync_addresses = lambda: joined.append(set(desk.receiver.sacn.sync_addresses))
    for channels in (A, B):
        for index, address in enumerate((900, 901)):
            desk.send("sacn", channels, order=[index], sync=address)
            if channels is A:
                desk.sync("sacn", address=address)
    desk.sync("sacn", address=901)
    assert desk.outputs == [[A[:510]], [A[510:1020], B[510:1020]]]
    desk.wait(3)
    assert joined == [{900}, {900, 901}, set()]


def test_a_late_sync_packet_releases_nothing():
    desk = in_sync("sacn")
    desk.send("sacn", B, **FIELDS["sacn"])
    desk.raw("sacn", sacn_sync(900, 0))
    assert desk.shown == [A]


def test_sync_for_data_with_no_sync_address_holds_nothing_back_as_xlights_sends_it():
    desk = in_sync("sacn", sync=0)
    desk.send("sacn", B)
    assert desk.shown == [A, B]


def test_waiting_data_does_not_leak_into_another_sources_frame():
    desk = Desk()
    desk.send("artnet", A, order=[0])
    desk.sync("artnet")
    desk.send("artnet", B, order=[0])
    desk.send("sacn", C, BACKUP, order=[1, 2])
    desk.wait(0.02)
    assert desk.shown[-1] == A[:510] + C[510:]


def test_artsync_is_ignored_while_merging():
    desk = in_sync("artnet")
    desk.play(
        0.2,
        lambda: desk.send("artnet", bytes(1200), BACKUP),
        lambda: desk.send("artnet", A),
        lambda: desk.sync("artnet"),
    )
    desk.send("artnet", B, MAIN)
    assert desk.shown[-1] == B
