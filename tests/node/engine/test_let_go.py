"""A channel that every source has let go follows on_loss."""

import pytest

from tests.support.reception import BACKUP, Desk

FULL = b"\xff" * 12
MIRROR = '[[outputs]]\nname = "mirror"\ndriver = "virtual"\nchip = "gds3828"\npixels = 1\nstart_channel = 1\n'


def only(*channels, level=255):
    return bytes(level * (each in channels) for each in range(1, 13))


def check(desk, channel, seconds):
    """As a channel checker does."""
    priorities = only(channel, level=100)
    desk.play(seconds, lambda: desk.send("sacn", priorities, start_code=0xDD), lambda: desk.send("sacn", FULL))


@pytest.mark.parametrize(("on_loss", "lit"), [("blackout", [8]), ("hold", [1, 8])])
def test_a_channel_checker(on_loss, lit):
    desk = Desk(4, keys=f'on_loss = "{on_loss}"')
    check(desk, 1, 1)
    assert desk.shown[-1] == only(1)
    check(desk, 8, 0.04)
    assert desk.shown[-1] == only(*lit)


def test_it_waits_for_the_delay_and_then_fades_with_no_more_packets():
    desk = Desk(4, keys='on_loss = "fade"\nloss_delay_s = 0.5\nfade_s = 1')
    check(desk, 1, 1)
    check(desk, 8, 0.04)
    desk.wait(0.4)
    assert desk.shown[-1] == only(1, 8)
    desk.wait(0.56)
    assert desk.shown[-1][0] == pytest.approx(128, abs=8)
    desk.wait(0.6)
    assert desk.shown[-1] == only(8)


def test_a_channel_that_is_taken_again_stops_fading():
    desk = Desk(4, keys='on_loss = "fade"')
    check(desk, 1, 1)
    check(desk, 8, 1)
    check(desk, 1, 0.04)
    del desk.shown[:-1]
    desk.wait(2.2)
    assert {each[0] for each in desk.shown} == {255} and desk.shown[-1] == only(1)


def test_a_channel_that_another_source_drives_is_not_let_go():
    desk = Desk(4, keys='on_loss = "blackout"')
    for channel in (1, 8):
        desk.send("sacn", b"\7\7", BACKUP, priority=50)
        check(desk, channel, 0.2)
    desk.send("sacn", b"\7\7", BACKUP, priority=50)
    desk.wait(0.1)
    assert desk.shown[-1] == b"\7\7" + only(8)[2:] and all(each[0] for each in desk.shown)


def test_a_channel_that_a_mirror_holds_stays():
    desk = Desk(4, keys=f'on_loss = "blackout"\n{MIRROR}')
    for channel in (1, 5, 8):
        check(desk, channel, 0.2)
    assert desk.shown[-1] == only(1, 8)
