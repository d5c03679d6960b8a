from functools import partial

import pytest

from node.sources.network.admission import MAX_SOURCES
from node.sources.network.drops import MAX_TRACKED
from tests.support.packets import TERMINATED, ddp_data, sacn_data
from tests.support.reception import BACKUP, LOST, MAIN, THIRD, Desk, picture

A, B, C = picture("a"), picture("b"), picture("c")
HIGHEST = bytes(map(max, A, B))


def sender(desk, *arguments, **fields):
    return partial(desk.send, *arguments, **fields)


def test_the_backup_takes_over_after_2_5_seconds_and_gives_way_at_once():
    desk = Desk()
    main, backup = sender(desk, "sacn", A, priority=150), sender(desk, "sacn", B, BACKUP)
    desk.play(1, main, backup)
    desk.play(2.4, backup)
    assert set(desk.shown) == {A}
    desk.play(0.2, backup)
    assert desk.shown[-1] == B
    main()
    desk.wait(0.011)
    assert (desk.shown[-1], set(desk.shown)) == (A, {A, B})


def test_two_that_die_together_cause_no_flash():
    desk = Desk()
    third = sender(desk, "sacn", C, THIRD, priority=50)
    desk.play(1, sender(desk, "sacn", A, priority=150), sender(desk, "sacn", B, BACKUP), third)
    desk.send("sacn", B, BACKUP)
    desk.play(3, third)
    assert (desk.shown[-1], set(desk.shown)) == (C, {A, C})


@pytest.mark.parametrize("protocol", ["sacn", "artnet"])
def test_equals_merge_highest_first_even_with_one_cid(protocol):
    desk = Desk()
    desk.play(0.2, sender(desk, protocol, A), sender(desk, protocol, B, BACKUP))
    assert desk.shown[-1] == HIGHEST


def test_a_terminated_source_leaves_the_merge_at_once():
    desk = Desk()
    desk.play(0.2, sender(desk, "sacn", A), sender(desk, "sacn", B, cid=2))
    desk.send("sacn", C, cid=2, options=TERMINATED)
    desk.send("sacn", A)
    assert desk.shown[-2:] == [HIGHEST, A]


def test_per_address_priority_splits_a_universe_until_it_stops_coming():
    desk = Desk(1)
    main, backup = (
        sender(desk, "sacn", bytes([10, 20, 30])),
        sender(desk, "sacn", bytes([1, 99, 99]), BACKUP, priority=120),
    )
    desk.play(0.2, main, sender(desk, "sacn", bytes([101, 100, 0]), BACKUP, start_code=0xDD), backup)
    assert desk.shown[-1] == bytes([1, 99, 30])
    desk.play(2.6, main, backup)
    assert desk.shown[-1] == bytes([1, 99, 99])


def test_a_lone_source_leaves_slots_of_priority_0_alone_and_priorities_do_not_keep_it_alive():
    desk = Desk(1, keys='on_loss = "blackout"')
    priorities = sender(desk, "sacn", bytes([1, 0]), start_code=0xDD)
    priorities()
    desk.send("sacn", b"abc")
    desk.play(2.6, priorities)
    assert desk.shown == [b"a\0\0", LOST]


def test_artnet_merges_two_for_10_seconds_and_ignores_a_third():
    desk = Desk()
    main = sender(desk, "artnet", A)
    desk.play(0.2, main, sender(desk, "artnet", B, physical=1), sender(desk, "artnet", C, THIRD))
    desk.play(9.8, main)
    assert (desk.shown[-1], list(desk.dropped("artnet"))) == (HIGHEST, ["third_sender"])
    desk.play(0.4, main)
    assert desk.shown[-1] == A


def test_artnet_ltp_shows_the_latest():
    desk = Desk(keys='[inputs.artnet]\nmerge = "ltp"')
    desk.play(0.08, sender(desk, "artnet", A), sender(desk, "artnet", B, BACKUP))
    assert desk.shown == [A, B, A, B]


def test_after_cancel_merge_the_next_sender_is_the_only_one_until_it_is_lost():
    desk = Desk(100)
    main, backup = sender(desk, "artnet", A[:300]), sender(desk, "artnet", B[:300], BACKUP)
    desk.play(0.2, main, backup)
    desk.receiver.artnet.cancel_merge(0)
    desk.play(0.2, backup, main)
    assert desk.shown[-5:] == [B[:300]] * 5
    desk.play(10.2, main)
    assert desk.shown[-1] == A[:300]


@pytest.mark.parametrize(("first", "second"), [("sacn", "artnet"), ("artnet", "ddp"), ("ddp", "sacn"), ("ddp", "ddp")])
def test_among_equals_that_do_not_merge_the_first_keeps_control(first, second):
    desk = Desk()
    desk.play(0.04, sender(desk, first, A))
    desk.play(1, sender(desk, second, B, BACKUP), sender(desk, first, A))
    assert set(desk.shown) == {A}
    desk.play(10.2, sender(desk, second, B, BACKUP))
    assert desk.shown[-1] == B


