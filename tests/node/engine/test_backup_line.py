import socket

import pytest

from node.settings.plan import compile_text
from node.settings.problems import BadSettings
from outputs.chain import OutOfSpec, latch, pulses, shown
from tests.support.console import Console
from tests.support.process import Node, Ports
from tests.support.strip import Strip, random_picture
from tests.support.waiting import wait_for

PICTURE = random_picture(6)
PIXELS = [PICTURE[at : at + 3] for at in range(0, 18, 3)]


def planned(chip, keys=""):
    text = f'[[outputs]]\nname = "a"\ndriver = "virtual"\nchip = "{chip}"\npixels = 6\ngamma = 1\n'
    return compile_text(f"{text}{keys}\n[outputs.backup]").outputs[0]


def on_both_pins(output):
    lines = [(output.encoder(driver).encode(PICTURE), driver.waveform.clock_hz) for driver in output.drivers]
    return [latch(output.chip, pulses(*line, output.chip.idle_high))[0] for line in lines]


@pytest.mark.parametrize("chip", ["gs8208", "yx1903d", "gds5908", "ws2813", "ws2815", "tm1914"])
@pytest.mark.parametrize("dead", [0, 2, 5])
def test_the_pixels_after_a_dead_chip_stay_right(chip, dead):
    output = planned(chip)
    main, backup = on_both_pins(output)
    assert (backup.header, backup.rgb) == (main.header, PIXELS[0] + PICTURE)
    lit = shown(output.chip, 6, main, backup, {dead}, backup_lead_bits=24 * (chip == "yx1903d"))
    assert lit == [*PIXELS[:dead], None, *PIXELS[dead + 1 :]]


@pytest.mark.parametrize("lead_bits", [0, -24, 48])
def test_a_yx1903d_needs_its_backup_line_to_lead_by_one_pixel(lead_bits):
    output = planned("yx1903d")
    with pytest.raises(OutOfSpec, match="must lead by 24 bits"):
        shown(output.chip, 6, *on_both_pins(output), backup_lead_bits=lead_bits)


@pytest.mark.parametrize(
    ("chip", "backup", "delays", "warns"),
    [
        ("yx1903d", "lane = 2", [3, 0], False),
        ("yx1903d", 'device = "/dev/ttyACM1"', [0, 0], True),
        ("gs8208", "lane = 2", [0, 0], False),
        ("gs8208", 'device = "/dev/ttyACM1"', [0, 0], False),
    ],
)
def test_the_main_line_is_delayed_for_the_chip_that_needs_it_or_else_a_warning_says_so(chip, backup, delays, warns):
    text = '[[outputs]]\nname = "a"\ndriver = "serial"\nprotocol = "pixelnode"\ndevice = "/dev/ttyACM0"\n'
    [output] = compile_text(f'{text}chip = "{chip}"\npixels = 6\n[outputs.backup]\n{backup}').outputs
    assert ("backup_timing" in [each.code for each in output.warnings]) == warns
    assert [each.wiring.delay_bytes for each in output.drivers] == delays


def test_the_backup_line_carries_the_chain_when_the_main_line_is_cut():
    output = planned("gds5908", 'mode = "fdin"')
    _, backup = on_both_pins(output)
    assert backup.header.startswith(bytes.fromhex("fffff500000a"))
    assert shown(output.chip, 6, None, backup) == PIXELS


def test_two_dead_neighbours_end_the_chain():
    output = planned("gs8208")
    assert shown(output.chip, 6, *on_both_pins(output), {1, 2}) == [PIXELS[0]] + [None] * 5


def test_a_backup_line_needs_a_backup_pin_and_a_device_of_its_own():
    with pytest.raises(BadSettings, match="has no backup pin"):
        planned("3838")
    with pytest.raises(BadSettings, match=r"outputs\[1\].backup.device: Another data line has this device"):
        compile_text(
            '[[outputs]]\nname="a"\ndriver="spi"\ndevice="/dev/spidev0.0"\nchip="gs8208"\npixels=6\n[outputs.backup]'
        )


def test_the_backup_line_goes_on_when_the_main_device_is_missing(tmp_path):
    ports, main, backup = Ports.free(), Strip(tmp_path, "gs8208", 6), Strip(tmp_path, "gs8208", 7, bus=1)
    settings = main.settings(device=str(tmp_path / "gone")) + f'[outputs.backup]\ndevice = "{backup.device.path}"\n'
    with Node(ports.loopback_settings() + settings, tmp_path) as node, socket.socket(type=socket.SOCK_DGRAM) as udp:
        backup.wait_for(PIXELS[0] + PICTURE, lambda: Console(udp, "ddp", "127.0.0.1", ports).send(PICTURE))
        wait_for(lambda: node.output(main.name)["state"] == "fault", "the main line's fault")
