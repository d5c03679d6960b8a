"""The settings of the staff page, the buttons and the scene channel."""

import pytest

from node.settings.plan import compile_text
from node.settings.plan.choices import tiles
from node.settings.plan.report import report
from node.settings.plan.swatches import swatches
from node.settings.problems import BadSettings
from node.settings.scene_model import packed
from tests.support.bar import BAR

SPI = '[[outputs]]\nname = "sign"\ndriver = "spi"\ndevice = "/dev/spidev0.0"\nchip = "ws2812b"\npixels = 5\n'


@pytest.mark.parametrize(
    ("keys", "told"),
    [
        ('staff.tiles = ["gren"]', 'staff.tiles[1]: No scene or playlist is called "gren". Did you mean Green?'),
        ('scene_channel.scenes = ["red"]', "scene_channel: It names no channel."),
        ('scene_channel = { sacn_universe = 9, scenes = "x" }', "scene_channel.scenes[1]: No scene or playlist"),
        ("buttons = [{ gpio = 4 }]", "buttons[1].play: The button names nothing to play."),
        ('buttons = [{ gpio = 4, play = "carol" }]', "buttons[1].play: No scene or playlist"),
        ('buttons = [{ gpio = 4, action = "hold", play = "evening" }]', "buttons[1].play: No scene is called"),
        ('buttons = [{ gpio = 4, action = "step", play = "red" }]', "buttons[1].play: The action step has no use"),
        ('buttons = [{ gpio = 4, action = "stepp" }]', 'buttons[1].action: "stepp" is not known. Did you mean step?'),
        ('buttons = [{ gpio = 4, play = "red" }, { gpio = 4, play = "blue" }]', "buttons[2].gpio: Button 1 has"),
        ('buttons = [{ gpio = 10, play = "red" }]', "buttons[1].gpio: Output sign needs GPIO 10."),
        ('buttons = [{ gpio = 37, play = "red" }]', "buttons[1].gpio: A Raspberry Pi's header has GPIO 0 to 27."),
        ('buttons = [{ play = "red" }]', "buttons[1].gpio: "),
        ('buttons = [{ gpio = 4, action = "step", scenes = [true] }]', "buttons[1].scenes[1]: true is not text."),
    ],
)
def test_a_mistake_is_told_once_with_its_key(keys, told):
    with pytest.raises(BadSettings) as bad:
        compile_text(f"{keys}\n{BAR}{SPI}")
    (problem,) = bad.value.problems
    assert str(problem).startswith(told)


@pytest.mark.parametrize(
    ("keys", "names"),
    [
        ("", ["Red", "Green", "Blue", "evening"]),
        ("staff.tiles = []", []),
        ('staff.tiles = ["blue", "RED", "Blue"]', ["Blue", "Red"]),
    ],
)
def test_the_tiles(keys, names):
    assert tiles(compile_text(f"{keys}\n{BAR}").settings) == names


def test_a_captured_scene_has_the_colours_of_its_levels():
    levels = packed(bytes.fromhex("ff8000" * 5 + "0000ff" * 5))
    assert swatches("kept", compile_text(f'{BAR}[[scenes]]\nname = "kept"\nlevels = "{levels}"')) == [
        "#ff8000",
        "#0000ff",
    ]


@pytest.mark.parametrize(("universe", "is_shared"), [(1, True), (9, False)])
def test_the_scene_channel_is_in_the_patch_and_warned_of_among_pixels(universe, is_shared):
    plan = report(compile_text(f"scene_channel = {{ sacn_universe = {universe}, address = 100 }}\n{BAR}"))
    row = plan["patch"][-1]
    assert (row["string"], row["sacn_universe"], row["first_address"]) == ("scene channel", universe, 100)
    assert [each["code"] for each in plan["warnings"]] == ["scene_channel_shared"] * is_shared
