"""What the pio driver makes of settings and of a board, without its device."""

import errno
import itertools
import json

import pytest

from node.cli import main
from node.settings.plan import compile_text
from node.settings.problems import BadSettings
from node.settings.remote import remote_problems
from outputs.board import files
from outputs.chain import latch
from outputs.chips import SINGLE_WIRE_CHIPS
from outputs.drivers.pio import PioDriver
from outputs.drivers.pio.program import timing_of
from tests.support.boards import Tree
from tests.support.process import Ports


def output(gpio, chip="gds3828", pixels=10, more=""):
    pin = "" if gpio is None else f"gpio = {gpio}\n"
    return f'[[outputs]]\nname = "{gpio}-{pixels}"\ndriver = "pio"\n{pin}chip = "{chip}"\npixels = {pixels}\n{more}\n'


def own_chip(name, zero_ns, one_ns, period_ns=1250):
    windows = f"zero_high_ns = {list(zero_ns)}\none_high_ns = {list(one_ns)}\nperiod_ns = [{period_ns}, 5000]\n"
    return f'[[chips]]\nname = "{name}"\norder = "RGB"\nreset_us = 80\n{windows}'


def drivers(text):
    return [each.driver for each in compile_text(text).outputs]


@pytest.fixture
def pi5(tmp_path, monkeypatch):
    monkeypatch.setattr(files, "ROOT", tmp_path / "root")
    tree = Tree(tmp_path / "root", "pi5")
    tree.write("dev/pio0", "")
    return tree


def test_any_timing_that_two_chips_share_suits_both():
    shared = 0
    for pair in itertools.combinations_with_replacement(SINGLE_WIRE_CHIPS.values(), 2):
        timing = timing_of(pair)
        assert timing or pair[0] is not pair[1]
        for chip in pair if timing else ():
            zero_ns, one_ns, period_ns = timing.pulses_ns
            frame = chip.header() + b"\x55" * chip.pixel_bytes
            highs = [one_ns if bit == "1" else zero_ns for byte in frame for bit in f"{byte:08b}"]
            pulses = [(high, period_ns - high) for high in highs[:-1]] + [(highs[-1], 1000 * timing.reset_us)]
            shared += len(latch(chip, pulses))
    assert shared > 2 * len(SINGLE_WIRE_CHIPS)


@pytest.mark.parametrize("chip", ["gds3828", "3838", "gs8208", "yx1903d", "gds5908", "ws2812b"])
def test_24_outputs_of_1024_pixels_reach_30_fps_on_the_default_device(chip):
    plan = compile_text("".join(output(gpio, chip, 1024) for gpio in range(4, 28)))
    assert min(each.max_fps for each in plan.outputs) > 30.5
    assert {each.driver.wiring.device for each in plan.outputs} == {"/dev/pio0"}
    assert len({each.chain for each in plan.outputs}) == 24
    assert plan.outputs[0].driver.link.startswith("GPIO 4 (header pin 7), state machine 1 of 1, 98")


def test_chips_that_barely_agree_get_a_machine_each_while_there_are_enough():
    assert "2 of 2" in drivers(output(4, "ws2812b") + output(5, "sk6812rgbw"))[1].link
    assert "1 of 1" in drivers(output(4, "gds3828") + output(5, "3838"))[1].link
    many = drivers("".join(output(gpio, ("ws2812b", "sk6812rgbw")[gpio % 2]) for gpio in range(6)))
    assert "1 of 1" in many[5].link


def test_a_400_khz_chip_gets_coarser_ticks():
    [driver] = drivers(own_chip("slow", (350, 650), (1850, 2150), 2500) + output(4, "slow"))
    assert driver.pulses[:2] == (500, 2000)


FIVE_TIMINGS = "".join(
    own_chip(f"c{n}", (100 + 100 * n, 180 + 100 * n), (800, 900)) + output(n, f"c{n}") for n in range(5)
)
SPI = '[[outputs]]\nname = "s"\ndriver = "spi"\ndevice = "/dev/spidev0.0"\nchip = "3838"\npixels = 1\n'


