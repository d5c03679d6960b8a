import pytest

from node.engine.patterns import PATTERNS, dimmed

BLACK, WHITE = (0, 0, 0), (255, 255, 255)
RED, GREEN, BLUE = (255, 0, 0), (0, 255, 0), (0, 0, 255)


def show(name, pixels, elapsed_s=0.0):
    frame = PATTERNS[name](pixels, elapsed_s)
    return list(zip(frame[::3], frame[1::3], frame[2::3], strict=True))


@pytest.mark.parametrize("name", PATTERNS)
def test_every_pattern_fills_exactly_the_strip(name):
    for pixels in [*range(310), 1024, 65_536]:
        for elapsed_s in (0, 0.4, 86_400):
            frame = PATTERNS[name](pixels, elapsed_s)
            assert (type(frame), len(frame)) == (bytes, 3 * pixels)


@pytest.mark.parametrize(
    ("name", "colour"), [("red", RED), ("green", GREEN), ("blue", BLUE), ("white", WHITE), ("black", BLACK)]
)
def test_a_colour_covers_every_pixel(name, colour):
    assert show(name, 5, 1.5) == [colour] * 5


def test_order_is_one_red_two_green_and_three_blue():
    assert show("order", 8) == [RED, GREEN, GREEN, BLUE, BLUE, BLUE, BLACK, BLACK]
    assert show("order", 2) == [RED, GREEN]


def test_the_walk_visits_every_pixel_at_30_fps_and_starts_again():
    for frame in range(600):
        expected = [BLACK] * 250
        expected[frame % 250] = WHITE
        assert show("walk", 250, frame / 30) == expected


def test_the_ruler_marks_tens_and_hundreds_counting_from_one():
    assert show("ruler", 1024) == [RED if n % 100 == 0 else GREEN if n % 10 == 0 else BLACK for n in range(1, 1025)]


def test_the_rainbow_is_smooth_and_draws_an_even_current():
    strip = show("rainbow", 400)
    assert [strip[n] for n in (0, 51, 102, 153)] == [RED, GREEN, BLUE, RED]
    assert {sum(pixel) for pixel in strip} == {255}
    assert {max(abs(a - b) for a, b in zip(*strip[n : n + 2], strict=True)) for n in range(399)} == {5}


def test_the_rainbow_moves_away_from_the_first_pixel():
    for frame in range(160):
        assert show("rainbow", 200, (frame + 1) / 30)[1:] == show("rainbow", 200, frame / 30)[:-1]


@pytest.mark.parametrize(("level_percent", "value"), [(0, 0), (1, 3), (50, 128), (100, 255)])
def test_the_level_scales_lit_channels_only(level_percent, value):
    assert dimmed(PATTERNS["red"], level_percent)(2, 0) == bytes((value, 0, 0)) * 2
