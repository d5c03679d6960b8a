"""One container: what is in it, and how it runs."""

import shutil
import subprocess

import pytest

from tests.support import guides
from tests.support.boot_files import BOOKWORM, CMDLINE
from tests.support.docker import CHECKOUT, composed, docker, host_of, inspect
from tests.support.image import check_that_it_lights, container
from tests.support.waiting import wait_for


def test_it_has_no_compiler_is_not_root_and_has_libusb(image):
    with container(image) as name:
        assert docker("exec", name, "sh", "-c", "command -v cc gcc rustc cargo pip; id -u") == "5568"
        docker("exec", name, "python3", "-c", "import usb.backend.libusb1 as it; assert it._load_library()")


def prepared_as_the_guide_says(image, folder):
    """The release's files with no source beside them, and a made-up Pi's. Gives the Compose file."""
    for name in ("card", "rules.d", "docker"):
        (folder / name).mkdir()
    (folder / "card/config.txt").write_text(BOOKWORM)
    (folder / "card/cmdline.txt").write_text(CMDLINE)
    for name in ("docker/compose.yaml", "config/60-pixelnode.rules"):
        shutil.copy(CHECKOUT / name, folder / "docker")
    typed = guides.commands("docker")
    script = "\n".join(each.removeprefix("sudo ") for each in typed[1 : typed.index("sudo reboot")])
    ours = {"/boot/firmware": folder / "card", "/etc/udev": folder, " pixelnode setup": f" {image} setup", "-it": "-i"}
    for theirs, own in ours.items():
        script = script.replace(theirs, str(own))
    subprocess.run(["sh", "-ec", script], cwd=folder / "docker", input=b"y\n", check=True)
    assert "\ndtparam=spi=on" in (folder / "card/config.txt").read_text()
    return folder / "docker/compose.yaml"


def test_the_guide_gives_a_healthy_node_on_port_80_with_a_read_only_root(image, tmp_path):
    file = prepared_as_the_guide_says(image, tmp_path)
    # A container with only loopback stands in for the board, whose network the node would share.
    as_a_host = "--sysctl=net.ipv4.ip_unprivileged_port_start=1024"
    with container("--entrypoint=sleep", "--no-healthcheck", as_a_host, image, "600") as board, host_of(board) as host:
        keys = {"image": image, "network_mode": f"container:{board}"}
        with composed(file, {"node": keys}, tmp_path) as names:
            name = names["node"]
            node = check_that_it_lights(name, host)
            assert "docker_bridge" not in node.findings()
            assert "dtparam=spi=on" in docker("exec", name, "cat", "/boot/firmware/config.txt")
            code, status = (each.split(" exec node ")[1].split() for each in guides.commands("docker")[-2:])
            assert docker("exec", name, *code) == node.access_code
            assert "virtual  ok" in docker("exec", name, *status)
            with pytest.raises(AssertionError, match="Read-only file system"):
                docker("exec", "--user=0", name, "touch", "/etc/new")
            wait_for(lambda: inspect(name)["State"]["Health"]["Status"] == "healthy", "the health check")
            docker("stop", name)
            assert inspect(name)["State"]["ExitCode"] == 0


def test_a_node_that_hangs_is_unhealthy(image):
    with container("--health-interval=1s", "--health-retries=1", image) as name:
        wait_for(lambda: inspect(name)["State"]["Health"]["Status"] == "healthy", "health")
        docker("kill", "--signal=STOP", name)
        wait_for(lambda: inspect(name)["State"]["Health"]["Status"] == "unhealthy", "the hang to be noticed")
