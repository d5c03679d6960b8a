import pytest
from hypothesis import given
from hypothesis import strategies as st

from node.settings.model import Settings
from node.settings.plan import compile_text, load
from node.settings.problems import BadSettings
from node.settings.schema import schema_of

OUTPUT = '[[outputs]]\nname = "Bühne"\ndriver = "virtual"\nchip = "{chip}"\npixels = {pixels}\n'


def output(keys="", chip="gds5908", pixels=10):
    return OUTPUT.format(chip=chip, pixels=pixels) + keys


def problems(text):
    with pytest.raises(BadSettings) as bad:
        compile_text(text, "node.toml")
    return str(bad.value).splitlines()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_a_file_opens_however_it_was_saved(tmp_path, encoding, ending):
    (tmp_path / "node.toml").write_bytes(output().replace("\n", ending).encode(encoding))
    assert load(tmp_path / "node.toml").outputs[0].name == "Bühne"


def test_keys_and_values_as_people_type_them():
    plan = compile_text('[Outputs]\nName = 1\nDRIVER = " Virtual"\nchip = 3838\npixels = "10"\ncolor-order = "bgr"')
    planned = plan.outputs[0]
    assert (planned.name, planned.chip.name, planned.settings.pixels, planned.order(planned.strings[0])) == (
        "1",
        "3838",
        10,
        "BGR",
    )


def test_every_error_is_reported_at_once_with_file_and_key():
    text = (
        "[inputs]\nchannels_per_universe = 513\n"
        + output("gama = 2\ncurrent_ma = [9, 25, 9]\n")
        + output(chip="gs8028").replace("Bühne", "b")
    )
    assert [line.partition(" Choose from")[0] for line in problems(text)] == [
        "node.toml: inputs.channels_per_universe: 513 is out of range. Write a whole number from 1 to 512.",
        "node.toml: outputs[1].gama: There is no such key here. Did you mean gamma?",
        'node.toml: outputs[2].chip: "gs8028" is not known. Did you mean gs8208?',
        "node.toml: outputs[1].current_ma: 25 mA for green is over the LED's rating of 20 mA. Use 2 to 20 for green.",
    ]


def test_an_output_with_no_name_or_a_bad_driver_is_checked_all_the_same():
    text = '[[outputs]]\ndriver = "spi"\nchip = "3838"\npixels = 1\n' + output(chip="gs820").replace("virtual", "spy")
    keys = {line.split(": ")[1] for line in problems(text)}
    assert keys == {"outputs[1].name", "outputs[1].device", "outputs[2].driver", "outputs[2].chip"}


@pytest.mark.parametrize("key", ["name", "driver", "chip"])
@pytest.mark.parametrize("more", ["", 'device = "/dev/spidev0.0"\n[outputs.backup]\ndevice = "/dev/spidev3.0"'])
def test_a_required_key_that_is_missing_is_the_only_error(key, more):
    text = output(more).replace("virtual", "spi" if more else "virtual").replace(f"\n{key} =", "\n#")
    assert [line.split(": ")[1] for line in problems(text)] == [f"outputs[1].{key}"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "outputs: It is missing"),
        (output("current_ma = 1"), "beyond what the chip drives"),
        (output("current_ma = [1, 2]"), "[red, green, blue]"),
        (output("current_ma = 10", chip="3838"), "current is fixed"),
        (output('mode = "din"', chip="3838"), "has no modes"),
        (output('mode = "fdin"'), "backup pin"),
        (output("brightness = 0.5"), "not a whole number"),
        (output("gamma = nan"), "out of range"),
        (output("gamma = true"), "not a number"),
        (output("gamma = 2,2"), "with a point"),
        (output("mode = “din”"), "straight quotes"),
        (output("mode = din"), "double quotes"),
        (f"```toml\n{output()}```", "Remove the lines that begin with ```"),
        (output('device = "/dev/null"'), "does not take it"),
        (output().replace("virtual", "spi"), "needs a device"),
        (output() + output(), "its own name"),
        (output("[inputs.sacn]\nfirst_universe = 63999", pixels=171), "universe 64000"),
        (output("[inputs]\nchannels_per_universe = 1", pixels=2000), "6000 universes"),
        (output('allowed_senders = "10.0.0.5"'), "It belongs in [inputs]."),
        (output("[inputs]\nfirst_universe = 1"), "It belongs in [inputs.sacn] or [inputs.artnet]."),
        (output('order = "GRB"'), "Did you mean colour_order?"),
        (output("[sacn]\nfirst_universe = 1"), "It belongs in [inputs.sacn]."),
        (output('[node]\ninterface = "192.168.1.50"'), "This is an address"),
        ("version = 2\n" + output(), "Upgrade pixelnode"),
    ],
)
def test_a_refusal_names_its_cause(text, words):
    (only,) = problems(text)
    assert words in only


