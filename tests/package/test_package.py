"""The Debian package, as apt and systemd handle it. `make test-package` builds it first."""

import json
import re
import shutil
import subprocess

import pytest

from node.base.product import VERSION
from tests.support import guides, spidev
from tests.support.api import Api
from tests.support.console import Console
from tests.support.debian import booted, package
from tests.support.docker import CHECKOUT, host_of, run
from tests.support.process import Process
from tests.support.released import RELEASED, install_released_plug_in
from tests.support.strip import Strip, random_picture
from tests.support.waiting import wait_for

INSTALL = "apt-get install --yes ./pixelnode_*.deb"
STORED = "cd /var/lib/pixelnode; md5sum node.toml state.json shows/*"


def claimed(machine, laptop):
    node = Api((machine.address, 80), laptop)
    status, answer, _ = node.request("POST", "/api/v1/claim", code=None)
    assert status == 200, answer
    node.access_code = answer["access_code"]
    return node


def next_version(folder):
    run("dpkg-deb", "--raw-extract", package(), folder / "next")
    control = folder / "next/DEBIAN/control"
    control.write_text(control.read_text().replace(f"Version: {VERSION}", f"Version: {VERSION}.1"))
    run("dpkg-deb", "-Znone", "--build", folder / "next", folder / "next.deb")
    return folder / "next.deb"


def test_it_installs_lights_a_strip_restarts_reloads_upgrades_and_goes_on_debian_13(tmp_path):
    with booted("trixie") as (machine, laptop), laptop.udp_socket() as udp:
        strip, console = machine.plug("gs8208", 100), Console(udp, "sacn", machine.address)
        machine.put(package())
        install, setup, reboot, send = guides.commands("first-light")
        said = machine.sh(f"yes | {install.replace('arm64', run('dpkg', '--print-architecture'))}")
        assert f"To claim it, open http://{machine.address}/ " in said
        assert "This is no Raspberry Pi" in machine.sh(f"yes | {setup}")
        assert (reboot, machine.unit("UnitFileState")) == ("sudo reboot", "enabled")
        machine.sh("systemctl restart pixelnode")  # a reboot would end the container
        with host_of(machine.name) as own:
            own.run("ip", "route", "replace", "default", "via", laptop.address)  # as if it passed on a published port
            assert Api((machine.address, 80), laptop).request("POST", "/api/v1/claim", code=None)[0] == 403
            own.run("ip", "route", "delete", "default")
        node = claimed(machine, laptop)
        assert machine.sh("pixelnode code") == node.access_code
        assert node.access_code not in machine.sh("journalctl")
        assert node.request("GET", "/manual/guides/first-light.md")[0] == 200

        def lights(seed):
            wait_for(node.answers, "the node", 60)
            strip.wait_for(picture := random_picture(100, seed), lambda: console.send(picture))

        output = {"name": "strip", "driver": "spi", "device": "/dev/spidev0.0", "chip": "gs8208", "pixels": 100}
        assert node.change((["outputs"], [output | {"gamma": 1, "source_clock_hz": strip.device.source_hz}])) == 200
        machine.sh(send.replace("--seconds 10", "--seconds 1"))
        assert any(any(strip.latched(each).rgb) for each in strip.device.transfers())
        lights(1)
        status, doctor = guides.commands("dark")[-2:]
        assert f"Its web UI is at http://{machine.address}/" in machine.sh(status)
        assert "/dev/spidev0.0" in machine.sh(f"{doctor} || true")
        first = machine.unit("MainPID")
        status = machine.sh(f"cat /proc/{first}/status")
        assert re.search(r"CapEff:\t0+400\n.*NoNewPrivs:\t1\nSeccomp:\t2", status, re.DOTALL)
        assert machine.sh(f"ps -o user:9= -o nice= {first}").split() == ["pixelnode", "-10"]
        assert machine.sh(f"findmnt --task {first} --noheadings --output VFS-OPTIONS /").startswith("ro,")

        machine.sh("sed -i s/strip/eaves/ /var/lib/pixelnode/node.toml; systemctl reload pixelnode")
        wait_for(lambda: node.status()["outputs"][0]["name"] == "eaves", "the reload")
        assert machine.unit("MainPID") == first

        machine.sh(f"kill -STOP {first}")
        wait_for(lambda: "Watchdog timeout" in machine.sh("journalctl --unit pixelnode"), "the watchdog", 60)
        wait_for(lambda: machine.unit("MainPID") not in (first, "0"), "a restart", 60)
        lights(2)
        assert machine.unit("NRestarts") == "1"

        sequence = tmp_path / "sent.fseq"
        sequence.write_bytes(b"any file of the user's")
        machine.sh("install -d -o pixelnode /var/lib/pixelnode/shows")
        machine.put(sequence, "/var/lib/pixelnode/shows")
        stored, second = machine.sh(STORED), machine.unit("MainPID")
        machine.put(next_version(tmp_path))
        assert f"Its web UI is at http://{machine.address}/" in machine.sh("apt-get install --yes ./next.deb")
        assert machine.unit("MainPID") != second
        lights(3)

        machine.sh("apt-get purge --yes pixelnode")
        assert (node.answers(), strip.showing(), machine.sh(STORED)) == (None, strip.black, stored)
        assert not (machine.root / "usr/lib/pixelnode").exists()


