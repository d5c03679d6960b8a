"""The two promises to users of a release: what its docs showed still works, and what it stored still opens whole.

released/3990adb/ is written from the first release's docs. Never edit it to make a test pass. The tests use only what a
user has: the command, its files, UDP, HTTP and `outputs.plugin`.
"""

import json
import os
import re
import shutil
import socket
import subprocess
import tomllib
from types import SimpleNamespace

import pytest

from tests.support.packets import ddp_data, sacn_data
from tests.support.process import PIXELNODE, Node, Ports
from tests.support.released import RELEASED, install_released_plug_in
from tests.support.waiting import wait_for

SURFACE = tomllib.loads((RELEASED / "surface.toml").read_text())
SETTINGS = (RELEASED / "node.toml").read_text(encoding="utf-8")
STATE = json.loads((RELEASED / "state.json").read_text())

# The levels of output "door": four pixels of "grid" and one of "lamp" in its first universe, two of "step" in the next.
FIRST, SECOND = bytes([*range(1, 13), 200, 200, 200]), bytes([0, 0, 0, 21, 22, 23, 24, 25, 26])
GRID, STEP = [0, 0, 0, 1, 2, 3, 4, 5, 6, 10, 11, 12, 7, 8, 9], [*[26, 25, 24] * 2, *[23, 22, 21] * 2, 0, 0, 0]
DOOR = bytes([*GRID, *STEP, 100, 50, 0])


@pytest.fixture
def site(tmp_path):
    """A folder with the release's plug-in installed, its state, and its settings moved to free ports."""
    install_released_plug_in(tmp_path)
    shutil.copy(RELEASED / "state.json", tmp_path)
    ports = Ports.free()
    free = {15568: ports.sacn, 16454: ports.artnet, 14048: ports.ddp, 18080: ports.web, 12320: ports.ping}
    settings = re.sub(r"(?<=port = )\d+", lambda port: str(free[int(port[0])]), SETTINGS)
    (tmp_path / "node.toml").write_text(settings, encoding="utf-8")
    env = {"PYTHONPATH": os.pathsep.join(filter(None, [str(tmp_path), os.environ.get("PYTHONPATH")]))}

    def run(*words):
        command = [PIXELNODE, *map(str, words)]
        return subprocess.run(command, cwd=tmp_path, env=os.environ | env, capture_output=True, text=True)

    return SimpleNamespace(folder=tmp_path, ports=ports, settings=settings, env=env, run=run)


@pytest.fixture
def node(site):
    with Node(site.settings, site.folder, env=site.env) as node:
        yield node


def leaves(value, path=()):
    if isinstance(value, dict | list):
        parts = value.items() if isinstance(value, dict) else enumerate(value)
        return {leaf for key, each in parts for leaf in leaves(each, (*path, key))}
    return {(path, value)}


def missing_keys(name, answer):
    missing = []
    for place, keys in SURFACE["keys"][name].items():
        part = answer
        for key in filter(None, place.split(".")):
            part = part[key][0] if isinstance(part[key], list) else part[key]
        missing += [f"{name}: {place}.{key}" for key in keys.split() if key not in part]
    return missing


def light_the_door(site, port, *packets):
    with socket.socket(type=socket.SOCK_DGRAM) as udp:

        def is_lit():
            for packet in packets:
                udp.sendto(packet, ("127.0.0.1", port))
            wire = site.folder / "door.frames"
            return wire.exists() and wire.read_bytes().endswith(DOOR)

        wait_for(is_lit, "the picture, as the release patched it")


def test_released_settings_open_whole_and_a_save_loses_none_of_them(site, node):
    stored = leaves(tomllib.loads(site.settings))
    assert stored - leaves(node.request("GET", "/api/v1/config")[1]) == set()
    assert node.request("PUT", "/api/v1/lock", {"on": False})[0] == 200
    assert node.change((["outputs", 3, "brightness"], 40)) == 200
    saved = node.file.read_text(encoding="utf-8")
    assert leaves(tomllib.loads(saved)) == stored | {(("outputs", 3, "brightness"), 40)}
    assert saved.startswith(SETTINGS.splitlines()[0])


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_released_settings_open_in_each_encoding_and_spelling(site, encoding):
    text = site.settings.replace("colour_order", "Color_Order").replace("pixels = 20", 'pixels = "20"')
    (site.folder / "other.toml").write_text(text, encoding=encoding, newline="\r\n")
    usual, other = (json.loads(site.run("check", name, "--json").stdout) for name in ("node.toml", "other.toml"))
    assert (other["name"], other["outputs"]) == ("Façade süd", usual["outputs"])


