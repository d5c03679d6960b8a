"""An output's or a chip's own voltage and currents, as they reach the report and the power estimate."""

import pytest

from node.settings.plan import compile_text
from node.settings.plan.report import report
from node.settings.problems import BadSettings
from outputs._native import Callback, Device, Output

OWN = """
[[chips]]
name = "own"
order = "GRBW"
zero_high_ns = [200, 400]
one_high_ns = [800, 1000]
period_ns = [1200, 1300]
reset_us = 80
"""


def text(chip, keys):
    return f'[[outputs]]\nname = "a"\ndriver = "virtual"\nchip = "{chip}"\npixels = 100\n{keys}'


def estimate_ma(output, pixel):
    running = Output(output.encoder(output.driver), [(0, 100 * len(pixel))], 1000)
    running.show(bytearray(pixel * 100))
    Device.send(Callback(len), [running])
    return running.counts().lit_ma / 100


@pytest.mark.parametrize("order", ["", 'colour_order = "WRGB"\n'])
@pytest.mark.parametrize(("chip", "table"), [("ws2814", ""), ("own", OWN)])
def test_each_led_counts_with_its_own_current_in_any_colour_order(chip, table, order):
    plan = compile_text(text(chip, f"{order}{table}lit_ma = [7, 8, 9, 18]"))
    alone = [[255 * (colour == lit) for colour in range(4)] for lit in range(4)]
    assert [estimate_ma(plan.outputs[0], pixel) for pixel in alone] == pytest.approx([7, 8, 9, 18])
    [output] = report(plan)["outputs"]
    assert (output["current_ma"], output["worst_case_a"]) == ([7, 8, 9, 18], 4.3)


def test_an_output_sets_its_voltage_and_currents_and_keeps_its_device_open():
    before = compile_text(text("ws2811", ""))
    plan = compile_text(text("ws2811", "supply_v = 12\nlit_ma = 10\nidle_ma = 0"), running=before)
    [output] = report(plan)["outputs"]
    assert (output["supply_v"], output["worst_case_a"]) == (12, 3)
    assert plan.outputs[0].driver is before.outputs[0].driver


def test_a_white_led_with_no_figure_counts_as_the_highest():
    assert estimate_ma(compile_text(text("ws2814", "lit_ma = [7, 12, 9]")).outputs[0], [0, 0, 0, 255]) == 12


def test_leds_in_series_count_with_the_highest_figure():
    [output] = compile_text(text("ws2815", "lit_ma = [7, 12, 9]")).outputs
    assert (estimate_ma(output, [255, 0, 0]), output.white_ma) == pytest.approx((12, 1200))


def test_a_commanded_current_cannot_be_understated():
    with pytest.raises(BadSettings, match="Use current_ma instead"):
        compile_text(text("gds5908", "lit_ma = 1"))
