"""`pixelnode flash`, with files in place of a Pico's drive and of its entries in /sys."""

import contextlib
import re
import struct
import threading
from pathlib import Path

import pytest

from node.cli import main
from node.tools.flash import pico
from outputs.board import files
from outputs.drivers.serial import bridge_firmware
from tests.support.boards import Tree
from tests.support.waiting import wait_for

RP2040, RP2350 = 0xE48BFF56, 0xE48BFF59
BOOT_SECTOR = bytes(43) + b"RPI-RP2    " + bytes(458)


def uf2(family=RP2040, blocks=3):
    head = [struct.pack("<4s7I", b"UF2\n", 0x9E5D5157, 0x2000, 256 * n, 256, n, blocks, family) for n in range(blocks)]
    return b"".join(each + b"pixelnode bridge".ljust(476, b"\0") + struct.pack("<I", 0x0AB16F30) for each in head)


class Usb:
    def __init__(self, root):
        self.tree = Tree(root, "pi4")

    def describe(self, socket, identity, product, release="0100"):
        vendor, model = identity.split(":")
        for name, text in {"idVendor": vendor, "idProduct": model, "product": product, "bcdDevice": release}.items():
            self.tree.write(f"sys/devices/usb1/{socket}/{name}", f"{text}\n")

    def drive(self, socket, name, identity="2e8a:0003"):
        self.describe(socket, identity, "RP2 Boot")
        self.tree.link(f"sys/bus/usb/devices/{socket}", f"sys/devices/usb1/{socket}")
        self.tree.write(f"sys/devices/usb1/{socket}/{socket}:1.0/block/{name}/size", "1")
        self.tree.link(f"sys/class/block/{name}", f"sys/devices/usb1/{socket}/{socket}:1.0/block/{name}")
        return self.tree.write(f"dev/{name}", BOOT_SECTOR)

    def bridge(self, socket, release):
        self.tree.write(f"sys/devices/usb1/{socket}/{socket}:1.0/tty/ttyACM3/dev", "166:3")
        self.tree.link("sys/class/tty/ttyACM3", f"sys/devices/usb1/{socket}/{socket}:1.0/tty/ttyACM3")
        self.describe(socket, "2e8a:000a", "pixelnode bridge", release)

    @contextlib.contextmanager
    def boot_rom(self, socket, target):
        """Restarts as a bridge once `target` holds the firmware."""

        def run():
            wait_for(lambda: target.exists() and target.read_bytes() == uf2(), "the firmware")
            self.bridge(socket, bridge_firmware.RELEASE)

        (thread := threading.Thread(target=run)).start()
        yield
        thread.join()


@pytest.fixture
def usb(tmp_path, monkeypatch):
    monkeypatch.setattr(files, "ROOT", tmp_path)
    return Usb(tmp_path)


@pytest.fixture
def flash(tmp_path, capsys):
    def run(*flags, content=None):
        (tmp_path / "bridge.uf2").write_bytes(uf2() if content is None else content)
        return main(["flash", str(tmp_path / "bridge.uf2"), *flags]), "".join(capsys.readouterr())

    return run


def test_the_pico_gets_the_firmware_and_a_stick_of_the_same_name_does_not(usb, flash):
    stick, drive = usb.drive("1-1", "sda1", "0781:5567"), usb.drive("1-2", "sdb1")
    assert "is no Pico in BOOTSEL mode" in flash("--device", "/dev/sda1")[1]
    with usb.boot_rom("1-2", drive):
        status, said = flash()
    assert (status, "is now a pixelnode bridge, at /dev/ttyACM3" in said, stick.read_bytes()) == (0, True, BOOT_SECTOR)


def test_a_mounted_drive_gets_a_file(usb, flash, tmp_path):
    drive = usb.drive("1-1", "sda1")
    usb.tree.write("proc/self/mounts", "/dev/sda1 /media/a\\040b vfat rw 0 0\n")
    (tmp_path / "media/a b").mkdir(parents=True)
    with usb.boot_rom("1-1", tmp_path / "media/a b/firmware.uf2"):
        assert (flash()[0], drive.read_bytes()) == (0, BOOT_SECTOR)


def test_of_two_picos_one_must_be_named(usb, flash):
    first, second = usb.drive("1-1", "sda1"), usb.drive("1-2", "sdb1")
    assert "--device /dev/sda1 or --device /dev/sdb1" in flash()[1]
    with usb.boot_rom("1-2", second):
        assert (flash("--device", "/dev/sdb")[0], first.read_bytes()) == (0, BOOT_SECTOR)


def test_no_pico_a_pico_2_and_one_that_does_not_restart_are_each_told(usb, flash, monkeypatch):
    assert "No Pico in BOOTSEL mode was found" in flash()[1]
    usb.drive("1-1", "sda1", "2e8a:000f")
    assert "This is a Pico 2" in flash()[1]
    usb.drive("1-2", "sdb1")
    monkeypatch.setattr(pico, "PATIENCE_S", 0.1)
    assert "did not take the firmware" in flash()[1]


@pytest.mark.parametrize(
    ("content", "cause"),
    [(b"<html>", "no UF2"), (uf2()[:-1], "cut short"), (uf2()[:-512], "cut short"), (uf2(RP2350), "another chip")],
    ids=range(4),
)
def test_a_bad_file_is_not_written(usb, flash, content, cause):
    drive = usb.drive("1-1", "sda1")
    status, said = flash(content=content)
    assert (status, cause in said, drive.read_bytes()) == (1, True, BOOT_SECTOR)


@pytest.mark.parametrize(
    ("release", "codes"), [("0010", ["firmware_old"]), (bridge_firmware.RELEASE, []), ("0990", [])]
)
def test_only_older_firmware_is_a_finding(usb, release, codes):
    usb.bridge("1-1", release)
    assert [each.code for each in bridge_firmware.outdated("/dev/ttyACM3")] == codes


def test_the_firmware_tells_the_release_that_the_node_expects():
    source = (Path(__file__).parents[3] / "firmware/src/main.rs").read_text()
    assert re.search(r"RELEASE: u16 = 0x(\w+);", source)[1] == bridge_firmware.RELEASE
