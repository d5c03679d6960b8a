"""Where an upload puts its strings and leaves the rest, and what the node then tells xLights."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from node.base.errors import Refused
from node.settings.document import document_of, with_document
from node.settings.plan import compile_text
from node.settings.plan.sheet import rows
from node.tools.xlights import responder
from node.tools.xlights.upload import read_upload
from node.tools.xlights.uploading import apply_upload

INPUT_KEYS = ("start_universe", "number_of_universes", "channels_per_universe", "start_channel")


def output(name, keys="", chip="ws2811", pixels=200):
    return f'[[outputs]]\nname = "{name}"\ndriver = "virtual"\nchip = "{chip}"\npixels = {pixels}\n{keys}\n'


def upload(text, ports, universes=(), mode="e1.31", first=1):
    """The plan and the notes. A port is its strings' (start channel, nodes), and a universe is (number, size)."""
    posted = {
        "system": {"operating_mode": mode if universes else "ddp", "start_channel": first},
        "inputs": [dict(zip(INPUT_KEYS, (number, 1, size), strict=False)) for number, size in universes],
        "outputs": [{"virtual_strings": [{"n": "Roof", "sc": sc, "ec": ec} for sc, ec in port]} for port in ports],
    }
    document = document_of(text)
    notes = apply_upload(read_upload(posted), compile_text(text), document)
    return compile_text(with_document(text, document)), notes


def read(plan, name, protocol="sacn"):
    own = (row for row in rows(plan) if row.output == name)
    return [(getattr(row, f"{protocol}_universe"), row.first_address, row.last_address) for row in own]


@pytest.mark.parametrize(("mode", "protocol"), [("e1.31", "sacn"), ("artnet", "artnet")])
def test_universes_far_apart_and_in_any_order(mode, protocol):
    plan, _ = upload(output("a") + output("b"), [[(4, 200)], [(1021, 9)]], [(5000, 510), (5001, 510), (100, 510)], mode)
    assert read(plan, "a", protocol) == [(5000, 4, 510), (5001, 1, 93)]
    assert read(plan, "b", protocol) == [(100, 1, 27)] and plan.channels == [range(27)]


def test_a_port_that_shares_a_universe_takes_its_packing():
    ports = [[(1, 200)], [(1021, 200)], [(1621, 9)], [(2045, 171)], [(3065, 171)]]
    sizes = [510, 510, 512, 512, 510, 510, 510, 510]
    plan, _ = upload("".join(map(output, "abcde")), ports, list(enumerate(sizes, 1)))
    assert [each.settings.channels_per_universe for each in plan.outputs] == [None, 512, 512, None, None]


def test_an_outputs_own_packing_goes_when_xlights_sends_it_ddp():
    plan, _ = upload(output("a", "sacn_universe = 9\nchannels_per_universe = 512"), [[(1, 200)]])
    assert plan.channels == [range(600)]


@pytest.mark.parametrize("universes", [(), [(40, 512), (41, 512)], [(3, 300), (4, 300)]])
@pytest.mark.parametrize("keys", ["sacn_universe = 3000", "sacn_universe = 90\nchannels_per_universe = 400"])
def test_outputs_with_no_model_keep_their_universes_and_packing(universes, keys):
    text = output("a", keys) + output("b") + output("c", "sacn_universe = 20")
    plan, notes = upload(text, [[(1, 200)]], universes)
    assert [read(plan, each) for each in "bc"] == [read(compile_text(text), each) for each in "bc"]
    assert sum("keeps its own" in each for each in notes) == 2


def test_an_output_whose_universe_the_models_pack_otherwise_moves_with_its_packing():
    plan, notes = upload(
        output("a", pixels=1) + output("b", "sacn_universe = 2\nchannels_per_universe = 512"), [[(1, 200)]]
    )
    assert read(plan, "b") == [(3, 1, 512), (4, 1, 88)] and "moved to channel 1 of sACN universe 3" in notes[-1]


def test_a_model_may_not_cover_a_dimmer_that_has_no_channel_number():
    with pytest.raises(Refused, match="cover channel 7 of sACN universe 3000, which sets the master dimmer"):
        upload("[dimmer]\nsacn_universe = 3000\naddress = 7\n" + output("a"), [[(1, 9)]], [(3000, 510)])


