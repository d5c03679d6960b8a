"""Each way to install gives a node that works far from the checkout."""

import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.console import Console
from tests.support.process import Node
from tests.support.strip import Strip, random_picture

CHECKOUT = Path(__file__).parents[2]


@pytest.fixture(autouse=True)
def build_environment(monkeypatch):
    monkeypatch.setenv("MATURIN_PEP517_ARGS", "--profile quick")  # for what pip builds
    monkeypatch.delenv("PYTHONPATH", raising=False)


def run(*command, cwd):
    subprocess.run(command, cwd=cwd, check=True, timeout=600)


def wheel(folder):
    """Of the optimised extension that `make build` has left in cargo's target folder."""
    run(
        Path(sys.executable).with_name("maturin"),
        "build",
        "-i",
        sys.executable,
        "--release",
        "--out",
        folder,
        cwd=CHECKOUT,
    )
    [built] = folder.glob("*.whl")
    return built


def repository(_folder):
    """What is committed, which may be less than the working tree."""
    return f"git+{CHECKOUT.as_uri()}"


@pytest.mark.parametrize("source", [wheel, repository])
def test_an_installed_node_lights_a_strip(source, venue, tmp_path):
    programs = tmp_path / "environment" / "bin"
    run(sys.executable, "-m", "venv", programs.parent, cwd=tmp_path)
    run(programs / "pip", "install", "--quiet", "--no-compile", source(tmp_path), cwd=tmp_path)

    strip, picture, host = Strip(tmp_path), random_picture(1024), venue.add_host()
    node = Node(strip.settings(), tmp_path, host=host, program=programs / "pixelnode")
    with node, venue.add_host().udp_socket() as socket:
        console = Console(socket, "sacn", host.address)
        strip.wait_for(picture, lambda: console.send(picture))
