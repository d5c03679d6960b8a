"""The parts of /sys, /proc and /boot by which outputs.board knows a board. Written from the kernel's documents."""

import os
import shutil

# Device-tree compatibles, revision code, and the driver of each bus.
BOARDS = {
    "pi3": ("raspberrypi,3-model-b\0brcm,bcm2837", "a02082", {0: "spi-bcm2835", 1: "spi-bcm2835aux"}),
    "zero2": ("raspberrypi,model-zero-2-w\0brcm,bcm2837", "902120", {0: "spi-bcm2835", 1: "spi-bcm2835aux"}),
    "pi4": (
        "raspberrypi,4-model-b\0brcm,bcm2711",
        "c03114",
        {1: "spi-bcm2835aux"} | dict.fromkeys((0, 3, 4, 5, 6), "spi-bcm2835"),
    ),
    "pi5": ("raspberrypi,5-model-b\0brcm,bcm2712", "d04170", {0: "dw_spi_mmio", 1: "dw_spi_mmio", 10: "spi-bcm2835"}),
    "rockchip": ("radxa,rock-5b\0rockchip,rk3588", None, {0: "rockchip-spi"}),
    "allwinner": ("xunlong,orangepi-pc\0allwinner,sun8i-h3", None, {0: "sun6i-spi"}),
}


class Tree:
    """A board's files under `root`. Docker hides the device tree and has no /boot."""

    def __init__(self, root, board, *, docker=False, config="dtparam=spi=on\n", bufsiz=65536):
        self.root = root
        compatible, revision, drivers = BOARDS[board]
        self.write("sys/firmware/devicetree/base/compatible", compatible + "\0")
        self.link("proc/device-tree", "sys/firmware/devicetree/base")
        self.write("proc/cpuinfo", "CPU revision\t: 4\n\n" + (f"Revision\t: {revision}\n" if revision else ""))
        self.write("sys/module/spidev/parameters/bufsiz", f"{bufsiz}\n")
        for bus, driver in drivers.items():
            node = f"sys/firmware/devicetree/base/spi{bus}"
            self.write(f"{node}/compatible", "spi\0")
            if bus == 0 or not driver.startswith("spi-bcm2835"):  # Broadcom's other buses are given no channel
                self.write(f"{node}/dmas", "\0\0\0\1")
            self.write(f"dev/spidev{bus}.0", "")
            self.link(f"sys/class/spi_master/spi{bus}/device/of_node", node)
            self.link(f"sys/class/spi_master/spi{bus}/device/driver", f"sys/bus/platform/drivers/{driver}")
        if docker:
            shutil.rmtree(root / "sys/firmware/devicetree")
        elif revision:
            self.write("boot/firmware/config.txt", config)

    def write(self, name, content):
        path = self.root / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    def link(self, name, target):
        path = self.root / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.symlink_to(self.root / target)


_SITE = """
import pathlib, types
import serial.tools.list_ports
from outputs.board import files

files.ROOT = pathlib.Path({root!r})
serial.tools.list_ports.comports = lambda: [types.SimpleNamespace(**each) for each in {ports!r}]
"""
PICO = {"device": "/dev/ttyACM7", "name": "ttyACM7", "vid": 0x2E8A, "pid": 10}
PICO |= {"manufacturer": "pixelnode", "product": "pixelnode bridge"}


def pi_5_with_a_pico(folder):
    """The environment in which a node takes itself for one. It has its PIO block, and no SPI is switched on."""
    tree = Tree(folder / "root", "pi5", config="")
    for bus in (0, 1):
        (tree.root / f"dev/spidev{bus}.0").unlink()
        shutil.rmtree(tree.root / f"sys/class/spi_master/spi{bus}")
    tree.write("dev/pio0", "")
    return _environment(tree, [PICO])


def pi_4(folder):
    """Likewise, after `pixelnode setup`."""
    tree = Tree(folder / "root", "pi4", config="dtparam=spi=on\ncore_freq=500\ncore_freq_min=500\n")
    for bus in (1, 3, 4, 5, 6):
        (tree.root / f"dev/spidev{bus}.0").unlink()
        shutil.rmtree(tree.root / f"sys/class/spi_master/spi{bus}")
    return _environment(tree, [])


def _environment(tree, ports):
    site = tree.write("site/sitecustomize.py", _SITE.format(root=str(tree.root), ports=ports))
    return {"PYTHONPATH": os.pathsep.join(filter(None, (os.environ.get("PYTHONPATH"), str(site.parent))))}