def test_a_file_that_cannot_be_read(tmp_path):
    with pytest.raises(BadSettings, match="No such file"):
        load(tmp_path / "none.toml")


def test_outputs_follow_one_another_unless_they_give_a_start():
    text = "".join(
        output(keys).replace("Bühne", name) for name, keys in (("a", ""), ("b", "start_channel = 511\n"), ("c", ""))
    )
    assert [each.strings[0].place.channels for each in compile_text(text).outputs] == [
        range(30),
        range(510, 540),
        range(540, 570),
    ]


@pytest.mark.parametrize(
    ("chip", "gamma"), [("gds3828", 2.2), ("3838", 2.2), ("yx1903d", 2.2), ("gs8208", 1), ("gds5908", 1)]
)
def test_a_chip_with_its_own_gamma_gets_no_second(chip, gamma):
    assert compile_text(output(chip=chip)).outputs[0].strings[0].gammas[0] == gamma


VALUES = [
    "0",
    "-1",
    "3",
    "1e400",
    "9" * 30,
    "true",
    '""',
    '"x"',
    '"RGB"',
    "[]",
    "[1, 2, 3]",
    "[[]]",
    "{}",
    "{ a = 1 }",
    "2020-01-01",
]


def key_paths(schema, path=""):
    for key, field in schema.get("items", schema).get("properties", {}).items():
        yield path + key
        yield from key_paths(field, f"{path}{key}.")


@given(st.dictionaries(st.sampled_from(list(key_paths(schema_of(Settings)))), st.sampled_from(VALUES), max_size=3))
def test_any_value_under_any_key_gives_a_plan_or_a_remedy(values):
    required = {
        "outputs.name": '"a"',
        "outputs.driver": '"virtual"',
        "outputs.chip": '"gds5908"',
        "outputs.pixels": "5",
    }
    try:
        assert compile_text("\n".join(f"{key} = {value}" for key, value in (required | values).items())).outputs
    except BadSettings as bad:
        assert bad.problems
        assert all(problem.cause and problem.remedy for problem in bad.problems)


def test_a_bad_table_or_item_hides_no_other_error():
    text = "inputs = 5\nsupplies = [5]\n" + output('supply = "a"\nbrightness = 101\ncurrent_ma = 1\n')
    keys = [line.split(": ")[1] for line in problems(text)]
    assert keys == ["inputs", "supplies[1]", "outputs[1].brightness", "outputs[1].current_ma"]


@pytest.mark.parametrize("spellings", [("Color-Order", "colour_order"), ("colour_order", "Color-Order")])
def test_a_key_in_two_spellings_is_refused(spellings):
    (only,) = problems(output("".join(f'{each} = "RGB"\n' for each in spellings)))
    assert "outputs[1].colour_order: It is set twice" in only


def test_a_supply_is_found_however_its_accent_is_typed():
    plan = compile_text(output('supply = "Tür"\n[[supplies]]\nname = "Tu\u0308r"\nmax_current_a = 5'))
    assert plan.supplies[0].outputs == [plan.outputs[0]]


def test_errors_stop_at_50():
    assert len(problems("[[outputs]]\n" * 100)) == 50