def test_one_priority_order_runs_across_the_protocols():
    desk = Desk(keys="[inputs]\nartnet.priority = 120\nddp.priority = 110")
    desk.play(0.2, sender(desk, "sacn", A), sender(desk, "ddp", B[:600]), sender(desk, "artnet", C, order=[0]))
    assert desk.shown[-1] == C[:510] + B[510:600] + A[600:]


def test_two_ddp_senders_may_share_a_universe():
    desk = Desk(2)
    desk.raw("ddp", ddp_data(0, b"abc"))
    desk.wait(0.001)
    desk.raw("ddp", ddp_data(2, b"XDEF"), BACKUP)
    assert desk.shown == [b"abcDEF"]


@pytest.mark.parametrize("protocol", ["sacn", "artnet", "ddp"])
def test_only_allowed_senders_drive_pixels(protocol):
    desk = Desk(keys=f'[inputs]\nallowed_senders = ["{BACKUP}", "fe80::/64"]')
    desk.send(protocol, A, MAIN)
    desk.send(protocol, B, BACKUP)
    assert (desk.shown, desk.dropped(protocol)) == ([B], {"not_allowed": 3})


def test_a_protocol_can_be_switched_off():
    assert [each.protocol for each in Desk(keys="[inputs.artnet]\nenabled = false").receiver.inputs] == ["sacn", "ddp"]


@pytest.mark.parametrize(("protocol", "loss_s"), [("sacn", 2.5), ("artnet", 10), ("ddp", 2.5)])
def test_on_loss_applies_after_the_time_out_and_the_delay(protocol, loss_s):
    desk = Desk(keys='on_loss = "fade"\nloss_delay_s = 3')
    desk.wait(60)
    desk.send(protocol, A)
    desk.wait(loss_s + 2.9)
    assert desk.shown == [A]
    desk.wait(0.2)
    desk.send(protocol, B[:30])
    desk.wait(0.02)
    assert desk.shown == [A, LOST, B[:30] + bytes(1170)]


def test_a_source_that_returns_within_the_delay_prevents_the_loss_and_hold_is_the_default():
    fading, holding = Desk(keys='on_loss = "fade"\nloss_delay_s = 1'), Desk()
    for desk in (fading, holding):
        desk.send("sacn", A)
        desk.send("sacn", A, options=TERMINATED)
        desk.wait(0.9)
        desk.play(1, sender(desk, "ddp", A))
    holding.wait(60)
    assert set(fading.shown) == set(holding.shown) == {A}


@pytest.mark.parametrize("priority", [50, 100, 200])
def test_a_flood_of_invented_cids_changes_no_pixel_and_keeps_no_real_console_out(priority):
    desk, cids = Desk(), iter(range(10, 10**6))

    def flood():
        for _ in range(200):
            cid = next(cids)
            desk.raw("sacn", sacn_data(1 + cid % 3, b"\xff" * 510, cid=cid, priority=priority), f"10.1.{cid % 250}.1")

    desk.play(0.2, sender(desk, "sacn", A))
    desk.play(3, flood, sender(desk, "sacn", A))
    assert (set(desk.shown), len(desk.receiver.senders)) == ({A}, 1)
    desk.play(0.2, flood, sender(desk, "sacn", B, BACKUP, priority=150))
    assert desk.shown[-1] == B


def test_sources_and_strangers_are_limited():
    desk = Desk(1)
    for number in range(2 * MAX_SOURCES):
        for sequence in (1, 2):
            desk.raw("sacn", sacn_data(1, b"abc", sequence), f"10.1.0.{number}")
    for universe in range(2, 5000):
        desk.raw("sacn", sacn_data(universe, b"abc"))
    assert len(desk.receiver.senders) == MAX_SOURCES
    assert desk.dropped("sacn") == {"over_limit": 2 * MAX_SOURCES, "unpatched": 4998}
    assert len(desk.receiver.drops.since(0)) == MAX_TRACKED


def test_a_ddp_sender_whose_blocks_keep_changing_is_always_shown():
    desk = Desk()
    for offset in range(1000):
        desk.raw("ddp", ddp_data(offset, A[offset : offset + 200], push=True))
        desk.wait(0.02)
    assert desk.shown[-1] == A[:1199] + b"\0"


def test_rate_and_gaps_are_counted():
    desk = Desk(1)
    desk.play(1, sender(desk, "sacn", b"abc"))
    (stream,) = desk.receiver.in_universe(0)
    assert stream.rate_hz(desk.now) == pytest.approx(25)
    desk.send("sacn", b"abc", lose=0)
    desk.send("sacn", b"abc")
    assert (stream.packets, stream.counter.gaps) == (26, 1)


def test_a_backups_frame_that_waited_for_sync_is_not_shown_when_both_die():
    desk = Desk()
    backup = sender(desk, "artnet", B, BACKUP)
    desk.play(1, sender(desk, "sacn", A, priority=150), backup, partial(desk.sync, "artnet", BACKUP))
    backup()
    desk.wait(20)
    assert set(desk.shown) == {A}


