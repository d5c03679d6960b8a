"""The example in docs/reference/plugins.md, installed by pip as an outside package."""

import re
import subprocess
import sys
from pathlib import Path

from tests.support.console import Console
from tests.support.process import Node
from tests.support.strip import random_picture
from tests.support.waiting import wait_for

PAGE = Path(__file__).parents[2] / "docs/reference/plugins.md"


def test_an_outside_package_lights_pixels_and_recovers_from_a_fault(venue, tmp_path, monkeypatch):
    package, wire = tmp_path / "package", tmp_path / "later" / "wire"
    package.mkdir()
    for name, text in re.findall(r"```\w+\n# (\S+)\n(.*?)```", PAGE.read_text(), re.DOTALL):
        (package / name).write_text(text)
    subprocess.run([sys.executable, "-m", "pip", "install", "-q", "--target", tmp_path / "site", package], check=True)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "site"))

    settings = f'[[outputs]]\nname = "a"\ndriver = "file"\ndevice = "{wire}"\nchip = "gs8208"\npixels = 300'
    host, picture = venue.add_host(), random_picture(300)
    with Node(settings, tmp_path, host=host) as node, venue.add_host().udp_socket() as socket:
        wait_for(lambda: node.output("a")["state"] == "fault", "the missing folder to be a fault")
        Console(socket, "ddp", host.address).send(picture)
        wire.parent.mkdir()
        wait_for(lambda: wire.exists() and wire.read_bytes().endswith(picture), "the picture in the file")
    assert wire.read_bytes().endswith(picture + bytes(900))
