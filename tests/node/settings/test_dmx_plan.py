"""Where a DMX output's slots come from, and what its settings refuse."""

import random
from ipaddress import IPv4Address

import pytest

from node.cli import main
from node.settings.plan import compile_text
from node.settings.plan.advice import readings
from node.settings.plan.captured import captured
from node.settings.plan.sheet import patch_warnings
from node.settings.problems import BadSettings
from node.settings.remote import remote_problems
from node.tools.qlcplus.link import Link
from node.tools.qlcplus.workspace import workspace
from tests.support.packets import art_dmx, sacn_data
from tests.support.reception import BACKUP, Desk, settings

DMX = '[[outputs]]\nname = "dmx"\ndriver = "dmx"\nprotocol = "usbpro"\ndevice = "/dev/ttyUSB0"\n'
AFTER = '[[outputs]]\nname = "after"\ndriver = "virtual"\nchip = "ws2811"\npixels = 10\n'
LEVELS = random.Random(1).randbytes(2000)


def test_it_takes_the_next_universe_whole_and_moves_no_channel_number():
    desk = Desk(10, keys=DMX + AFTER)
    assert [each.strings[0].place.channels for each in desk.plan.outputs] == [
        range(30),
        range(510, 1020),
        range(1020, 1050),
    ]
    assert not patch_warnings(desk.plan) and not desk.plan.show.unplaced
    assert readings(desk.plan)[0].text.endswith("universe 2, 512 channels each")
    desk.send("ddp", LEVELS[:1050], push=True)
    desk.wait(0.02)
    assert [each[-1] for each in desk.outputs] == [LEVELS[:30], LEVELS[510:1020] + bytes(2), LEVELS[1020:1050]]


@pytest.mark.parametrize("packing", [170, 510, 512])
@pytest.mark.parametrize(
    ("start", "protocol", "packet"),
    [
        ("sacn_universe = 9", "sacn", sacn_data(9, LEVELS[:512])),
        ("sacn_universe = 9", "artnet", art_dmx(8, LEVELS[:512])),
        ("sacn_universe = 60000", "sacn", sacn_data(60000, LEVELS[:512])),
        ("artnet_universe = 4\nchannels_per_universe = 512", "artnet", art_dmx(4, LEVELS[:512])),
    ],
    ids=["sacn", "artnet", "unnumbered", "own packing"],
)
def test_all_512_slots_come_whatever_the_packing(packing, start, protocol, packet):
    desk = Desk(10, keys=f"{DMX}{start}\n[inputs]\nchannels_per_universe = {packing}\n")
    desk.raw(protocol, packet)
    assert desk.outputs[1] == [LEVELS[:512]]


def test_from_inside_a_universe_it_runs_on_like_a_string():
    desk = Desk(10, keys=f"{DMX}start_channel = 501\nslots = 40\n")
    desk.send("sacn", LEVELS[:1020])
    assert desk.outputs[1][-1] == LEVELS[500:540]


def test_equal_consoles_merge_up_to_slot_512_and_a_higher_one_wins():
    desk = Desk(10, keys=DMX)
    one, other = LEVELS[:512], LEVELS[512:1024]
    for sequence in range(100):
        desk.raw("sacn", sacn_data(2, one, sequence))
        desk.raw("sacn", sacn_data(2, other, sequence, cid=2), BACKUP)
        desk.wait(0.04)
    assert desk.outputs[1][-1] == bytes(map(max, one, other))
    desk.raw("sacn", sacn_data(2, other, 100, cid=2, priority=150), BACKUP)
    desk.wait(0.04)
    assert desk.outputs[1][-1] == other


@pytest.mark.parametrize("protocol", ["sacn", "artnet"])
def test_a_running_stream_follows_when_its_universe_becomes_dmx_and_back(protocol):
    pixels = settings(10) + f"{AFTER}sacn_universe = 2\n"
    desk = Desk(10, keys=f"{AFTER}sacn_universe = 2\n")
    for text, count in ((pixels, 30), (settings(10) + DMX, 512), (pixels, 30)):
        desk.save(text)
        desk.play(0.2, lambda: desk.send(protocol, LEVELS[:1024], size=512))
        assert desk.outputs[1][-1] == LEVELS[512:][:count]


def test_a_show_channel_reaches_all_512_slots():
    assert compile_text(f"{DMX}show_channel = 9001").show.channels == [range(9000, 9512)]


def test_a_capture_of_dmx_alone_names_its_output():
    plan = compile_text(settings(10, keys=DMX))
    [look] = captured(plan, bytes(510) + b"\7" * 512, "pars")["looks"]
    assert (look["input"], look["strings"]) == ("dmx", ["dmx"])


@pytest.mark.parametrize(
    ("text", "key", "words"),
    [
        (f'{DMX}chip = "ws2811"', "chip", "no chip"),
        (f"{DMX}pixels = 170", "pixels", "no pixels"),
        (f"{DMX}gamma = 2.2", "gamma", "as they come"),
        (f"{DMX}max_current_a = 2", "max_current_a", "Remove"),
        (f"{DMX}baud = 9600", "baud", "does not take"),
        (f"{DMX}lane = 3", "lane", "two ports"),
        (f"{DMX}slots = 10\nfade_slots = [11]", "fade_slots", "no slot 11"),
        (DMX.replace('protocol = "usbpro"', ""), "protocol", "Open DMX"),
        (DMX.replace('"usbpro"', '"uart"') + "lane = 2", "lane", "one universe"),
        (DMX + DMX.replace('name = "dmx"', 'name = "b"'), "lane", "own lane"),
        (f"{AFTER}slots = 3", "slots", "Only a DMX output"),
        (AFTER.replace('chip = "ws2811"', ""), "chip", "missing"),
        (f'{DMX}[[scenes]]\nname = "red"\nstrings = ["dmx"]', 0, "captured levels"),
    ],
)
def test_what_cannot_work_is_refused_at_its_key(text, key, words):
    with pytest.raises(BadSettings) as refused:
        compile_text(text)
    assert {each.path[-1] for each in refused.value.problems} == {key} and words in str(refused.value)


def test_a_fade_with_no_fade_slots_is_warned_of():
    assert "pan or tilt" in str(*compile_text(f'{DMX}on_loss = "fade"').warnings)


def test_only_a_serial_port_can_be_set_over_the_network():
    running = compile_text(AFTER)
    assert not list(remote_problems(compile_text(DMX), running))
    assert list(remote_problems(compile_text(DMX.replace("ttyUSB0", "null")), running))


def test_check_and_test_speak_of_slots(tmp_path, capsys):
    (file := tmp_path / "node.toml").write_text(DMX)
    assert main(["check", str(file)]) == 0
    printed = capsys.readouterr().out
    assert "512 slots by dmx /dev/ttyUSB0" in printed and "Power" not in printed
    assert main(["test", str(file)]) != 0 and "no test pattern" in capsys.readouterr().err


def test_qlcplus_gets_its_universe_as_dimmers_that_no_matrix_draws_on():
    link = Link.of(compile_text(settings(10, keys=DMX)), IPv4Address("127.0.0.1"), None, None)
    made = workspace(link)
    assert b"<Mode>512 Channel</Mode>" in made.content and b"Test dmx" not in made.content
    assert [each.code for each in made.warnings] == ["dmx_fixtures"]
