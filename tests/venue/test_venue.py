"""The demo's three containers on their internal network, through a crash and a pulled cable."""

import contextlib
import itertools
import os
import shutil
import signal
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest

from tests.support import spidev
from tests.support.api import Api
from tests.support.console import Console, split
from tests.support.docker import address_of, composed, docker, host_of, inspect
from tests.support.strip import Strip, random_picture
from tests.support.waiting import wait_for

DEMO = "docker/demo/compose.yaml"
NODES = ("left", "centre", "right")
PIXELS = 340
PICTURES = [dict(zip(NODES, split(random_picture(3 * PIXELS, seed), 3 * PIXELS), strict=True)) for seed in range(7)]


def apis(containers, desk):
    return {name: Api((address_of(containers[name]), 80), desk) for name in NODES}


def health(node):
    return {each["name"]: each["health"] for each in node.request("GET", "/api/v1/fleet")[1]["nodes"]}


def test_the_demo_lights_by_itself_and_every_node_lists_all_three(image, tmp_path):
    services = {name: {"image": image} for name in (*NODES, "sender")}
    with composed(DEMO, services, tmp_path, "default") as names, host_of(names["sender"]) as desk:
        for node in apis(names, desk).values():
            wait_for(lambda node=node: node.answers() and node.output("wall")["current_a"] > 2, "a rainbow")
            wait_for(lambda node=node: health(node) == dict.fromkeys(NODES, "ok"), "the fleet")
        assert node.request("GET", "/api/v1/fleet")[1]["warnings"] == []
        assert "centre" in docker("exec", names["sender"], "pixelnode", "fleet")


@pytest.fixture
def show(image, tmp_path):
    """The demo with a strip on each node's SPI, and the test in the sender's place."""
    (devices := tmp_path / "devices").mkdir()
    strips = {name: Strip(devices, "gs8208", PIXELS, bus=bus) for bus, name in enumerate(NODES)}
    # A program with a file capability ignores LD_PRELOAD.
    (devices / "preload").write_text(f"/devices/{spidev.library().name}")
    shutil.copy(spidev.library(), devices)
    for each in (devices, *devices.iterdir()):
        each.chmod(0o777)
    mounts = [f"{devices}:/devices", f"{devices}/preload:/etc/ld.so.preload:ro"]
    services = {name: {"image": image, "volumes": mounts} for name in NODES}
    services["sender"] = {"image": image, "entrypoint": "sleep", "command": "600", "init": True}
    with contextlib.ExitStack() as stack:
        names = stack.enter_context(composed(DEMO, services, tmp_path, "default"))
        desk = stack.enter_context(host_of(names["sender"]))
        nodes = apis(names, desk)
        for name, node in nodes.items():
            wait_for(node.answers, name)
            # Over HTTP a device must be under /dev, so the file on the volume is edited instead.
            keys = {"driver": "spi", "device": f"/devices/{strips[name].device.path.name}", "chip": "gs8208"}
            keys["source_clock_hz"] = strips[name].device.source_hz
            edits = [f"-e/^{key} /d" for key in keys] + [
                f"-e/^pixels /a{key} = {value!r}" for key, value in keys.items()
            ]
            docker("exec", names[name], "sed", "-i", *edits, "/data/node.toml")
            assert node.request("POST", "/api/v1/config/reload")[0] == 200
        console = Console(stack.enter_context(desk.udp_socket()), "sacn")
        yield SimpleNamespace(names=names, nodes=nodes, strips=strips, console=console)


def test_each_lights_its_part_and_none_misses_a_frame_while_another_crashes_or_is_cut_off(show):
    pictures, sent = itertools.cycle(PICTURES), {name: [] for name in NODES}

    def on_wire(name):
        return [show.strips[name].latched(each).rgb for each in show.strips[name].device.transfers()]

    def play_until(is_done, *, without=None):
        """Each frame is sent once, and the next when the others show it: so a busy machine slows it, and no more."""

        def play():
            parts = next(pictures)
            show.console.send(b"".join(parts.values()))
            for name in {*NODES} - {without}:
                sent[name].append(parts[name])
                wait_for(lambda name=name: show.strips[name].showing() == parts[name], f"a frame on {name}", 2)
            return is_done()

        wait_for(play, f"the show to go on without {without}", 90)

    def play_ten():
        frames = itertools.count(1)
        play_until(lambda: next(frames) == 10)

    def play_during(name, action):
        with ThreadPoolExecutor() as pool:
            doing = pool.submit(action)
            play_until(lambda: doing.done(), without=name)
            doing.result()

    def play_until_back(name):
        before = len(on_wire(name))
        play_until(lambda: {*on_wire(name)[before:]} >= {each[name] for each in PICTURES}, without=name)
        play_ten()

    def listed(name, state):
        return lambda: wait_for(lambda: health(show.nodes["left"]).get(name) == state, f"{name} to be {state}")

    play_ten()
    play_during(None, listed("right", "ok"))

    assert show.nodes["centre"].change((["node", "name"], "middle")) == 200
    play_during("centre", lambda: os.kill(inspect(show.names["centre"])["State"]["Pid"], signal.SIGKILL))
    play_during("centre", lambda: wait_for(lambda: inspect(show.names["centre"])["RestartCount"], "Docker's restart"))
    play_until_back("centre")
    assert show.nodes["centre"].status()["name"] == "middle"

    [network] = inspect(show.names["right"])["NetworkSettings"]["Networks"]
    play_during("right", lambda: docker("network", "disconnect", network, show.names["right"]))
    play_during("right", listed("right", "unreachable"))
    play_during("right", lambda: docker("network", "connect", network, show.names["right"]))
    play_until_back("right")
    play_during(None, listed("right", "ok"))
    assert inspect(show.names["right"])["RestartCount"] == 0

    assert [picture for picture, _ in itertools.groupby(on_wire("left")) if any(picture)] == sent["left"]
    assert show.nodes["left"].status()["sources"][0]["gaps"] == 0


def test_a_node_on_dockers_bridge_says_so_until_its_universes_arrive(show):
    node = show.nodes["left"]
    assert "docker_bridge" in node.findings()
    assert "network_mode: host" in docker("exec", show.names["left"], "pixelnode", "status")
    show.strips["left"].wait_for(PICTURES[0]["left"], lambda: show.console.send(PICTURES[0]["left"]))
    wait_for(lambda: show.console.send(PICTURES[0]["left"]) or "docker_bridge" not in node.findings(), "it to clear")