@pytest.mark.parametrize("ports", [[[(1, 10), (31, 5)]], [[(1, 10)], [(31, 5)]], [[(16, 10)], [(1, 5), (46, 5)]]])
def test_an_rgb_model_on_an_rgbw_output_is_found_by_the_next_start_on_any_port(ports):
    with pytest.raises(Refused, match="has 3 channels a pixel in xLights, but output white takes 4"):
        upload(output("white", chip="sk6812rgbw") + output("b"), ports)


def test_an_rgbw_model_on_an_rgb_output_gets_a_note_from_another_ports_start():
    assert "seems to be RGBW" in upload(output("a") + output("b"), [[(1, 10)], [(41, 5)]])[1][0]


def test_xlights_is_told_the_universes_that_are_read():
    text = output("a", "sacn_universe = 5000") + output("b", "sacn_universe = 100\naddress = 4")
    config = responder.config(compile_text(text + output("c", "sacn_universe = 102\nchannels_per_universe = 512")))
    assert config["system"]["operating_mode"] == "e1.31"
    assert [tuple(each[key] for key in INPUT_KEYS) for each in config["inputs"]] == [
        (100, 2, 510, 1),
        (102, 2, 512, 1021),
        (5000, 2, 510, 2045),
    ]
    assert [port["virtual_strings"][0]["sc"] for port in config["outputs"]] == [2045, 4, 1021]


@given(st.lists(st.tuples(st.sampled_from([510, 512, 300]), st.integers(1, 400)), min_size=1, max_size=4), st.data())
def test_each_string_reads_the_slots_that_xlights_sends_it(props, data):
    firsts = data.draw(st.permutations([1, 10, 100, 3000, 63_000]))
    universes, ports, expected = [], [], []
    for (size, pixels), first in zip(props, firsts, strict=False):
        ports.append([(1 + sum(each for _, each in universes), pixels)])
        parts = [(first + n, 1, min(size, 3 * pixels - at)) for n, at in enumerate(range(0, 3 * pixels, size))]
        universes += ((number, size) for number, _, _ in parts)
        expected.append(parts)
    names = "abcd"[: len(props)]
    plan, _ = upload("".join(map(output, names)), ports, universes)
    assert [read(plan, name) for name in names] == expected


SHOWS = '[shows]\nfirst_channel = "7001"\nidle = "warm"\n'
ROOF = '[[outputs]]\nname = "a"\ndriver = "virtual"\nchip = "ws2811"\n[[outputs.strings]]\nname = "Roof"\npixels = 9\n'


@pytest.mark.parametrize(
    ("text", "first", "channels"),
    [
        (output("a"), 1, [range(7000, 7030), range(7060, 7090)]),
        (output("a", "show_channel = 101"), 1, [range(100, 130), range(160, 190)]),
        (f"{ROOF}show_channel = 101\n", 1, [range(100, 130), range(7060, 7090)]),
        (output("a", "show_channel = 101"), 501, [range(500, 530), range(560, 590)]),
        (f"{ROOF}show_channel = 101\n", 501, [range(500, 530), range(560, 590)]),
        (output("a"), 2**30, [range(7000, 7030), range(7060, 7090)]),
    ],
)
def test_the_place_in_the_show_is_kept_unless_the_upload_knows_it(text, first, channels):
    plan, _ = upload(SHOWS + text, [[(first, 10), (first + 60, 10)]], first=first)
    assert plan.show.channels == channels and plan.settings.shows.idle == "warm"


def test_a_far_universe_gets_its_place_in_the_show_from_the_nodes():
    plan, _ = upload(SHOWS + output("a") + output("b"), [[(1, 10)], [(511, 10)]], [(1, 510), (9000, 510)])
    assert plan.show.channels == [range(7000, 7030), range(7510, 7540)]


def test_an_upload_keeps_clocked_and_five_colour_chips_and_checks_their_channels():
    text = output("a", chip="ws2805") + output("b", "clock_hz = 8_000_000", chip="apa102")
    plan, _ = upload(text, [[(1, 10)], [(51, 10)]])
    assert [(each.channel_count, each.settings.clock_hz) for each in plan.outputs] == [(50, None), (30, 8_000_000)]
    with pytest.raises(Refused, match="4 channels a pixel in xLights, but output a takes 5"):
        upload(text, [[(1, 10)], [(41, 10)]])
