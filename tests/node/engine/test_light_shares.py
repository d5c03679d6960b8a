"""Every way to dim gives the same share of the light on every chip. Light is worked out from the wire's bytes."""

import socket
import time

import pytest

from node.settings.plan import compile_text
from outputs._native import Callback, Device, Output
from outputs.chain import latch, pulses
from tests.support.console import Console
from tests.support.process import Node, Ports
from tests.support.strip import Strip
from tests.support.waiting import wait_for

GAMMAS = {"3838": 1, "gs8208": 2.2, "gds5908": 2.2}
every_chip = pytest.mark.parametrize("chip", GAMMAS)


def planned(chip, keys="pixels = 1"):
    return compile_text(f'[[outputs]]\nname = "a"\ndriver = "virtual"\nchip = "{chip}"\n{keys}').outputs[0]


def latched(output, line):
    return latch(output.chip, pulses(line, output.driver.waveform.clock_hz))[0]


def light(chip, levels):
    return [(level / 255) ** GAMMAS[chip] for level in levels]


def one_frame(output, prepare):
    """Of full white, from a running output."""
    running, lines = Output(output.encoder(output.driver), [(0, 3)], 1000), []
    running.show(bytearray(b"\xff" * 3))
    prepare(running)
    Device.send(Callback(lines.append), [running])
    return latched(output, lines[0]).rgb


def strings(*percents):
    return "".join(f'[[outputs.strings]]\nname = "s{each}"\npixels = 1\nbrightness = {each}\n' for each in percents)


@every_chip
@pytest.mark.parametrize(
    ("keys", "shares"),
    [
        ("pixels = 1\nbrightness = 50", [0.5] * 3),
        ("pixels = 1\nwhite_balance = [100, 50, 20]", [1, 0.5, 0.2]),
        ("brightness = 50\n" + strings(80, 40), [0.4] * 3 + [0.2] * 3),
    ],
    ids=["brightness", "white_balance", "strings"],
)
def test_a_setting_is_a_share_of_the_light(chip, keys, shares):
    output = planned(chip, keys)
    levels = latched(output, output.encoder(output.driver).encode(b"\xff" * len(shares))).rgb
    assert light(chip, levels) == pytest.approx(shares, abs=0.005)


@every_chip
def test_the_master_is_a_share_of_the_light(chip):
    output = planned(chip)
    levels = one_frame(output, lambda running: running.set_trim(output.trim(0.5)))
    assert light(chip, levels) == pytest.approx([0.5] * 3, abs=0.005)


@every_chip
def test_a_fade_loses_light_at_the_same_pace(chip):
    began_s = time.monotonic()
    levels = one_frame(planned(chip), lambda running: (running.fade_out(2000), time.sleep(0.5)))
    least = max(0, 1 - (time.monotonic() - began_s) / 2) ** 2
    assert least - 0.005 <= light(chip, levels)[0] <= 0.75**2 + 0.005


@pytest.mark.parametrize("brightness", [50, 5])
def test_dimming_by_current_leaves_a_dimmer_string_its_share(brightness):
    output = planned(
        "gds5908", f"current_ma = 20\ndim_by_current = true\nbrightness = {brightness}\n{strings(100, 50)}"
    )
    frame = latched(output, output.encoder(output.driver).encode(b"\xff" * 6))
    current = (2 + frame.header[6] * 23 / 127) / 20
    shares = [100 * current * each for each in light("gds5908", frame.rgb[::3])]
    assert shares == pytest.approx([brightness, brightness / 2], rel=0.01)


def test_a_derived_white_takes_light_and_not_levels_from_the_colours():
    chip = '[[chips]]\nname = "own"\norder = "RGBW"\nown_gamma = true\nreset_us = 80\nperiod_ns = [1200, 1300]\n'
    chip += "zero_high_ns = [200, 400]\none_high_ns = [800, 1000]"
    output = planned("own", f'pixels = 1\ninput = "rgb"\nderive_white = true\n{chip}')
    levels = latched(output, output.encoder(output.driver).encode(bytes([255, 186, 186]))).rgb
    assert light("gs8208", levels) == pytest.approx([0.5, 0, 0, 0.5], abs=0.005)


def test_the_worst_case_holds_whatever_the_chips_curve_is():
    assert planned("gs8208", "pixels = 100\nbrightness = 50").white_ma == pytest.approx(1800 * 186 / 255, rel=0.001)


def test_a_shared_supply_dims_a_mixed_rig_together_and_stays_within_its_limit(tmp_path):
    ports, plain, curved = Ports.free(), Strip(tmp_path, "3838", 100), Strip(tmp_path, "gds5908", 100, bus=1)
    settings = plain.settings(supply="psu") + curved.settings(supply="psu")
    settings += '[[supplies]]\nname = "psu"\nmax_current_a = 3'

    def shares():
        return [light(each.chip, each.showing() or [0])[0] for each in (plain, curved)]

    def amps(strip, transfer):  # with no help from the chip's curve
        idle_ma, lit_ma = (0.5, 12) if strip is plain else (0.8, 2 + 33 * 23 / 127)
        return (100 * idle_ma + lit_ma * sum(strip.latched(transfer).rgb) / 255) / 1000

    with Node(ports.loopback_settings() + settings, tmp_path), socket.socket(type=socket.SOCK_DGRAM) as udp:
        Console(udp, "ddp", "127.0.0.1", ports).send(b"\xff" * 600)
        wait_for(lambda: shares() == pytest.approx([0.372] * 2, abs=0.005), lambda: f"even shares, not {shares()}")
    lit = {}
    latches = [(each.end_ns, one.name, amps(one, each)) for one in (plain, curved) for each in one.device.transfers()]
    for _, name, current_a in sorted(latches):
        lit[name] = current_a
        assert sum(lit.values()) <= 3
