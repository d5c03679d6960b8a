"""Where the outputs' channels lie in a sequence."""

from node.settings.plan import compile_text
from tests.support.reception import settings


def patch(text):
    """For each output, the show's channels that make its picture, from 1; 0 where it has none."""
    plan = compile_text(text)
    channels = [0] * plan.space.size
    for run in plan.show.runs:
        assert not any(channels[run.positions.start : run.positions.stop])
        channels[run.positions.start : run.positions.stop] = (each + 1 for each in run.channels)
    return [[channels[at] for run in picture for at in run] for picture in plan.pictures.values()], plan.show.unplaced


def strings(*keys, output=""):
    tables = "".join(f'[[outputs.strings]]\nname = "s{n}"\npixels = 1\n{each}\n' for n, each in enumerate(keys))
    return settings(1).replace("pixels = 1\n", f"{output}\n") + tables


def test_first_channel_places_the_whole_node():
    text = settings(200, 1, keys="[shows]\nfirst_channel = 9001")
    assert patch(text) == ([[*range(9001, 9601)], [9601, 9602, 9603]], ())


def test_an_outputs_show_channel_runs_on_through_its_strings_until_one_has_a_start():
    text = strings("", "show_channel = 50", "", "start_channel = 21", output="show_channel = 100")
    assert patch(text) == ([[100, 101, 102, 50, 51, 52, 106, 107, 108, 21, 22, 23]], ())


def test_a_universe_with_no_channel_numbers_needs_a_show_channel():
    keys = "sacn_universe = 3000\nchannels_per_universe = 512\n"
    assert patch(settings(1, keys=keys)) == ([[0, 0, 0]], ("out0/out0",))
    assert patch(settings(200, keys=f"{keys}show_channel = 7")) == ([[*range(7, 607)]], ())


def test_of_strings_that_mirror_each_other_the_first_counts():
    assert patch(strings("show_channel = 100", "start_channel = 2\nshow_channel = 200"))[0] == [
        [100, 101, 102, 101, 102, 202]
    ]
