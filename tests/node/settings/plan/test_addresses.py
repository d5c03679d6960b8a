"""Any universe on any output."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from node.settings.plan import compile_text
from node.settings.plan.sheet import patch_warnings, rows
from node.settings.problems import BadSettings
from tests.support.diagnosis import Clinic
from tests.support.discovery import Answerer
from tests.support.packets import art_dmx, ddp_data, sacn_data
from tests.support.reception import Desk, picture, settings
from tests.support.requests import advertised, art_poll

A, B = picture(1, 170), picture(2, 512)


def output(name, pixels=170, chip="gds3828", **keys):
    more = "".join(f"{key} = {value}\n" for key, value in keys.items())
    return f'[[outputs]]\nname = "{name}"\ndriver = "virtual"\nchip = "{chip}"\npixels = {pixels}\n{more}'


def rgbw(name, pixels=256, **keys):
    return output(name, pixels, "sk6812rgbw", channels_per_universe=512, **keys)


def test_a_universe_past_the_last_channel_is_reached_by_its_own_protocol_alone():
    desk = Desk(170, keys="sacn_universe = 3000\n")
    desk.raw("artnet", art_dmx(2999, B[:510]))
    desk.raw("ddp", ddp_data(2999 * 510, B[:510], push=True))
    desk.raw("sacn", sacn_data(3000, A))
    assert (desk.shown, len(desk.engine.frames.levels)) == ([A], 510)


@pytest.mark.parametrize(
    ("protocol", "datagram"),
    [("sacn", sacn_data(100, A)), ("artnet", art_dmx(99, A)), ("ddp", ddp_data(99 * 510, A, push=True))],
    ids=["sacn", "artnet", "ddp"],
)
def test_universe_100_keeps_its_channel_numbers_and_takes_no_more_room(protocol, datagram):
    desk = Desk(170, keys="sacn_universe = 100\n")
    desk.raw(protocol, datagram)
    assert (desk.shown, len(desk.engine.frames.levels)) == ([A], 510)


def test_a_string_may_start_below_the_first_universe_and_run_on_into_it():
    desk = Desk(340, keys="artnet_universe = 9\n[inputs.artnet]\nfirst_universe = 10\n")
    desk.raw("artnet", art_dmx(9, A))
    desk.raw("artnet", art_dmx(10, B[:510]))
    assert (desk.shown, desk.plan.universes("sacn")) == ([A + B[:510]], [1])


def test_rgb_at_510_beside_rgbw_at_512():
    desk = Desk(170, keys=rgbw("w", sacn_universe=2) + output("after"))
    for universe, levels in enumerate((A + b"xx", B[:512], B[512:1024], A[::-1]), 1):
        desk.raw("sacn", sacn_data(universe, levels))
    assert desk.outputs == [[A], [B[:1024]], [A[::-1]]]
    assert [(row.sacn_universe, row.artnet_universe, row.first_ddp_channel) for row in rows(desk.plan)] == [
        (1, 0, 1),
        (2, None, None),
        (3, None, None),
        (4, 3, 1531),
    ]


def test_a_dimmer_may_lie_in_a_universe_with_a_packing_of_its_own():
    plan = compile_text(rgbw("w", 100, sacn_universe=7) + "[dimmer]\nsacn_universe = 7\naddress = 512\n")
    assert plan.space.positions(plan.dimmer_place) == [range(511, 512)]


@pytest.mark.parametrize(
    ("text", "told"),
    [
        (output("a") + rgbw("w"), r"outputs\[2\].channels_per_universe: .* Start it by sacn_universe"),
        (output("a") + rgbw("w", sacn_universe=1), "sACN universe 1 is also read with 510"),
        (output("a", 171, sacn_universe=63999), r"outputs\[1\].sacn_universe: It would end in universe 64000"),
        (output("a", start_channel=2**20), "a node has 1048576"),
        (output("a", 20_000, sacn_universe=1, channels_per_universe=1), "They read 60000 universes"),
    ],
)
def test_what_cannot_be_is_refused_with_its_cause(text, told):
    with pytest.raises(BadSettings, match=told):
        compile_text(text)


def test_universes_by_the_hundred_are_no_gap_but_an_overlap_in_one_is_told():
    text = output("a", sacn_universe=200) + output("b", sacn_universe=100) + output("c", sacn_universe=5000)
    assert patch_warnings(compile_text(text)) == []
    [warning] = patch_warnings(compile_text(text + output("d", 1, sacn_universe=5000, address=4)))
    assert "channels 4–6 of sACN universe 5000" in warning.message


def test_a_gap_inside_a_universe_with_no_channel_numbers_is_told():
    text = output("a", 30, sacn_universe=5000) + output("b", 1, sacn_universe=5000, address=100)
    [warning] = patch_warnings(compile_text(text + output("c", sacn_universe=6000, address=4)))
    assert warning.message == "No pixel reads channels 91–99 of sACN universe 5000."


def test_an_output_whose_only_protocol_is_switched_off_is_told():
    text = "inputs.artnet.enabled = false\n" + output("a", artnet_universe=9) + output("b", artnet_universe=9000)
    [warning] = patch_warnings(compile_text(text))
    assert warning.message == "Only Art-Net reaches b, and that is switched off."


def test_art_net_advertises_only_what_it_reaches():
    node = Answerer(1, keys="sacn_universe = 3000\n" + output("b", artnet_universe=9000) + output("c", start_channel=1))
    assert list(map(advertised, node.ask(art_poll()))) == [[0], [9000]]
    assert list(map(advertised, Answerer(1, keys="sacn_universe = 3000\n").ask(art_poll()))) == [[]]


@pytest.mark.parametrize("protocol", ["sacn", "artnet", "ddp"])
def test_an_output_that_the_sender_cannot_reach_is_named_with_its_own_universe(protocol):
    clinic = Clinic(170, keys=output("far", sacn_universe=3000))
    clinic.play(6, lambda: clinic.send(protocol, A))
    assert "It reads sACN universe 3000." in clinic.only("no_signal").message


def test_a_wrong_packing_is_mended_on_the_output_that_has_its_own():
    clinic = Clinic(340, keys="sacn_universe = 1\nchannels_per_universe = 510\n")
    clinic.play(3, lambda: clinic.send("sacn", b"\1" * 1020, size=512))
    [change] = clinic.only("universe_size").fix.changes
    assert (change.path, change.value) == (("outputs", 0, "channels_per_universe"), 512)


@pytest.mark.parametrize("protocol", ["sacn", "artnet", "ddp"])
def test_a_save_that_moves_an_outputs_storage_in_mid_frame_tears_nothing(protocol):
    desk, pictures = Desk(340, keys="start_channel = 1021\n"), [picture(seed, 680) for seed in range(3)]
    desk.send(protocol, pictures[0], size=510)
    desk.send(protocol, pictures[1], size=510, order=[0, 1, 2])
    desk.save(settings(340, keys="start_channel = 1021\n" + output("new", start_channel=1)))
    desk.send(protocol, pictures[1], size=510, order=[3])
    desk.send(protocol, pictures[2], size=510)
    assert desk.shown == [each[1020:] for each in pictures]


@given(st.lists(st.tuples(st.integers(1, 90), st.integers(1, 9)), min_size=1, max_size=4), st.integers(1, 40))
def test_ddp_in_any_blocks_reaches_every_string_that_has_channel_numbers(strings, size):
    more = "".join(output(index, pixels, start_channel=start) for index, (start, pixels) in enumerate(strings))
    desk, sent = Desk(1, keys=f"{more}[inputs]\nchannels_per_universe = 7\n"), picture(3, 40)
    desk.send("ddp", sent, size=size, push=True)
    assert [each[-1] for each in desk.outputs[1:]] == [sent[at - 1 : at - 1 + 3 * pixels] for at, pixels in strings]


places = st.lists(st.tuples(st.integers(1, 60), st.integers(1, 6)), min_size=1, max_size=3)


@given(st.sampled_from(["sacn", "artnet", "ddp"]), st.lists(places, min_size=2, max_size=4), st.booleans())
def test_after_any_save_every_output_shows_the_next_frame_at_once(protocol, plans, push):
    def text(strings):
        tables = (output(index, pixels, start_channel=start) for index, (start, pixels) in enumerate(strings))
        return "".join(tables) + "[inputs]\nchannels_per_universe = 7\n"

    desk = Desk()
    for seed, strings in enumerate(plans):
        desk.save(text(strings))
        desk.send(protocol, sent := picture(seed, 28), size=20 if protocol == "ddp" else 7, push=push)
        assert [each[-1] for each in desk.outputs[: len(strings)]] == [sent[at - 1 :][: 3 * n] for at, n in strings]
        desk.wait(0.025)
