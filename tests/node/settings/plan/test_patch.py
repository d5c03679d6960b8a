"""The Rust pass against a plain model, on random patches."""

import json
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from node.settings.plan import compile_text
from node.settings.problems import BadSettings
from outputs.chain import latch, pulses
from outputs.chips import CHIPS
from tests.support.reception import Desk, picture

HEAD = '[[outputs]]\nname = "a"\ndriver = "virtual"\n'


def toml(keys):
    return "".join(f"{key} = {json.dumps(value)}\n" for key, value in keys.items())


def on_the_wire(output, space, phase=0):
    line = output.encoder(output.driver).encode(
        b"".join(space[each.start : each.stop] for each in (s.place.channels for s in output.strings)), phase
    )
    data = latch(output.chip, pulses(line, output.driver.waveform.clock_hz))[0].data
    size = output.chip.bits // 8
    return [int.from_bytes(data[at : at + size]) for at in range(0, len(data), size)]


def model(chip, brightness, strings, space):
    levels = []
    for string in strings:
        colours, size = len(string["input"].removesuffix("16")), 2 if "16" in string["input"] else 1
        levels += [0] * string["leading_nulls"] * chip.colours
        for pixel in range(count := string["pixels"]):
            if (row := string["zigzag"]) and pixel // row % 2:
                first = pixel // row * row
                pixel = first + min(first + row, count) - 1 - pixel
            pixel = (count - 1 - pixel if string["reverse"] else pixel) // string["grouping"]
            at = string["start_channel"] - 1 + pixel * colours * size
            light = [0, 0, 0, 0]
            for colour in range(colours):
                level = int.from_bytes(space[at + colour * size :][:size]) / (256**size - 1)
                light[colour] = round(65535 * level ** string["gamma"][colour])
            if string["derive_white"]:
                white = min(light[:3])
                light = [each - white for each in light[:3]] + [white]
            for colour in map("RGBW".index, string["colour_order"]):
                gain = brightness * string["brightness"] * string["white_balance"][colour] / 100**3
                gain **= 1 / 2.2 if chip.own_gamma else 1
                levels.append(light[colour] / 65535 * gain * (2**chip.bits - 1))
        levels += [0] * string["trailing_nulls"] * chip.colours
    return levels


@st.composite
def patches(draw):
    chip = CHIPS[draw(st.sampled_from(["3838", "gs8208", "gds5908", "sk6812rgbw", "ucs8903", "ucs8904"]))]
    strings = []
    for number in range(draw(st.integers(1, 4))):
        kind = draw(st.sampled_from(["rgb", "rgb16", "rgbw", "rgbw16"][: 2 * chip.colours - 4]))
        strings.append(
            {
                "name": f"s{number}",
                "start_channel": draw(st.integers(1, 300)),
                "pixels": draw(st.integers(1, 20)),
                "leading_nulls": draw(st.integers(0, 2)),
                "trailing_nulls": draw(st.integers(0, 2)),
                "reverse": draw(st.booleans()),
                "zigzag": draw(st.integers(0, 6)),
                "grouping": draw(st.integers(1, 3)),
                "colour_order": "".join(draw(st.permutations(chip.order))),
                "gamma": draw(st.lists(st.sampled_from([0.5, 1, 2.2, 2.8]), min_size=4, max_size=4)),
                "white_balance": draw(st.lists(st.integers(0, 100), min_size=4, max_size=4)),
                "brightness": draw(st.integers(0, 100)),
                "input": kind,
                "derive_white": chip.colours == 4 and "w" not in kind and draw(st.booleans()),
            }
        )
    return chip, draw(st.integers(0, 100)), strings


@settings(max_examples=150)
@given(patches(), st.integers())
def test_any_patch_gives_the_models_levels_rounded_once(patch, seed):
    chip, brightness, strings = patch
    text = (
        HEAD
        + toml({"chip": chip.name, "brightness": brightness})
        + "".join("[[outputs.strings]]\n" + toml(each) for each in strings)
    )
    space = random.Random(seed).randbytes(500)
    assert on_the_wire(compile_text(text).outputs[0], space) == pytest.approx(
        model(chip, brightness, strings, space), abs=0.501
    )


