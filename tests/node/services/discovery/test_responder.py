import json
import random

import pytest

from tests.support.diagnosis import output_figures
from tests.support.discovery import Answerer
from tests.support.packets import art_dmx
from tests.support.reception import BACKUP, MAIN, picture
from tests.support.requests import advertised, art_address, art_poll, ddp_query

READDRESSABLE = "[inputs.artnet]\nfirst_universe = 5\nallow_readdress = true\n"
ONE_CHANNEL_UNIVERSES = "[inputs]\nchannels_per_universe = 1\n"


def test_each_patched_universe_has_a_reply_of_its_own_in_order():
    replies = Answerer(340, 170, keys="start_channel = 2041\n[inputs.artnet]\nfirst_universe = 255\n").ask(art_poll())
    assert [(each[211], advertised(each), each[190]) for each in replies] == [
        (1, [255], 255),
        (2, [256], 0),
        (3, [259], 3),
    ]
    assert {(each[10:14], each[26:108]) for each in replies} == {(bytes([10, 0, 0, 9]), replies[0][26:108])}


def test_600_universes_are_all_listed_within_xlights_second_and_in_short_bursts():
    node = Answerer(200, keys=ONE_CHANNEL_UNIVERSES + "[inputs.artnet]\nfirst_universe = 14\n")
    asked_s = node.now
    node.request(art_poll())
    bursts = list(node.bursts())
    replies = [letter.build() for burst in bursts for letter in burst]
    assert [universe for each in replies for universe in advertised(each)] == list(range(14, 614))
    assert [each[211] for each in replies] == list(range(1, len(replies) + 1))
    assert max(map(len, bursts)) == 8 and 0.03 < node.now - asked_s < 0.5


def test_past_the_last_bind_index_the_report_says_what_is_missing():
    replies = Answerer(1365, keys=ONE_CHANNEL_UNIVERSES).ask(art_poll())
    assert (len(replies), advertised(replies[-1])[-1]) == (255, 1019)
    assert b"3075 more universes" in replies[0][108:172]


@pytest.mark.parametrize(("bottom", "top", "binds"), [(6, 7, [2, 3]), (0, 5, [1]), (8, 99, []), (0, 4, []), (7, 6, [])])
def test_a_targeted_poll_gets_only_its_universes(bottom, top, binds):
    assert [each[211] for each in Answerer(keys=READDRESSABLE).ask(art_poll(bottom, top))] == binds


def test_a_poll_from_another_port_is_answered_there_and_on_the_art_net_port():
    node = Answerer(1)
    node.request(art_poll(), port=50000)
    assert [letter.peer for letter in node.letters()] == [(MAIN, 6454, 1), (MAIN, 50000, 1)]


def test_status_bits_follow_data_merging_faults_and_loss():
    node = Answerer(340)

    def good_output():
        return [each[182] for each in node.ask(art_poll())]

    assert good_output() == [0, 0]
    node.raw("artnet", art_dmx(1, b"ab"))
    assert good_output() == [0, 0x80]
    node.raw("artnet", art_dmx(1, b"cd"), BACKUP)
    assert good_output() == [0, 0x88]
    node.given["outputs"] = [output_figures(node.plan.outputs[0], faults=["unplugged"])]
    assert good_output() == [0, 0x08]
    assert b"Fault on output out0" in node.ask(art_poll())[0]
    del node.given["outputs"]
    node.wait(11)
    assert good_output() == [0, 0]


def test_each_universe_tells_what_its_output_does_on_loss():
    assert [each[217] for each in Answerer(170, 170, keys='on_loss = "fade"\n').ask(art_poll())] == [0, 0x40]


def test_artaddress_locates_and_sets_the_merge_mode():
    node = Answerer()
    replies = [node.ask(art_address(command, 2))[0] for command in (0x04, 0x10, 0x02, 0x50)]
    assert [(each[211], each[23] >> 6, each[182]) for each in replies] == [(2, 1, 0), (2, 1, 2), (2, 3, 2), (2, 3, 0)]
    assert node.ask(art_address(0x04, 4)) == [] and not node.identifying  # it has three bind indexes


def test_cancel_merge_leaves_one_sender_in_that_universe_only():
    node = Answerer(340)
    senders = [lambda: node.send("artnet", picture(1, 340)), lambda: node.send("artnet", picture(2, 340), BACKUP)]
    node.play(0.2, *senders)
    node.ask(art_address(0x01, 2))
    node.play(0.2, *senders)
    assert [each[182] for each in node.ask(art_poll())] == [0x88, 0x80]


def test_a_sender_that_is_not_allowed_may_look_but_not_touch():
    node = Answerer(keys=f'[inputs]\nallowed_senders = ["{MAIN}"]\n{READDRESSABLE}')
    [reply] = node.ask(art_address(0x04, subnet=0x81), BACKUP)
    assert advertised(reply) == [5] and not node.identifying
    assert len(node.ask(art_poll(), BACKUP)) == 3


def test_readdressing_is_off_by_default():
    assert [advertised(each) for each in Answerer().ask(art_address(subnet=0x81))] == [[0]]


def test_readdressing_moves_the_block_and_zeros_bring_it_back():
    node = Answerer(keys=READDRESSABLE)
    moved = node.ask(art_address(0, 2, net=0x81, subnet=0x82, outputs=b"\x80\x7f\x7f\x7f"))
    assert [(advertised(each), each[23] & 0x30) for each in moved] == [([0x11F], 32), ([0x120], 32), ([0x121], 32)]
    restored = node.ask(art_address(0, 2, net=0, subnet=0, outputs=bytes(4)))
    assert [(advertised(each), each[23] & 0x30) for each in restored] == [([5], 16), ([6], 16), ([7], 16)]


@pytest.mark.parametrize(("bind_index", "value"), [(1, 0xFF), (2, 0x80)])
def test_a_block_is_not_moved_off_either_end(bind_index, value, caplog):
    node = Answerer(keys=READDRESSABLE)
    node.ask(art_address(0, bind_index, net=value, subnet=value, outputs=bytes([value] * 4)))
    assert node.plan.settings.inputs.artnet.first_universe == 5 and "do not fit" in caplog.text


def test_one_address_gets_a_few_answers_a_second():
    node = Answerer(1)
    for _ in range(1000):
        node.request(art_poll())
        node.now += 0.01
    assert 50 < len(node.letters()) <= 16 + 4 * 10


def test_polls_from_invented_addresses_are_rationed_and_the_console_is_still_answered():
    node = Answerer(1024)
    for _ in range(2):
        node.send("artnet", picture(1, 1024))
    for count in range(5000):
        node.request(art_poll(), f"10.1.{count >> 8}.{count & 255}")
    node.request(art_poll())
    addresses = [letter.peer[0] for letter in node.letters()]
    assert addresses.count(MAIN) == 7 and len(addresses) <= 1024 + 7


def test_another_nodes_replies_earn_no_reply_and_are_not_counted_as_junk():
    node = Answerer(1)
    for request in (art_poll(), ddp_query(251)):
        assert node.ask(node.ask(request)[0]) == []
    assert node.dropped("artnet") == node.dropped("ddp") == {}


def test_ddp_status_and_config_are_as_xlights_reads_them():
    node = Answerer(100, 50, keys='[node]\nname = "Bühne \\"1\\""\n[inputs.ddp]\nfirst_channel = 1001\n')
    [status], [config] = node.ask(ddp_query(251)), node.ask(ddp_query(250))
    assert (status[0], status[3], status[-1], int.from_bytes(status[8:10])) == (0x45, 251, 0, len(status) - 11)
    assert (
        json.loads(status[10:-1])["status"].items() >= {"man": "pixelnode", "name": 'Bühne "1"', "push": True}.items()
    )
    assert json.loads(config[10:-1]) == {"config": {"ip": "10.0.0.9", "nm": "255.0.0.0"}}


@pytest.mark.parametrize(("subject", "offset"), [(1, 0), (246, 0), (251, 5)])
def test_what_cannot_be_read_gets_an_empty_reply(subject, offset):
    assert Answerer().ask(ddp_query(subject, offset)) == [bytes([0x45, 0, 0, subject, 0, 0, 0, 0, 0, 0])]


def test_no_request_breaks_the_responder_or_moves_the_block_out_of_range():
    node, chance = Answerer(100, keys=ONE_CHANNEL_UNIVERSES + READDRESSABLE), random.Random(1)
    for _ in range(300):
        datagram = chance.choice([art_poll(0, 0), art_address()])
        replies = node.ask(datagram[:12] + chance.randbytes(len(datagram) - 12))
        assert all(len(each) == 239 for each in replies)
        assert 0 <= node.plan.settings.inputs.artnet.first_universe <= 32768 - 300
        node.now += 1


def test_a_universe_that_holds_only_the_dimmer_is_advertised_too():
    assert list(map(advertised, Answerer(1, keys="[dimmer]\nartnet_universe = 9").ask(art_poll()))) == [[0], [9]]