def test_it_takes_over_from_the_first_releases_set_up_by_hand_on_debian_12():
    with booted("bookworm") as (machine, _):
        machine.sh("useradd --system --groups dialout,plugdev pixelnode; install -d -o pixelnode /var/lib/pixelnode")
        for name in ("node.toml", "state.json"):
            machine.put(RELEASED / name, "/var/lib/pixelnode")
        machine.put(CHECKOUT / "config/pixelnode.service", "/etc/systemd/system")
        machine.sh("chown pixelnode /var/lib/pixelnode/*; mkdir /opt/pixelnode; ln -s /opt/x /usr/local/bin/pixelnode")
        machine.put(package())
        steps = re.findall(r"^  (sudo .*)", machine.sh(INSTALL), re.MULTILINE)
        assert len(steps) == 3
        install_released_plug_in(machine.root / "usr/local/lib/python3.11/dist-packages")
        machine.sh("\n".join(steps))
        with host_of(machine.name) as own:
            status = Api(("127.0.0.1", 18080), own).status()
        assert (status["name"], status["locked"], status["version"]) == ("Façade süd", True, VERSION)
        assert machine.sh("pixelnode code") == json.loads((RELEASED / "state.json").read_text())["access_code"]
        assert (machine.root / "var/lib/pixelnode/node.toml").read_bytes() == (RELEASED / "node.toml").read_bytes()
        # Each extension that a feature imports late has been bundled for this Python too.
        modules = "gpiod, zeroconf, backports.zstd, charset_normalizer, aiomqtt, usb.backend.libusb1"
        machine.sh(f"PYTHONPATH=/usr/lib/pixelnode python3 -c 'import {modules}'")


@pytest.fixture
def arm64(tmp_path):
    """The package and what it depends on in Debian 13. They are only unpacked, as to configure them takes minutes."""
    needs = re.findall(r"(?:^|, )([^ ,]+)", run("dpkg-deb", "--field", package("arm64"), "Depends"))
    include, root = f"--include=base-files,{','.join(needs)}", tmp_path / "root"
    run(
        "unshare",
        "--mount",
        "mmdebstrap",
        "--variant=extract",
        "--arch=arm64",
        "--skip=check/qemu",
        include,
        "trixie",
        root,
    )
    run("dpkg-deb", "--extract", package("arm64"), tmp_path / "package")
    shutil.copytree(tmp_path / "package/usr", root / "usr", symlinks=True, dirs_exist_ok=True)
    shutil.copy(shutil.which("qemu-aarch64-static"), root / "qemu")
    shutil.copy(spidev.library(compiler="aarch64-linux-gnu-gcc"), root)
    return root


def test_the_arm64_package_lights_a_strip_under_qemu(arm64, venue):
    strip, picture, host = Strip(arm64 / "dev", "gs8208", 100), random_picture(100), venue.add_host()
    (arm64 / "node.toml").write_text(strip.settings(device="/dev/spidev0.0"))
    qemu = ("/qemu", "-cpu", "cortex-a53", "-E", "LD_PRELOAD=/spidev.so", "/usr/bin/python3", "-s")
    command = ("unshare", f"--root={arm64}", "--mount-proc", *qemu, "/usr/bin/pixelnode", "run", "/node.toml")
    with Process(command, arm64, host=host) as node, host.udp_socket() as udp:
        wait_for(lambda: node.popen.poll() or Api((host.address, 8080), host).answers(), "the node", 300)
        console = Console(udp, "sacn", host.address)
        strip.wait_for(picture, lambda: console.send(picture))


def test_lintian_finds_nothing():
    done = subprocess.run(
        ["lintian", "--allow-root", "--fail-on=error,warning", package()], capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout
