"""A real console on another host lights the strip."""

import pytest

from tests.support import qlcplus
from tests.support.console import split
from tests.support.process import PIXELNODE, Node
from tests.support.strip import Strip, random_picture
from tests.support.waiting import wait_for

both_protocols = pytest.mark.parametrize("protocol", ["artnet", "sacn"])


def export(host, node, *flags):
    path = node.file.with_suffix(".qxw")
    host.run(PIXELNODE, "export", "qlcplus", node.file, "--to", path, *flags)
    return qlcplus.Exported(path.read_bytes())


def laptop(venue):
    """It has a second network, whose address comes first among QLC+'s lines."""
    host = venue.add_host()
    host.run("ip", "link", "add", "wlan0", "up", "type", "veth", "peer", "name", "nowhere")
    host.run("ip", "link", "set", "nowhere", "up")
    host.run("ip", "address", "add", "10.1.0.5/24", "dev", "wlan0")
    return host


def pixels(picture):
    return split(picture, 3)


@both_protocols
def test_qlcplus_lights_all_1024_pixels_byte_for_byte(protocol, venue, tmp_path):
    strip, picture = Strip(tmp_path), random_picture(1024)
    with Node(strip.settings(), tmp_path, host=venue.add_host()) as node:
        strip.wait_for(strip.black)
        with qlcplus.play(venue.add_host(), tmp_path, protocol, picture):
            strip.wait_for(picture)
            assert node.output(strip.name)["state"] == "ok"


def test_qlcplus_takes_over_from_the_scene_of_power_on_and_hands_back(venue, tmp_path):
    strip, picture, warm = Strip(tmp_path, pixels=100), random_picture(100), b"\xff\xa0\x40" * 100
    scene = '[shows]\nidle = "warm"\n[[scenes]]\nname = "warm"\ncolours = ["#ffa040"]\n'
    with Node(scene + strip.settings(), tmp_path, host=venue.add_host()):
        strip.wait_for(warm)
        with qlcplus.play(venue.add_host(), tmp_path, "sacn", picture):
            strip.wait_for(picture)
        strip.wait_for(warm)


@both_protocols
def test_a_scene_in_the_exported_workspace_reaches_pixels_that_lie_in_two_universes(protocol, venue, tmp_path):
    strip, picture, host = Strip(tmp_path), random_picture(1024), venue.add_host()
    inputs = (
        "[inputs]\nchannels_per_universe = 512\n"
        "[inputs.artnet]\nfirst_universe = 32000\n[inputs.sacn]\nfirst_universe = 63000\nport = 5570\n"
    )
    with Node(inputs + strip.settings(start_channel=2000), tmp_path, host=host) as node:
        exported = export(host, node, "--protocol", protocol)
        with qlcplus.operate(venue.add_host(), tmp_path, exported.with_scene(picture)):
            strip.wait_for(picture)
            assert [source["protocol"] for source in node.status()["sources"]] == [protocol]


@both_protocols
def test_a_matrix_draws_on_a_zig_zag_wall_whose_rows_cross_universes(protocol, venue, tmp_path):
    strip, picture, host, desk = Strip(tmp_path), random_picture(1024), venue.add_host(), laptop(venue)
    rows = split(pixels(picture), 32)
    wired = b"".join(pixel for index, row in enumerate(rows) for pixel in (row[::-1] if index % 2 else row))
    with Node(strip.settings(zigzag=32), tmp_path, host=host) as node:
        exported = export(host, node, *(["--protocol", "sacn", "--sender", desk.address] if protocol == "sacn" else []))
        assert exported.size(strip.name) == (32, 32)
        with qlcplus.operate(desk, tmp_path, exported.with_matrix(strip.name, picture, tmp_path)):
            strip.wait_for(wired)
            assert [source["protocol"] for source in node.status()["sources"]] == [protocol]


def test_a_downloaded_workspace_drives_strings_mirrors_groups_and_controls(venue, tmp_path):
    arch, sign = Strip(tmp_path, "gds5908", 30), Strip(tmp_path, "gds3828", 10, bus=1)
    settings = (
        "[dimmer]\nsacn_universe = 20\n"
        + arch.settings(current_ma=[12, 10, 8]).replace("pixels = 30\n", "")
        + "[outputs.current_channels]\nstart_channel = 509\n"
        + '[[outputs.strings]]\nname = "<b>left</b> & \\"ü\\""\npixels = 10\n'
        + '[[outputs.strings]]\nname = "right"\npixels = 10\nstart_channel = 1\nreverse = true\n'
        + '[[outputs.strings]]\nname = "top"\npixels = 10\ngrouping = 2\nsacn_universe = 9\naddress = 100\n'
        + sign.settings()
    )
    picture, desk = random_picture(30), laptop(venue)
    first_row, second_row = split(pixels(picture), 15)
    with Node(settings, tmp_path, host=venue.add_host()) as node:
        arch.wait_for(arch.black)
        header = arch.latched(arch.device.transfers()[-1]).header
        exported = qlcplus.Exported(node.request("GET", "/api/v1/qlcplus.qxw")[1])
        with qlcplus.operate(desk, tmp_path, exported.with_matrix("All outputs", picture, tmp_path)):
            wait_for(lambda: sum(bool(each["streams"]) for each in node.status()["universes"]) == 4, "every universe")
            arch.wait_for(b"".join(first_row[:10] + first_row[9::-1] + [2 * each for each in first_row[10:]]))
            sign.wait_for(b"".join(second_row[:10]))
            wait_for(lambda: arch.latched(arch.device.transfers()[-1]).header == header, "the settings' currents")


@both_protocols
def test_universes_by_the_thousand_in_any_order_with_rgbw_at_512_beside_rgb_at_510(protocol, venue, tmp_path):
    far, white, near = (
        Strip(tmp_path, pixels=200),
        Strip(tmp_path, "sk6812rgbw", 200, bus=1),
        Strip(tmp_path, pixels=9, bus=2),
    )
    key, host = f"{protocol}_universe", venue.add_host()
    settings = (
        far.settings(**{key: 5000})
        + white.settings(**{key: 100}, channels_per_universe=512)
        + near.settings(start_channel=4)
    )
    levels = random_picture(500)[: 27 + 800 + 600]
    with Node(settings, tmp_path, host=host) as node:
        exported = export(host, node)
        with qlcplus.operate(venue.add_host(), tmp_path, exported.with_scene(levels)):
            near.wait_for(levels[:27])
            white.wait_for(levels[27:827])
            far.wait_for(levels[827:])
            assert [source["protocol"] for source in node.status()["sources"]] == [protocol]


def test_the_test_button_lights_every_pixel_from_the_node_s_own_machine(venue, tmp_path):
    strip, host = Strip(tmp_path, pixels=200), venue.add_host()
    with Node(strip.settings(), tmp_path, host=host) as node:
        strip.wait_for(strip.black)
        with qlcplus.operate(host, tmp_path, export(host, node).with_pressed(f"Test {strip.name}")):
            wait_for(lambda: all(map(any, pixels(strip.showing()))), "a rainbow")