@pytest.mark.parametrize(
    ("text", "key", "words"),
    [
        (output(None), "outputs[1].gpio", "Add gpio = 4"),
        (output(30), "outputs[1].gpio", "0 to 27"),
        (output(4) + output("'GPIO4'", pixels=11), "outputs[2].gpio", "Another data line has GPIO 4"),
        (output(4, "gs8208", more="[outputs.backup]\ndriver = 'pio'"), "outputs[1].backup.gpio", "backup line its own"),
        (output(10) + SPI, "outputs[1].gpio", "/dev/spidev0.0 needs GPIO 10"),
        (output(0) + '[[buttons]]\ngpio = 0\naction = "blackout"', "buttons[1].gpio", "needs GPIO 0"),
        (SPI + "gpio = 4", "outputs[1].gpio", "does not take it"),
        (output(4, more="lane = 2"), "outputs[1].lane", "does not take it"),
        (output(4, "apa102") + output(5), "outputs[1].driver", "needs a clock line"),
        (output(4, pixels=4101), "outputs[1].pixels", "drives 4100 of these pixels"),
        (FIVE_TIMINGS, "outputs[5].chip", "need 5: c0 on GPIO 0, c1 on GPIO 1"),
        (own_chip("thin", (301, 303), (800, 900)) + output(4, "thin"), "outputs[1].chip", "cannot make the pulses"),
        (
            "".join(output(gpio, ("gs8208", "gds5908")[gpio % 2], 4000 if gpio < 2 else 1) for gpio in range(6)),
            "outputs[3].chip",
            "needs data every 130 ms",
        ),
    ],
)
def test_settings_that_cannot_work_get_a_cause_and_a_remedy(text, key, words):
    with pytest.raises(BadSettings) as bad:
        compile_text(text)
    assert words in {each.key: str(each) for each in bad.value.problems}[key]
    assert "failed" not in str(bad.value)


def test_only_a_pio_device_may_be_named_over_the_network():
    running = compile_text(SPI)
    assert not list(remote_problems(compile_text(output(4)), running))
    assert list(remote_problems(compile_text(output(4, more='device = "/dev/sda"')), running))


@pytest.mark.parametrize(
    ("sign", "gpio", "words"),
    [
        ("sys/class/spi_master/spi0/name", 7, "dtparam=spi=on"),
        ("sys/class/spi_master/spi1/name", 20, "the spi1 overlay"),
        ("sys/bus/i2c/devices/i2c-1/name", 3, "dtparam=i2c_arm=on"),
        ("sys/class/tty/ttyAMA0/dev", 14, "UART0"),
        ("sys/firmware/devicetree/base/hat/product", 0, "EEPROM"),
    ],
)
def test_a_pin_with_another_use_is_named_with_the_way_to_free_it(pi5, sign, gpio, words):
    pi5.write(sign, "")
    taken, free = drivers(output(gpio) + output(22))
    [finding] = taken.warnings
    assert (finding.code, free.warnings) == ("pin_in_use", [])
    assert words in str(finding)


@pytest.mark.parametrize(
    ("board", "words"), [("pi5", "rpi-eeprom-update"), ("pi4", "this is a Raspberry Pi 4"), ("rockchip", "Pico bridge")]
)
def test_doctor_says_why_there_is_no_device(board, words, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(files, "ROOT", Tree(tmp_path / "root", board).root)
    file = tmp_path / "node.toml"
    file.write_text(Ports.free().loopback_settings() + output(22, more=f'device = "{tmp_path}/pio0"'))
    assert main(["doctor", str(file), "--json"]) == 1
    [problem] = [each for each in json.loads(capsys.readouterr().out)["checks"] if each["level"] == "problem"]
    assert problem["code"] == "device_missing"
    assert words in problem["remedy"]


def test_the_device_is_listed_and_a_refusal_to_open_it_is_explained(pi5, tmp_path):
    assert list(PioDriver.devices()) == ["/dev/pio0"]
    [driver] = drivers(output(22, more=f'device = "{pi5.root}/dev/pio0"'))
    assert [each.code for each in driver.examine()] == ["wrong_device"]  # without the stand-in, a plain file
    assert "60-pixelnode.rules" in drivers(output(22))[0].explain(OSError(errno.EACCES, "")).remedy
    assert "PIO_DEVICE" in driver.explain(OSError(errno.EPERM, "")).remedy
