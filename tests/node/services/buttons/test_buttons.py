"""A running node with the real libgpiod, whose chips are stand-ins."""

import socket

import pytest

from tests.support.bar import BAR, BLUE, DARK, GREEN, RED, shows
from tests.support.gpiochip import GROUND, OPEN, SUPPLY, GpioChip, environment
from tests.support.packets import sacn_data
from tests.support.process import Node, Ports
from tests.support.waiting import wait_for


def node_with(buttons, folder, ports=None):
    settings = f"buttons = [{', '.join(buttons)}]\n{(ports or Ports.free()).loopback_settings()}{BAR}"
    return Node(settings, folder, env=environment(folder))


def pressing(chip, line, down=GROUND, up=OPEN):
    """For `shows`: presses again and again, as a press that comes too soon is only a bounce."""
    wires = iter(([up] * 4 + [down] * 4) * 200)
    return lambda: chip.wire(line, next(wires))


def messages(node):
    return {each["code"]: each["message"] for each in node.status()["findings"] if each["code"].startswith("button")}


@pytest.mark.parametrize("label", ["pinctrl-bcm2835", "pinctrl-bcm2711", "pinctrl-rp1"])
def test_the_header_is_found_by_its_label_and_a_closed_contact_holds_above_a_console(tmp_path, label):
    GpioChip(tmp_path, 0, "raspberrypi-exp-gpio")
    chip, ports, frames = GpioChip(tmp_path, 4, label), Ports.free(), iter(range(10_000))
    chip.wire(17, GROUND)
    with (
        node_with(['{ gpio = 17, action = "hold", play = "green" }'], tmp_path, ports) as node,
        socket.socket(type=socket.SOCK_DGRAM) as udp,
    ):

        def send():
            udp.sendto(sacn_data(1, b"\0\0\xff" * 10, next(frames), priority=200), ("127.0.0.1", ports.sacn))

        shows(node, GREEN)
        chip.wire(17, OPEN)
        shows(node, BLUE, send)
        chip.wire(17, GROUND)
        shows(node, GREEN, send)


def test_buttons_play_step_and_black_out_and_follow_the_settings(tmp_path):
    chip = GpioChip(tmp_path)
    chip.wire(6, GROUND)
    buttons = [
        '{ gpio = 5, play = "green", pull = "down", lifts_blackout = true }',
        '{ gpio = 6, action = "step", normally_closed = true }',
        '{ gpio = "GPIO13", chip = 0, action = "blackout" }',
    ]
    with node_with(buttons, tmp_path) as node:
        shows(node, GREEN, pressing(chip, 5, SUPPLY))
        for colour in (BLUE, RED):
            shows(node, colour, pressing(chip, 6, OPEN, GROUND))
        shows(node, DARK, pressing(chip, 13))
        assert node.request("GET", "/api/v1/staff")[1]["blackout"]
        shows(node, GREEN, pressing(chip, 5, SUPPLY))
        assert "Blackout set by the button on GPIO 13 of /dev/gpiochip0." in node.log()

        chip.wire(20, GROUND)
        assert node.change((["buttons"], [{"gpio": 20, "action": "hold", "play": "blue"}])) == 200
        shows(node, BLUE)
        assert not any(map(chip.is_requested, (5, 6, 13)))
        assert node.change((["buttons", 0, "chip"], "/etc/passwd")) == 422
        assert node.change((["buttons"], None)) == 200
        shows(node, GREEN)
        assert not chip.is_requested(20)
        assert not messages(node)
    assert "Traceback" not in node.log()


def test_a_chip_that_is_missing_denied_or_busy_is_told_and_tried_again(tmp_path):
    busy, denied = GpioChip(tmp_path, 1, "expander"), GpioChip(tmp_path, 2, "expander")
    denied.path.chmod(0)
    buttons = [f'{{ gpio = 3, chip = {chip}, action = "hold", play = "red" }}' for chip in (1, 2, 3)]
    with busy.taken(3), node_with(buttons, tmp_path) as node:
        wait_for(lambda: len(messages(node)) == 3, "three findings")
        assert messages(node) == {
            "button_busy": "The button on GPIO 3 of /dev/gpiochip1: The pin is in use by w1-gpio.",
            "button_denied": "The button on GPIO 3 of /dev/gpiochip2: The node may not open /dev/gpiochip2.",
            "button_missing": "The button on GPIO 3 of /dev/gpiochip3: There is no GPIO chip at /dev/gpiochip3.",
        }
        (late := GpioChip(tmp_path, 3)).wire(3, GROUND)
        shows(node, RED)
        assert "button_missing" not in messages(node)
        late.unplug()
        shows(node, DARK)
        assert "button_missing" in messages(node)


def test_a_button_lets_go_of_a_pin_that_an_output_comes_to_need(tmp_path):
    chip = GpioChip(tmp_path)
    with node_with(['{ gpio = 10, chip = 0, play = "red" }'], tmp_path) as node:
        wait_for(lambda: chip.is_requested(10), "the pin to be taken")
        assert node.change((["outputs", 0, "driver"], "spi"), (["outputs", 0, "device"], "/dev/spidev0.99")) == 200
        assert wait_for(lambda: messages(node), "a finding")["button_busy"].endswith("Output bar needs this pin.")
        assert not chip.is_requested(10)


def test_without_buttons_the_library_is_not_loaded(tmp_path):
    with node_with([], tmp_path) as node, open(f"/proc/{node.popen.pid}/maps") as maps:  # noqa: PTH123
        assert "/gpiod/" not in maps.read()
