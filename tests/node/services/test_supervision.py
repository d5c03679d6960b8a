"""What systemd and Docker need of `pixelnode run`."""

import socket
import subprocess

import pytest

from tests.support.api import Api
from tests.support.process import PIXELNODE, Node, Ports, Process
from tests.support.strip import Strip
from tests.support.waiting import wait_for

VIRTUAL = '[[outputs]]\nname = "a"\ndriver = "virtual"\nchip = "3838"\npixels = 10\n'


def test_the_watchdog_is_fed_through_a_missing_device_but_not_while_a_thread_is_stuck(tmp_path):
    strip, missing = Strip(tmp_path, pixels=10), Strip(tmp_path, pixels=10, bus=1)
    missing.device.path.unlink()
    settings, heartbeat = Ports.free().loopback_settings() + strip.settings() + missing.settings(), tmp_path / "alive"
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind("")
        systemd.settimeout(30)
        env = {"NOTIFY_SOCKET": f"@{systemd.getsockname()[1:].decode()}", "PIXELNODE_HEARTBEAT": str(heartbeat)}
        with Node(settings, tmp_path, env=env) as node:
            assert systemd.recv(99).startswith(b"STATUS=Its web UI is at http://127.0.0.1:")
            assert [systemd.recv(99) for _ in range(3)] == [b"READY=1", b"WATCHDOG=1", b"WATCHDOG=1"]
            with strip.device.stalled():
                wait_for(lambda: "the watchdog is not fed" in node.log(), "the stuck thread to be noticed")
                heartbeat.unlink()
                systemd.settimeout(3)
                with pytest.raises(TimeoutError):
                    for _ in range(20):  # those from before
                        systemd.recv(99)
                assert not heartbeat.exists() and node.request("GET", "/api/v1/health")[0] == 503
            systemd.settimeout(30)
            assert systemd.recv(99) == b"WATCHDOG=1"
            wait_for(heartbeat.exists, "the heartbeat")


def test_create_copies_the_template_once_and_the_shared_code_replaces_the_nodes_own(tmp_path):
    ports, node_file = Ports.free(), tmp_path / "node.toml"
    (tmp_path / "template.toml").write_text(ports.loopback_settings() + VIRTUAL)
    command = [PIXELNODE, "run", node_file, "--create", "template.toml", "--state", tmp_path]
    node = Api(("127.0.0.1", ports.web))
    for pixels in (10, 20):
        with Process(command, tmp_path, env={"PIXELNODE_ACCESS_CODE": node.access_code}) as process:
            assert wait_for(node.answers, "the node")["outputs"][0]["pixels"] == pixels
            assert node.change((["outputs", 0, "pixels"], 20)) == 200
            assert node.access_code not in process.log()


def test_a_bad_template_is_not_copied(tmp_path):
    (tmp_path / "template.toml").write_text("pixels = [")
    done = subprocess.run(
        [PIXELNODE, "run", "node.toml", "--create", "template.toml"], cwd=tmp_path, capture_output=True
    )
    assert done.returncode == 1 and b"template.toml" in done.stderr and not (tmp_path / "node.toml").exists()
