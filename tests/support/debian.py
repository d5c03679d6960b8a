"""A Debian machine with a running systemd, as a container on an internal network. Needs root."""

import contextlib
import secrets
import shutil
import subprocess
from pathlib import Path

from node.base.product import VERSION
from tests.support import spidev
from tests.support.docker import CHECKOUT, address_of, docker, host_of, inspect, run
from tests.support.strip import Strip
from tests.support.waiting import wait_for

# What Raspberry Pi OS has, of what the package needs.
_IMAGE = """FROM {base}
RUN apt-get update -qq && DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends \
        systemd python3 libusb-1.0-0 procps sudo >/dev/null && rm -rf /var/lib/apt/lists/* /var/cache/apt
"""
# /proc/sys and /sys stay read-only, and this is the container's own part of the cgroups.
_BOOT = "umount -R /sys/fs/cgroup && mount -t cgroup2 none /sys/fs/cgroup && exec /lib/systemd/systemd"
# The first is for the unit's mounts, and the second for its priority.
_RIGHTS = ("--cap-add=SYS_ADMIN", "--cap-add=SYS_NICE", "--security-opt=apparmor=unconfined", "--cgroupns=private")


def package(arch=None):
    return CHECKOUT / f"dist/pixelnode_{VERSION}_{arch or run('dpkg', '--print-architecture')}.deb"


def image(suite):
    words = [run("dpkg", "--print-architecture"), *[suite] * (suite != "trixie")]
    run("docker/base-image", *words)
    command = ["docker", "build", "--quiet", "--network=host", f"--tag=pixelnode-systemd:{suite}", "-"]
    return subprocess.check_output(
        command, input=_IMAGE.format(base=f"pixelnode-base:{'-'.join(words)}"), text=True
    ).strip()


class Machine:
    def __init__(self, name):
        self.name, self.address = name, address_of(name)
        self.root = Path(f"/proc/{inspect(name)['State']['Pid']}/root")

    def sh(self, script):
        return docker("exec", "--workdir=/root", self.name, "sh", "-ec", f"exec 2>&1\n{script}")

    def put(self, file, folder="/root"):
        shutil.copy(file, self.root / folder.lstrip("/"))

    def unit(self, key):
        return self.sh(f"systemctl show --value --property {key} pixelnode")

    def plug(self, chip, pixels):
        """A strip on /dev/spidev0.0, with the rights that the udev rule gives."""
        strip = Strip(self.root / "dev", chip, pixels)
        self.put(spidev.library(), "/usr/local/lib")
        self.sh("chgrp plugdev /dev/spidev0.0; chmod 660 /dev/spidev0.0")
        self.sh("echo LD_PRELOAD=/usr/local/lib/spidev.so >>/etc/default/pixelnode")
        return strip


@contextlib.contextmanager
def booted(suite):
    """Gives the machine, and the host of a laptop beside it."""
    built, network = image(suite), f"pixelnode-{secrets.token_hex(4)}"
    with contextlib.ExitStack() as stack:

        def start(*words):
            name = docker("run", "--detach", f"--network={network}", *words)
            stack.callback(docker, "rm", "--force", name)
            return name

        docker("network", "create", "--internal", network)
        stack.callback(docker, "network", "rm", network)
        laptop = stack.enter_context(host_of(start(built, "sleep", "1800")))
        as_a_host = "--sysctl=net.ipv4.ip_unprivileged_port_start=1024"
        machine = Machine(
            start(*_RIGHTS, as_a_host, "--tmpfs=/run", "--env=container=docker", built, "sh", "-c", _BOOT)
        )
        wait_for(lambda: machine.sh("systemctl is-system-running || true") in ("running", "degraded"), "systemd", 60)
        try:
            yield machine, laptop
        except Exception as error:
            error.add_note(machine.sh("journalctl --no-pager --lines 40 --unit pixelnode"))
            raise
