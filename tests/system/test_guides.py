"""The guides' settings and commands, on a real node. tests/package and tests/venue run those that need sudo."""

import os
import subprocess

import pytest

from tests.support import guides
from tests.support.process import PIXELNODE, Node
from tests.support.sequences import fseq, numbered
from tests.support.strip import Strip
from tests.support.waiting import wait_for

ELSEWHERE = {"first-light", "docker"}


@pytest.fixture
def follow(venue, tmp_path):
    """Starts a node with a guide's settings, and types its commands on a laptop. Gives what they printed."""
    host, laptop, strip = venue.add_host(), venue.add_host(), Strip(tmp_path, pixels=100)

    def follow(name, check):
        with Node(f"web.port = 80\n{guides.settings(name)}{strip.settings()}", tmp_path, host=host) as node:
            env = os.environ | {"PATH": f"{PIXELNODE.parent}:{os.environ['PATH']}"}
            env["PIXELNODE_ACCESS_CODE"] = node.access_code
            typed = [each for each in guides.commands(name) if not each.startswith("sudo ")]
            script = "\n".join(typed).replace("10.0.0.21", host.address).replace("--seconds 10", "--seconds 1")
            check(
                node,
                strip,
                subprocess.check_output(laptop.command("sh", "-ec", script), cwd=tmp_path, env=env, text=True),
            )

    return follow


def has_lit(strip):
    return any(any(strip.latched(each).rgb) for each in strip.device.transfers())


def test_every_guide_is_followed_somewhere():
    here = {name.removeprefix("test_the_guide_") for name in globals() if name.startswith("test_the_guide_")}
    assert {each.stem for each in guides.GUIDES.iterdir()} == here | ELSEWHERE


def test_the_guide_show(follow, tmp_path):
    (tmp_path / "carol.fseq").write_bytes(fseq(numbered(300, 400)))

    def check(node, strip, said):
        assert "carol.fseq: sent" in said
        assert len(node.request("GET", "/api/v1/schedule?days=7")[1]["slots"]) >= 6
        assert node.request("PUT", "/api/v1/play", {"name": "evening"})[0] == 200
        wait_for(lambda: has_lit(strip), "the sequence")

    follow("show", check)


def test_the_guide_bar(follow):
    follow("bar", lambda _node, strip, _said: wait_for(lambda: has_lit(strip), "the scene"))


def test_the_guide_venue(follow, tmp_path):
    def check(node, _strip, said):
        assert ("centre" in said, (tmp_path / "saved/centre.toml").read_text()) == (True, node.file.read_text())
        assert [(each["sacn"], each["artnet"]) for each in node.status()["universes"]] == [(11, 11)]

    follow("venue", check)


def test_the_guide_dark(follow):
    def check(_node, strip, said):
        assert ("Art-Net" in said, has_lit(strip)) == (True, True)

    follow("dark", check)
