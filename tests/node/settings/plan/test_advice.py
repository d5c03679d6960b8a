"""What a sender is told to send is what the node reads."""

import pytest

from node.settings.plan import compile_text
from node.settings.plan.advice import advice


def advised(*outputs, tables=""):
    """Each output has 680 pixels, or four universes, and these keys."""
    table = '[[outputs]]\nname = "o{}"\ndriver = "virtual"\nchip = "ws2811"\npixels = 680\n{}\n'
    return advice(compile_text(tables + "".join(table.format(*each) for each in enumerate(outputs))))


def values(setup):
    return [" ".join(entry.fields.values()) for entry in setup.entries]


def only(protocol):
    return "".join(f"[inputs.{each}]\nenabled = false\n" for each in ("sacn", "artnet", "ddp") if each != protocol)


@pytest.mark.parametrize(
    ("outputs", "controllers"),
    [
        (["", ""], ["DDP 4080 off"]),
        (["sacn_universe = 5", "sacn_universe = 1"], ["DDP 4080 off"]),
        (["sacn_universe = 100"], ["E131 100 4 510"]),
        (["artnet_universe = 100"], ["ArtNet 100 4 510"]),
        (["sacn_universe = 3000", "sacn_universe = 1"], ["E131 1 4 510", "E131 3000 4 510"]),
        (["", "sacn_universe = 5\nchannels_per_universe = 512"], ["E131 1 4 510", "E131 5 4 512"]),
        (["sacn_universe = 3000", "artnet_universe = 9000"], ["E131 3000 4 510", "ArtNet 9000 4 510"]),
    ],
)
def test_xlights_gets_a_controller_for_each_run_of_universes(outputs, controllers):
    assert values(advised(*outputs).xlights) == controllers


def test_by_ddp_alone_xlights_skips_the_channels_that_are_not_read():
    setup = advised("", "sacn_universe = 100", tables=only("ddp")).xlights
    assert values(setup) == ["DDP 2040 off", "DDP 2040 on"]
    assert [each.note for each in setup.entries] == ["", "The controller must start at channel 50491."]


def test_a_protocol_is_not_offered_for_an_output_that_it_does_not_reach():
    assert [each.title for each in advised("sacn_universe = 3000").reads] == ["sACN"]
    assert [f"{each.title} {each.text}" for each in advised("", "sacn_universe = 3000").reads] == [
        "sACN universes 1–4, 3000–3003, 510 channels each",
        "Art-Net universes 0–3, 510 channels each; not for output o1",
        "DDP channels 1–2040; not for output o1",
    ]


def test_each_packing_is_told_apart_and_so_is_an_unusual_port():
    told = advised("", "sacn_universe = 9\nchannels_per_universe = 512", tables="[inputs.sacn]\nport = 5000\n")
    assert told.reads[0].text == (
        "universes 1–4, 510 channels each; universes 9–12, 512 channels each; "
        "on UDP port 5000, which is not the usual one"
    )
    assert values(told.qlcplus) == ["E1.31 off 1–4 Full", "E1.31 off 9–12 Full"]
    assert told.qlcplus.entries[1].note == "Use channels 1–512 of each."


def test_what_is_switched_off_is_named_as_the_remedy():
    told = advised("", "sacn_universe = 3000", tables=only("ddp"))
    assert values(told.xlights) == ["DDP 2040 off"]
    assert told.xlights.note.endswith("For output o1, enable sACN in Settings.")
    assert (told.qlcplus.entries, told.qlcplus.how[:16]) == ((), "It sends no DDP.")


def test_many_runs_are_cut_short_and_counted():
    setup = advised(*(f"sacn_universe = {100 * each}" for each in range(1, 12))).xlights
    assert len(setup.entries) == 8 and setup.note.startswith("And 3 more")