@pytest.mark.parametrize(
    ("keys", "pixels"),
    [
        ({"leading_nulls": 1, "trailing_nulls": 2}, [0, 1, 2, 3, 4, 5, 6, 0, 0]),
        ({"reverse": True}, [6, 5, 4, 3, 2, 1]),
        ({"zigzag": 3}, [1, 2, 3, 6, 5, 4]),
        ({"grouping": 2}, [1, 1, 2, 2, 3, 3]),
    ],
)
def test_the_mappings_as_the_manual_draws_them(keys, pixels):
    output = compile_text(HEAD + toml({"chip": "gs8208", "pixels": 6, **keys})).outputs[0]
    assert on_the_wire(output, bytes(1 + channel // 3 for channel in range(18)))[::3] == pixels


@pytest.mark.parametrize(("pixels", "frames"), [(150, 4), (70, 8), (10, 16)])
def test_dithering_averages_to_the_level_between_and_leaves_whole_levels_still(pixels, frames):
    output = compile_text(
        HEAD + toml({"chip": "gds3828", "pixels": pixels, "gamma": 1, "white_balance": [25, 100, 100], "dither": True})
    ).outputs[0]
    cycle = [on_the_wire(output, bytes([5, 200, 255]) * pixels, phase) for phase in range(frames)]
    assert sum(frame[0] for frame in cycle) / frames == 1.25
    assert {tuple(frame[1:3]) for frame in cycle} == {(200, 255)}
    assert output.max_fps / frames >= 50


def test_only_the_universes_that_an_output_reads_count_towards_its_frame():
    strings = '[[outputs.strings]]\nname = "a"\npixels = 2\n'
    strings += '[[outputs.strings]]\nname = "b"\npixels = 2\nartnet_universe = 2\naddress = 4'
    desk = Desk(1, keys=f'[[outputs]]\nname = "b"\ndriver = "virtual"\nchip = "3838"\n{strings}')
    desk.send("sacn", sent := picture(1), order=[2, 1, 0])
    assert (desk.outputs[1], desk.dropped("sacn")) == ([sent[3:9] + sent[1023:1029]], {"unpatched": 1})


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("", "pixels: It is missing"),
        ('pixels = 5\n[[outputs.strings]]\nname = "s"\npixels = 5', "pixels: This output has strings"),
        ('reverse = true\n[[outputs.strings]]\nname = "s"\npixels = 5', "reverse: This output has strings"),
        ("pixels = 5\nstart_channel = 1\nsacn_universe = 1", "gives the start already"),
        ("pixels = 5\naddress = 4", "needs a universe"),
        ("pixels = 5\nsacn_universe = 1\naddress = 511", "has 510 channels"),
        ('pixels = 5\ninput = "rgbw"', "has no white"),
        ("pixels = 5\nderive_white = true", "RGB input on an RGBW chip"),
        ("pixels = 20000\nleading_nulls = 1", "has 20001 pixels"),
        ("pixels = 300\ndither = true", "would flicker"),
        ("pixels = 5\ndim_by_current = true", "current is fixed"),
        ("pixels = 1000\nmax_current_a = 0.4", "under the 0.5 A that its pixels draw when dark"),
        (
            'pixels = 1000\nsupply = "P"\n[[supplies]]\nname = "p"\nmax_current_a = 0.4',
            "supplies.1..max_current_a: 0.4 A is under",
        ),
        ('pixels = 5\nsupply = "lfet"\n[[supplies]]\nname = "left"\nmax_current_a = 4', "Did you mean left"),
    ],
)
def test_a_patch_that_cannot_work_is_refused_with_its_cause(keys, words):
    with pytest.raises(BadSettings, match=words) as bad:
        compile_text(f'{HEAD}chip = "3838"\n{keys}')
    assert len(bad.value.problems) == 1


def output(name="a", **keys):
    return "[[outputs]]\n" + toml({"name": name, "driver": "virtual", "chip": "gds5908", "pixels": 10} | keys)


@pytest.mark.parametrize(
    ("driver", "devices"), [("spi", ["/dev/spidev0.0", "/dev/spidev0.1"]), ("ftdi", ["FT1", "ftdi://ftdi:232h:ft1/1"])]
)
def test_two_names_of_one_pin_are_refused(driver, devices):
    with pytest.raises(BadSettings, match="which is the same pin"):
        compile_text("".join(output(each, driver=driver, device=each) for each in devices))


def test_a_backup_line_of_another_protocol_inherits_no_baud():
    main = output(driver="serial", protocol="awa", baud=2_000_000, device="/dev/ttyA", chip="ws2813")
    plan = compile_text(main + '[outputs.backup]\nprotocol = "pixelnode"\ndevice = "/dev/ttyB"')
    assert [each.wiring.baud for each in plan.outputs[0].drivers] == [2_000_000, None]


@pytest.mark.parametrize(
    ("keys", "lit_ma"), [({}, 80), ({"input": "rgb"}, 60), ({"input": "rgb", "derive_white": True}, 40)]
)
def test_the_worst_case_counts_only_the_leds_that_can_be_lit_together(keys, lit_ma):
    assert compile_text(output(chip="sk6812rgbw", **keys)).outputs[0].white_ma == pytest.approx(10 * lit_ma)


SUPPLY = '[[supplies]]\nname = "psu"\nmax_current_a = 9\n'
STRING = '[[outputs.strings]]\nname = "{}"\npixels = 5\n'
LANE = {"driver": "serial", "protocol": "pixelnode", "device": "/dev/ttyA"}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (output() + SUPPLY, "protects nothing"),
        (output(mode="din") + "[outputs.backup]", "ignore the backup line"),
        (HEAD + 'chip = "3838"\nstart_channel = 4\n' + STRING.format("x") + "start_channel = 7", "start is ignored"),
        (HEAD + 'chip = "3838"\n' + STRING.format("x") + STRING.format("y") + "brightness = 0", "string y's"),
        (output(**LANE) + output("b", **LANE, lane=2, pixels=2000), "Split the longest output on its device"),
    ],
)
def test_settings_that_cannot_be_meant_get_a_warning(text, words):
    assert words in str(compile_text(text).warnings[0])