def test_a_merging_source_in_mid_frame_is_waited_for():
    desk = Desk()
    desk.play(0.2, sender(desk, "sacn", A), sender(desk, "sacn", bytes(1200), BACKUP))
    desk.send("sacn", C, order=[0])
    desk.send("sacn", bytes(1200), BACKUP)
    desk.send("sacn", C, order=[1, 2])
    assert desk.shown[-2:] == [A, C]


def test_of_two_senders_first_heard_at_one_instant_one_keeps_control():
    desk = Desk()
    desk.play(1, sender(desk, "ddp", A), sender(desk, "ddp", B, BACKUP))
    assert set(desk.shown) == {A}


def test_priorities_alone_do_not_put_off_a_delayed_loss():
    desk = Desk(1, keys='on_loss = "blackout"\nloss_delay_s = 5')
    desk.send("sacn", b"abc")
    desk.play(8, sender(desk, "sacn", b"\1\1\1", start_code=0xDD))
    assert desk.shown == [b"abc", LOST]


def test_a_still_ddp_backup_whose_number_never_changes_takes_over():
    desk = Desk(1)
    desk.send("sacn", b"abc", priority=150)
    desk.play(3, partial(desk.raw, "ddp", ddp_data(0, b"new", sequence=1), BACKUP))
    assert desk.shown[-1] == b"new"


def test_a_blackout_leaves_the_channels_of_an_output_that_holds():
    desk = Desk(340, 170, keys='start_channel = 1\non_loss = "blackout"')
    desk.send("sacn", A[:1020])
    desk.play(3, sender(desk, "sacn", A, order=[1]))
    assert (desk.shown[-1], desk.outputs[1][-1]) == (A[:1020], LOST)


def test_a_source_that_releases_every_channel_is_as_good_as_lost_until_its_priorities_stop():
    desk = Desk(1, keys='on_loss = "blackout"')
    idle = sender(desk, "sacn", bytes(3), BACKUP, start_code=0xDD), sender(desk, "sacn", b"xyz", BACKUP)
    desk.play(0.2, sender(desk, "sacn", b"abc"), *idle)
    desk.play(3, *idle)
    assert desk.shown[-2:] == [b"abc", LOST]
    desk.play(3, idle[1])
    assert desk.shown[-1] == b"xyz"
    desk.play(0.04, *idle)
    assert desk.shown[-2:] == [b"xyz", LOST]


def test_a_console_on_both_ipv4_and_ipv6_is_one_source_whichever_comes_first_or_fails():
    desk, pictures = Desk(), [picture(number) for number in range(200)]
    for number, each in enumerate(pictures):
        for address in [[MAIN, "fe80::1"], ["fe80::1", MAIN]][number % 2] if number < 50 else ["fe80::1"]:
            for index in range(3):
                desk.raw("sacn", sacn_data(1 + index, each[510 * index :][:510], number), address)
        desk.wait(0.025)
    assert (desk.shown, len(desk.receiver.senders)) == (pictures, 1)


def test_an_address_that_is_not_allowed_cannot_borrow_a_cid():
    desk = Desk(1, keys=f'[inputs]\nallowed_senders = ["{MAIN}"]')
    desk.raw("sacn", sacn_data(1, b"abc", 1))
    desk.raw("sacn", sacn_data(1, b"xyz", 2), "fe80::1")
    assert (desk.shown, desk.dropped("sacn")) == ([b"abc"], {"not_allowed": 1})


@pytest.mark.parametrize(("stride", "fps"), [(0, 40), (0, 2), (240, 40), (250, 40), (255, 40)])
def test_a_sender_whose_numbers_never_advance_is_shown_in_full_after_a_few_frames(stride, fps):
    desk, pictures = Desk(1), [picture(number, 1) for number in range(100)]
    for number, each in enumerate(pictures):
        desk.raw("sacn", sacn_data(1, each, number * stride))
        desk.wait(1 / fps)
    assert desk.shown[-95:] == pictures[-95:]


def test_a_ddp_backup_that_loses_a_packet_or_first_pushes_does_not_tear_the_main_picture():
    desk, pictures = Desk(keys="[inputs.ddp]\npriority = 50"), [picture(number) for number in range(30)]
    desk.play(0.08, sender(desk, "sacn", pictures[0]))
    for number, each in enumerate(pictures):
        desk.send("sacn", each, order=[0])
        desk.send("ddp", B, BACKUP, lose=1 if number % 10 == 5 else None, push=number > 20)
        desk.send("sacn", each, order=[1, 2])
        desk.wait(0.025)
    assert desk.shown[2:] == pictures


def test_a_backup_takes_over_all_of_a_paced_senders_universes_at_once():
    desk = Desk()
    for index in range(3):
        desk.send("sacn", A, order=[index], priority=150)
        desk.wait(0.0005)
    desk.play(3, sender(desk, "sacn", B, BACKUP))
    assert set(desk.shown) == {A, B}
