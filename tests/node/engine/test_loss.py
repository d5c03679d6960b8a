import pytest

from tests.support.reception import LOST, Desk, picture, settings

MIRROR = """on_loss = "blackout"
[[outputs]]
name = "b"
driver = "virtual"
chip = "gds3828"
pixels = 340
start_channel = 1
on_loss = "blackout"
"""
A = picture(1, 340)


def test_one_outputs_loss_clears_nothing_that_another_with_a_source_shows():
    desk = Desk(170, keys=MIRROR)
    desk.send("sacn", A)
    desk.play(4, lambda: desk.send("sacn", A, order=[1]))
    assert (desk.outputs[0][-1], desk.outputs[1][-1]) == (LOST, A)


def test_once_both_are_dark_a_returning_source_brings_nothing_old_back():
    desk = Desk(170, keys=MIRROR)
    desk.send("sacn", A)
    desk.play(4, lambda: desk.send("sacn", A, order=[1]))
    desk.wait(3)
    desk.play(0.1, lambda: desk.send("sacn", A, order=[1]))
    assert desk.outputs[1][-1] == bytes(510) + A[510:]


@pytest.mark.parametrize("pixels", [340, 300])
@pytest.mark.parametrize("before", ["", 'on_loss = "blackout"\nloss_delay_s = 600\n'])
@pytest.mark.parametrize(("delay_s", "left_s"), [(0, 0), (5, 0), (10, 2.5)])
def test_on_loss_follows_a_save_after_the_signal_has_gone(pixels, before, delay_s, left_s):
    desk = Desk(340, keys=before)
    desk.send("sacn", A)
    desk.wait(10)
    desk.save(settings(pixels, keys=f'on_loss = "blackout"\nloss_delay_s = {delay_s}\n'))
    if left_s:
        desk.wait(left_s - 0.1)
        assert desk.shown == [A]
    desk.wait(0.2)
    assert desk.shown == [A, LOST]


@pytest.mark.parametrize("after", ['on_loss = "hold"\n', 'on_loss = "blackout"\nloss_delay_s = 600\n'])
def test_a_save_calls_off_or_puts_off_a_blackout_that_is_due(after):
    desk = Desk(340, keys='on_loss = "blackout"\nloss_delay_s = 10\n')
    desk.send("sacn", A)
    desk.wait(5)
    desk.save(settings(340, keys=after))
    desk.wait(100)
    assert desk.shown == [A]
