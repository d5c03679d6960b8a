"""Colour and encoding of 1024 pixels: under 10 µs, and under 20 µs with mapping and a power limit."""

import statistics
import timeit
from unittest import mock

from node.settings.plan import compile_text
from outputs.chips import CHIPS
from outputs.drivers.spi import clocks_hz
from outputs.solver import solve
from tests.support.encoders import build_encoder
from tests.support.strip import random_picture

PIXELS = 1024
TARGET_US = 10
RUNS = 9
PICTURE = random_picture(PIXELS)
COLOURS = list(zip(PICTURE[0::3], PICTURE[1::3], PICTURE[2::3], strict=True))


class Bus:
    """An SPI bus for both libraries, which keeps the last buffer and takes no time."""

    sent = b""

    def write(self, data):
        self.sent = data

    def _succeed(self, *_, **__):
        return True

    xfer3 = write
    open = configure = try_lock = unlock = _succeed


def adafruit(bus):
    from neopixel_spi import NeoPixel_SPI

    strip = NeoPixel_SPI(bus, PIXELS, auto_write=False)
    strip[:] = COLOURS
    return strip.show


def pi5neo(bus):
    from pi5neo import Pi5Neo

    with mock.patch("spidev.SpiDev", return_value=bus):
        strip = Pi5Neo(num_leds=PIXELS, quiet_mode=True)
    for index, colour in enumerate(COLOURS):
        strip.set_led_color(index, *colour)
    return lambda: strip.update_strip(sleep_duration=None)


def call_us(function, calls):
    return statistics.median(timeit.repeat(function, number=calls, repeat=RUNS)) / calls * 1e6


def ours(chip, fastest):
    waveform = solve(chip, PIXELS, clocks_hz(500_000_000), fastest=fastest)
    encoder = build_encoder(waveform, PIXELS, gamma=2.2, brightness=0.8)
    native_us = statistics.median(encoder.time_ns(PICTURE, 2000) for _ in range(RUNS)) / 1e3
    row = {
        "Encoder": f"pixelnode, `{chip.name}`{', fastest' if fastest else ''}",
        "Line bits a bit": waveform.width,
        "In Rust": f"{native_us:.1f} µs",
        "Called from Python": f"{call_us(lambda: encoder.encode(PICTURE), 2000):.1f} µs",
    }
    return row, native_us < TARGET_US


def mapped_and_limited():
    """Four zig-zagged strings with their own colour settings, held to a fifth of what they ask."""
    string = '[[outputs.strings]]\nname = "{0}"\npixels = 256\nzigzag = 16\nreverse = true\ngamma = [2.{0}, 2.4, 2.6]\n'
    text = '[[outputs]]\nname = "a"\ndriver = "virtual"\nchip = "3838"\nwhite_balance = [100, 90, 80]\n'
    output = compile_text(text + "".join(map(string.format, range(4)))).outputs[0]
    encoder = output.encoder(output.driver)
    native_us = statistics.median(encoder.time_ns(PICTURE, 2000, budget_ma=2000) for _ in range(RUNS)) / 1e3
    row = {"Encoder": "pixelnode, `3838`, mapped and limited", "Line bits a bit": output.driver.waveform.width}
    return row | {"In Rust": f"{native_us:.1f} µs", "Called from Python": ""}, native_us < 2 * TARGET_US


def theirs(name, prepare):
    bus = Bus()
    took_us = call_us(prepare(bus), 10)
    if sum(symbol > 0xC0 for symbol in bus.sent) != int.from_bytes(PICTURE).bit_count():  # both send 0 as C0
        raise RuntimeError(f"{name} did not encode the picture")
    row = {"Encoder": f"`{name}`", "Line bits a bit": 8, "In Rust": "", "Called from Python": f"{took_us:.0f} µs"}
    return row, None


def run():
    for name in ("gds3828", "3838", "gs8208", "yx1903d", "gds5908"):
        yield ours(CHIPS[name], fastest=False)
    yield ours(CHIPS["gds5908"], fastest=True)
    yield mapped_and_limited()
    yield theirs("adafruit-circuitpython-neopixel-spi", adafruit)
    yield theirs("pi5neo", pi5neo)