def test_released_state_keeps_its_access_code_and_its_lock(site, node):
    code = STATE["access_code"]
    assert node.request("PUT", "/api/v1/test", {"pattern": "red"}, code=code)[0] == 423
    assert node.request("PUT", "/api/v1/lock", {"on": False}, code="NOPE-2345")[0] == 401
    assert node.request("PUT", "/api/v1/lock", {"on": False}, code=code)[0] == 200
    node.stop()
    assert (
        json.loads((site.folder / "state.json").read_text()).items() >= {"access_code": code, "locked": False}.items()
    )


def test_a_released_plug_in_shows_the_same_pixels_from_sacn(site, node):
    light_the_door(site, site.ports.sacn, sacn_data(11, FIRST), sacn_data(12, SECOND))
    assert "only_a_file" in node.findings()


def test_a_released_plug_in_shows_the_same_pixels_from_ddp(site, node):
    light_the_door(site, site.ports.ddp, ddp_data(2000, FIRST.ljust(480, b"\0") + SECOND, push=True))


@pytest.mark.parametrize(("command", "flags"), SURFACE["commands"].items(), ids=list(SURFACE["commands"]))
def test_released_commands_take_their_flags(site, command, flags):
    done = site.run(*command.split(), "--help")
    assert done.returncode == 0
    assert set(flags.split()) - set(re.findall(r"--[a-z-]+", done.stdout)) == set()


def test_released_commands_print_their_keys(site, node):
    light_the_door(site, site.ports.sacn, sacn_data(11, FIRST), sacn_data(12, SECOND))
    web = f"127.0.0.1:{site.ports.web}"
    arguments = {
        "check": ["node.toml"],
        "chips": [],
        "doctor": ["node.toml"],
        "fleet": ["--node", web, "--interface", "lo", "--seconds", 0.1],
        "send": ["127.0.0.1", "--protocol", "ddp", "--port", site.ports.ddp, "--seconds", 0.1],
    }
    answers = {name: json.loads(site.run(name, *words, "--json").stdout) for name, words in arguments.items()}
    assert [key for name, answer in answers.items() for key in missing_keys(name, answer)] == []
    assert set(SURFACE["chips"].split()) - {chip["name"] for chip in answers["chips"]["chips"]} == set()
    assert json.loads(site.run("status", web, "--json").stdout).keys() == node.status().keys()


def test_released_routes_answer_with_their_keys_and_metrics(site, node):
    offered = node.request("GET", "/api/v1/openapi.json")[1]["paths"]
    promised = [(method, path) for method, paths in SURFACE["routes"].items() for path in paths.split()]
    assert [(method, path) for method, path in promised if method.lower() not in offered.get(path, ())] == []

    light_the_door(site, site.ports.sacn, sacn_data(11, FIRST), sacn_data(12, SECOND))
    assert missing_keys("status", node.status()) == []
    assert missing_keys("check", node.request("GET", "/api/v1/plan")[1]) == []
    assert missing_keys("events", node.request("GET", "/api/v1/events")[1]) == []
    metrics = re.findall(r"# TYPE pixelnode_(\w+)", node.request("GET", "/metrics")[1].decode())
    assert set(SURFACE["metrics"].split()) - set(metrics) == set()


def test_released_requests_are_obeyed_or_refused_as_documented(node):
    requests = [
        ("PUT", "lock", {"on": False}),
        ("PUT", "test", {"pattern": "ruler", "outputs": ["door"], "seconds": 5, "level": 20}),
        ("DELETE", "test", None),
        ("PUT", "identify", {"on": True}),
        ("PUT", "master", {"level": 30, "blackout": True}),
        ("PUT", "xlights/window", {"on": True}),
        ("POST", "config/reload", None),
    ]
    assert [each for each in requests if node.request(each[0], f"/api/v1/{each[1]}", each[2])[0] != 200] == []
    assert node.status()["master"].items() >= {"level": 30, "blackout": True}.items()
    status, error, _ = node.request("PATCH", "/api/v1/config", [{"path": ["outputs", 1, "pixels"], "value": -1}])
    assert (status, error["code"], missing_keys("error", error)) == (422, "invalid", [])
