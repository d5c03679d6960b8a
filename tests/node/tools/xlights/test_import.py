"""`pixelnode import xlights`, on shows written here."""

import contextlib
import subprocess
import tomllib
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from node.cli import main
from node.settings.plan import compile_text, load
from node.settings.plan.sheet import rows
from node.settings.problems import BadSettings
from node.tools.xlights.folder import elements
from node.tools.xlights.folder.layout import read_layout
from node.tools.xlights.folder.models import models_of
from node.tools.xlights.folder.networks import controllers_of
from node.tools.xlights.folder.ports import wire
from node.tools.xlights.folder.settings import Base, settings_for
from tests.support.process import ASCII_LOCALE, PIXELNODE
from tests.support.xlights_show import tag


def controller(name, kind, ip, sizes, first=1, keeps=0, **more):
    networks = (
        tag("network", NetworkType=kind, ComPort=ip, BaudRate=number, MaxChannels=size, KeepChannelNumbers=keeps)
        for number, size in enumerate(sizes, first)
    )
    return tag("Controller", *networks, Name=name, Type="Ethernet", IP=ip, Protocol=kind, **more)


def model(name, start, kind="Single Line", port=1, connection=None, **sizes):
    wired = tag("ControllerConnection", Port=port, **{"Protocol": "ws2811", **(connection or {})})
    sizes = {"StringType": "RGB Nodes", **(sizes or {"NumStrings": 1, "NodesPerString": 10})}
    return tag("model", wired, name=name, DisplayAs=kind, StartChannel=start, **sizes)


# Porch has the show's channels 1–3000, and Yard 3001–5040.
CONTROLLERS = controller("Porch", "DDP", "10.0.0.5", [3000]) + controller("Yard", "E131", "10.0.0.6", [510] * 4, 20)


@pytest.fixture
def show(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(*models, controllers=CONTROLLERS, flags=(), save=str.encode):
        """The exit status, and what was printed on stderr."""
        for name, text in (
            ("networks", tag("Networks", controllers)),
            ("rgbeffects", tag("xrgb", tag("models", *models))),
        ):
            (tmp_path / f"xlights_{name}.xml").write_bytes(save(f'<?xml version="1.0" encoding="UTF-8"?>\n{text}'))
        return main(["import", "xlights", str(tmp_path), *flags]), capsys.readouterr().err

    return run


def settings(stem):
    return tomllib.loads(Path(f"{stem}.toml").read_text())


def strings(stem, *keys):
    tables = [each for output in settings(stem)["outputs"] for each in output["strings"]]
    return [tuple(each[key] for key in keys) for each in tables]


@pytest.mark.parametrize(
    ("start", "expected"),
    [
        ("3601", 601),
        ("!Yard:601", 601),
        ("#21:91", 601),
        ("#10.0.0.6:21:91", 601),
        (">First:1", 131),
        ("<First:11", 141),
        ("@First:1", 101),
    ],
)
def test_every_notation_of_a_start(show, start, expected):
    assert show(model("Second", start, port=2), model("First", "!Yard:101")) == (0, "")
    assert strings("yard", "name", "start_channel") == [("First", 101), ("Second", expected)]
    assert settings("yard")["inputs"] == {"channels_per_universe": 510, "sacn": {"first_universe": 20}}


_LINE = ("NumStrings", "NodesPerString")
_SHAPES = [
    *((kind, _LINE, (2, 25), [25, 25]) for kind in ("Single Line", "Circle", "Star", "Icicles", "Wreath")),
    *((kind, (*_LINE, "StrandsPerString"), (2, 50, 4), [48, 48]) for kind in ("Vert Matrix", "Tree 360", "Sphere")),
    ("Arches", ("NumArches", "NodesPerArch"), (3, 20), [60]),
    ("Candy Canes", ("NumCanes", "NodesPerCane"), (4, 18), [72]),
    ("Spinner", ("NumStrings", "NodesPerArm", "ArmsPerString"), (1, 10, 6), [60]),
    ("Window Frame", ("TopNodes", "SideNodes", "BottomNodes"), (16, 50, 12), [128]),
    ("Cube", ("CubeWidth", "CubeHeight", "CubeDepth"), (3, 4, 5), [60]),
    ("Poly Line", _LINE, (1, 77), [77]),
]


@pytest.mark.parametrize("is_old", [False, True])
@pytest.mark.parametrize(("kind", "names", "values", "pixels"), _SHAPES)
def test_every_model_by_its_new_names_and_its_old(show, kind, names, values, pixels, is_old):
    sizes = dict(zip(("parm1", "parm2", "parm3") if is_old else names, values, strict=False))
    assert show(model("Prop", "1", kind, **sizes)) == (0, "")
    assert [[each["pixels"] for each in output["strings"]] for output in settings("porch")["outputs"]] == [
        [each] for each in pixels
    ]


@pytest.mark.parametrize(
    ("sizes", "expected"),
    [
        ({"CustomModel": "1,,3;,12,|2,,"}, [(12, 1)]),
        ({"CustomModelCompressed": "1,0,0;12,40,99;3,1,1,2"}, [(12, 1)]),
        ({"CustomModel": "1,12", "CustomStrings": 2, "NodeStart1": 1, "NodeStart2": 5}, [(4, 1), (8, 13)]),
    ],
)
def test_a_custom_model_is_as_long_as_its_highest_node(show, sizes, expected):
    assert show(model("Face", "1", "Custom", **sizes)) == (0, "")
    assert strings("porch", "pixels", "start_channel") == expected


def test_strings_with_starts_of_their_own(show):
    assert show(model("Tree", "1", parm1=2, parm2=10, Advanced=1, String1="101", String2="!Porch:11"))[0] == 0
    assert strings("porch", "name", "start_channel") == [("Tree-str-1", 101), ("Tree-str-2", 11)]


@pytest.mark.parametrize("names", [("Brightness", "Reverse", "ZigZag"), ("brightness", "reverse", "zigZag")])
def test_a_ports_settings(show, names):
    keys = dict(zip(names, (40, 1, 5), strict=True), colorOrder="GRB", gamma=2.3, nullNodes=1, endNullNodes=2)
    assert show(model("Wall", "1", connection=keys), model("Sign", ">Wall:1", connection={"groupCount": 3}))[0] == 0
    assert settings("porch")["outputs"][0]["strings"] == [
        {"name": "Wall", "pixels": 10, "start_channel": 1, "colour_order": "GRB", "gamma": 2.3, "brightness": 40}
        | {"reverse": True, "zigzag": 5, "leading_nulls": 1, "trailing_nulls": 2},
        {"name": "Sign", "pixels": 30, "start_channel": 31, "grouping": 3},
    ]


def test_rgbw_takes_four_channels_and_kept_channel_numbers_move_ddp(show, tmp_path):
    controllers = controller("Off", "ArtNet", "10.0.0.4", [512], ActiveState="Inactive")
    controllers += controller("Porch", "DDP", "10.0.0.5", [3000], keeps=1)
    white = model("White", "!Porch:1", parm1=1, parm2=10, StringType="RGBW Nodes")
    assert show(white, model("Next", ">White:1", port=2), controllers=controllers)[0] == 0
    plan = load(tmp_path / "porch.toml")
    assert [each.strings[0].place.channels for each in plan.outputs] == [range(40), range(40, 70)]
    assert plan.settings.inputs.ddp.first_channel == 513


@pytest.mark.parametrize(("written", "taken"), [(999, 999), (0, None), ("x", None), (64000, None)])
def test_the_shows_sync_universe_is_set_for_sacn(show, written, taken):
    controllers = tag("e131sync", universe=written) + CONTROLLERS
    assert show(model("Arch", "!Porch:1"), model("Tree", "!Yard:1"), controllers=controllers) == (0, "")
    assert [load(Path(each)).settings.inputs.sacn.sync_universe for each in ("porch.toml", "yard.toml")] == [
        None,
        taken,
    ]


def test_universes_in_any_order_and_rgbw_at_512_beside_rgb_at_510(show):
    sent = [(5000, 510), (5001, 510), (100, 510), (101, 510), (7000, 512), (7001, 512)]
    networks = (tag("network", NetworkType="E131", BaudRate=number, MaxChannels=size) for number, size in sent)
    far, near = model("Far", "#5000:4", parm1=1, parm2=200), model("Near", "#100:1", port=2, parm1=1, parm2=200)
    white = model("White", "#7000:1", port=3, parm1=1, parm2=200, StringType="RGBW Nodes")
    assert show(far, near, white, controllers=tag("Controller", *networks, Name="Hall")) == (0, "")
    assert [
        (row.string, row.sacn_universe, row.first_address, row.last_address) for row in rows(load(Path("hall.toml")))
    ] == [
        ("Far", 5000, 4, 510),
        ("Far", 5001, 1, 93),
        ("Near", 100, 1, 510),
        ("Near", 101, 1, 90),
        ("White", 7000, 1, 512),
        ("White", 7001, 1, 288),
    ]


def test_a_model_that_needs_a_second_packing_on_its_port_is_not_placed(show):
    models = model("A", "1", parm1=1, parm2=200), model("B", "1021", parm1=1, parm2=200)
    status, told = show(*models, controllers=controller("Hall", "E131", "10.0.0.6", [510, 510, 512, 512]))
    assert status == 1 and '"B": Port 1: Its universes differ in size' in told
    assert strings("hall", "name", "start_channel") == [("A", 1)]


def test_an_old_show_with_no_controllers(show):
    networks = tag("network", NetworkType="E131", ComPort="10.0.0.7", BaudRate=5, MaxChannels=510, NumUniverses=2)
    old = tag("model", name="A", DisplayAs="Single Line", StartChannel="2:4", parm1=1, parm2=9)
    assert show(old.replace(" ", ' ControllerConnection="ws2811:1" ', 1), controllers=networks) == (0, "")
    assert strings("10-0-0-7", "pixels", "start_channel") == [(9, 514)]


@pytest.mark.parametrize(
    ("odd", "reason"),
    [
        (model("Odd", "31", "Hologram"), "is not known"),
        (model("Odd", "31", NumStrings=1), "no NodesPerString"),
        (model("Odd", "31", parm1=1, parm2="many"), "Make it a number"),
        (model("Odd", "31", parm1=1, parm2=5, StringType="Node Single Color"), "not made of RGB, RGBW or RGBWW"),
        (model("Odd", "16"), "overlap"),
    ],
    ids=["type", "size", "number", "colours", "overlap"],
)
def test_what_is_unclear_is_named_and_so_is_what_is_wired_after_it(show, odd, reason):
    status, told = show(model("Good", "1"), odd, model("After", "301"), model("Apart", "601", port=2))
    lines = {line.split('"')[1]: line for line in told.splitlines() if line.startswith("  ")}
    assert status == 1 and list(lines) == ["Odd", "After"] and reason in lines["Odd"]
    assert strings("porch", "name") == [("Good",), ("Apart",)]


@pytest.mark.parametrize(
    ("start", "reason"),
    [(">Nobody:1", "no model"), (">Odd:1", "back to itself"), ("#99:1", "no universe"), ("left", "no notation")],
)
def test_a_start_that_leads_nowhere_is_named(show, start, reason):
    status, told = show(model("Good", "1"), model("Odd", start, port=2))
    assert status == 1 and '"Odd"' in told and reason in told


def test_one_controller_onto_a_nodes_file_keeps_its_hardware(show, tmp_path):
    own = '# Ours\n[[outputs]]\nname = "eave"\ndriver = "virtual"\nchip = 3838\npixels = 5\nmax_current_a = 4.0\n'
    (tmp_path / "node.toml").write_text(own)
    models = model("Roof", "1"), model("Bush", "3001")
    flags = ["--onto", "node.toml", "--to", "node.toml"]
    assert "Choose with --controller" in show(*models, flags=flags)[1]
    assert "Nothing was written" in show(*models, flags=[*flags, "--controller", "yard"])[1]
    assert show(*models, flags=[*flags, "--controller", "yard", "--force"]) == (0, "")
    assert settings("node")["outputs"] == [
        {"name": "eave", "driver": "virtual", "chip": 3838, "max_current_a": 4.0}
        | {"strings": [{"name": "Bush", "pixels": 10, "start_channel": 1}]}
    ]
    assert (tmp_path / "node.toml.previous").read_text() == own


def test_what_the_show_leaves_open_is_kept_or_told(show, tmp_path):
    own = (
        '[[outputs]]\nname = "a"\ndriver = "virtual"\nchip = "ws2811"\n[[outputs.strings]]\nname = "Roof"\npixels = 5\n'
    )
    own += 'colour_order = "BRG"\nleading_nulls = 1\n'
    show(model("Roof", "1"))
    porch, wiring = next(iter(read_layout(tmp_path).wirings.items()))
    imported = settings_for(porch, wiring, Base(own, compile_text(own)))
    assert imported.outputs[1]["strings"][0]["colour_order"] == "BRG"
    assert any('"Roof" had leading_nulls = 1,' in each for each in imported.to_do)
    own = own.replace("Roof", "Other")
    told = settings_for(porch, wiring, Base(own, compile_text(own))).to_do
    assert any('"Other" had leading_nulls = 1 and colour_order = "BRG"' in each for each in told)


def test_a_model_may_not_cover_the_dimmer_and_an_overlap_with_another_output_is_told(show, tmp_path):
    output = '[[outputs]]\nname = "{}"\ndriver = "virtual"\nchip = "ws2811"\npixels = 5\n'
    own, flags = output.format("a") + output.format("b"), ["--onto", "node.toml", "--to", "new.toml"]
    (tmp_path / "node.toml").write_text(f"dimmer.start_channel = 31\n{own}")
    status, told = show(model("Roof", "4"), flags=flags)
    assert status == 1 and "cover channel 31" in told and not (tmp_path / "new.toml").exists()
    wiring = read_layout(tmp_path).wirings
    [porch, _] = wiring
    assert "both read channels 16–30" in settings_for(porch, wiring[porch], Base(own, compile_text(own))).to_do[-1]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_files_as_windows_saves_them(show, encoding):
    assert show(model("Tür", "1"), save=lambda text: text.replace("\n", "\r\n").encode(encoding)) == (0, "")
    assert strings("porch", "name") == [("Tür",)]


def test_a_files_name_keeps_the_letters_that_the_locale_can_spell(show, tmp_path):
    assert show(model("Arch", "1"), controllers=controller("Haustür", "DDP", "10.0.0.5", [30])) == (0, "")
    subprocess.run([PIXELNODE, "import", "xlights", tmp_path], env=ASCII_LOCALE, check=True)
    assert settings("haust-r") == settings("haustür")


@pytest.mark.parametrize(
    ("save", "cause"),
    [
        (lambda text: text.replace("\n", '\n<!DOCTYPE a [<!ENTITY b "c">]>').encode(), "XML entities"),
        (lambda text: text[:-5].encode(), "not whole XML"),
        (lambda text: text.encode().ljust(elements.MAX_BYTES + 1), "over 64 MiB"),
    ],
    ids=["entities", "cut", "large"],
)
def test_a_bad_file_is_refused(show, save, cause):
    status, told = show(model("Roof", "1"), save=save)
    assert status == 1 and cause in told and "xlights_networks.xml" in told


_NUMBERS = st.sampled_from([1, 1, 2, 3, 50, 0, -1, "", "x", 2.5, 10**12])
_STARTS = st.sampled_from(["1", "40", "3001", ">A:1", ">B:1", "@A:1", "<C:-5", "!Yard:7", "#21:1", "1:1", "", "!:"])
_MODELS = st.builds(
    model,
    st.sampled_from("ABC"),
    _STARTS,
    st.sampled_from([*(shape[0] for shape in _SHAPES), "Custom", "MultiPoint", "Channel Block", ""]),
    _NUMBERS,
    st.dictionaries(st.sampled_from(["groupCount", "ZigZag", "nullNodes", "gamma", "SmartRemote"]), _NUMBERS),
    **dict.fromkeys(("parm1", "parm2", "parm3", "Advanced", "CustomModel"), _NUMBERS),
    String1=_STARTS,
    String2=_STARTS,
)


@given(st.lists(_MODELS, max_size=4, unique_by=lambda text: text.split('"')[1]))
def test_every_model_of_any_show_is_placed_or_named(models):
    controllers = controllers_of(elements.parse(tag("Networks", CONTROLLERS).encode(), "Networks", Path()))
    found = models_of(elements.parse(tag("xrgb", tag("models", *models)).encode(), "xrgb", Path()), controllers)
    wirings = wire(controllers, found)
    told = [each.name for each in wirings[None].left_out]
    with contextlib.suppress(BadSettings):  # which the command reports, for the whole controller
        for imported in (settings_for(each, wirings[each]) for each in controllers):
            told += (each.name for each in imported.left_out)
            told += (each["name"] for output in imported.outputs.values() for each in output["strings"])
        assert {name[0] for name in told} == {each.name for each in found}


@pytest.mark.parametrize(
    ("kind", "universes", "given"),
    [
        ("DDP", {1: 1530}, 0),
        ("E131", {20: 510, 21: 510, 22: 510}, 0),
        ("E131", {20: 510, 3000: 510, 7: 510}, 3),
        ("ArtNet", {0: 510, 1: 300, 2: 510}, 1),
    ],
)
def test_each_string_gets_its_own_channels_of_a_sequence(show, kind, universes, given):
    networks = (tag("network", NetworkType=kind, BaudRate=n, MaxChannels=size) for n, size in universes.items())
    controllers = controller("Porch", "DDP", "10.0.0.5", [3000]) + tag("Controller", *networks, Name="Yard")
    starts = {1: 3004, 2: 3601, 3: 4101}
    assert show(*(model(f"m{port}", at, port=port) for port, at in starts.items()), controllers=controllers)[0] == 0
    plan = load(Path("yard.toml"))
    assert plan.settings.shows.first_channel == 3001 and not plan.show.unplaced
    for output, start in zip(plan.outputs, starts.values(), strict=True):
        [positions] = plan.space.positions(output.strings[0].place)
        assert (positions, start - 1) in plan.show.runs
    assert sum(bool(each.strings[0].settings.show_channel) for each in plan.outputs) == given


def test_clocked_and_five_colour_ports_get_their_chips(show):
    five = model("Cove", "91", port=4, connection={"colorOrder": "GRB"}, parm1=1, parm2=5, StringType="RGBWW Nodes")
    protocols = enumerate(("APA102", "ws2803", "p9813"), 1)
    clocked = [model(name, str(30 * port - 29), port=port, connection={"Protocol": name}) for port, name in protocols]
    assert show(*clocked, five) == (0, "")
    outputs = load(Path("porch.toml")).outputs
    assert [each.chip.name for each in outputs] == ["apa102", "ws2801", "p9813", "ws2805"]
    assert (outputs[3].channel_count, outputs[3].order(outputs[3].strings[0])) == (25, "GRBWC")


def head(name, start, address, port=1, protocol="dmx"):
    return model(name, start, "DmxMovingHead", port, {"Protocol": protocol, "channel": address}, DmxChannelCount=16)


@pytest.mark.parametrize(("stem", "first"), [("porch", 0), ("yard", 3000)])
def test_models_on_a_serial_port_become_a_dmx_output(show, stem, first):
    heads = head("Right", first + 521, 25), head("Left", first + 501, 5), head("Fog", first + 601, 1, 2, "OpenDMX")
    assert show(model("Roof", first + 1), *heads) == (0, "")
    plan = load(Path(f"{stem}.toml"))
    places = [(each.name, each.settings.protocol, each.strings[0].place.channels) for each in plan.outputs[1:]]
    assert places == [("dmx 1", "usbpro", range(496, 536)), ("dmx 2", "uart", range(600, 616))]
    assert plan.show.channels[1:] == [range(first + 496, first + 536), range(first + 600, first + 616)]


def test_a_serial_port_goes_onto_the_nodes_own_dmx_output(show):
    dmx = '[[outputs]]\nname = "truss"\ndriver = "dmx"\nprotocol = "uart"\ndevice = "/dev/ttyAMA0"\n'
    Path("own.toml").write_text(f'{dmx}[[outputs]]\nname = "roof"\ndriver = "virtual"\nchip = "ws2811"\npixels = 1\n')
    assert show(model("Roof", 1), head("Left", 31, 1), flags=["--onto", "own.toml"]) == (0, "")
    truss, roof = settings("porch")["outputs"]
    assert (truss["device"], truss["start_channel"], truss["slots"]) == ("/dev/ttyAMA0", 31, 16)
    assert roof["strings"][0]["name"] == "Roof"


@pytest.mark.parametrize(("start", "address", "words"), [(17, 33, "at DMX channel 17"), (500, 500, "past 512")])
def test_a_dmx_model_that_is_out_of_place_is_told(show, start, address, words):
    status, told = show(head("Left", 1, 1), head("Right", start, address))
    assert status and words in told


def test_a_plain_import_tells_overlaps_and_what_it_does_to_the_file_that_it_replaces(show, tmp_path, capsys):
    own = '[web]\nport = 80\n\n[[outputs]]\nname = "old"\n'
    own += 'driver = "spi"\ndevice = "/dev/spidev0.0"\nchip = "ws2811"\npixels = 5\n'
    assert show(model("Arch", "1"), model("Star", "16", port=2), flags=["--to", "first.toml"])[0] == 0
    Path("porch.toml").write_text(own)
    assert main(["import", "xlights", str(tmp_path), "--force"]) == 0
    told = capsys.readouterr().out
    assert "both read channels 16–30" in told and "Output old is removed." in told
    assert settings("porch")["web"] == {"port": 80}
