"""Debian's olad, set up to take sACN and drive WS2801 strips on stand-in SPI devices."""

import contextlib

from tests.support import spidev
from tests.support.olad import device_number, running

PIXELS_PER_UNIVERSE = 170

# olad starts every plug-in that it is not told to leave off.
_UNUSED_PLUGINS = (
    *("artnet", "espnet", "kinet", "nanoleaf", "openpixelcontrol", "osc", "pathport", "sandnet", "shownet"),
    *("ftdidmx", "karate", "milinst", "opendmx", "renard", "stageprofi", "uartdmx", "usbdmx", "usbserial"),
    *("dummy", "gpio", "spidmx"),
)


@contextlib.contextmanager
def olad(folder, host, outputs, universes_each, personalities=()):
    """Yield the running process and its devices, patched to consecutive universes from 1.

    `personalities` are OLA's numbers for other chips than the WS2801, one for each device.
    """
    (folder / "dev").mkdir(parents=True)
    devices = [spidev.Spidev(folder / "dev", bus) for bus in range(outputs)]
    # It joins every group on one socket.
    host.run("sysctl", f"net.ipv4.igmp_max_memberships={outputs * universes_each + 20}")
    settings = _settings(host, devices, universes_each)
    for device, personality in zip(devices, personalities, strict=False):
        settings["spi"] |= {f"{device.path.name}-{port}-personality": personality for port in range(universes_each)}
    with running(folder, host, settings, {"LD_PRELOAD": str(spidev.library())}) as process:
        _patch(host, devices, universes_each)
        yield process, devices


def _settings(host, devices, universes_each):
    spi = {}
    for device in devices:
        # Sync port -2: one transfer for the whole strip, when its last universe comes.
        keys = {"backend": "software", "ports": universes_each, "sync-port": -2}
        keys |= {f"{port}-pixel-count": PIXELS_PER_UNIVERSE for port in range(universes_each)}
        spi |= {f"{device.path.name}-{key}": value for key, value in keys.items()}
    sacn = {"ip": host.address, "input_ports": len(devices) * universes_each, "output_ports": 0}
    return {plugin: {"enabled": "false"} for plugin in _UNUSED_PLUGINS} | {"e131": sacn, "spi": spi}


def _patch(host, devices, universes_each):
    sacn = device_number(host, "E1.31")
    for index, device in enumerate(devices):
        spi = device_number(host, f" {device.path.name},")
        for port in range(universes_each):
            universe = index * universes_each + port + 1
            host.run("ola_patch", "--device", sacn, "--port", universe - 1, "--input", "--universe", universe)
            host.run("ola_patch", "--device", spi, "--port", port, "--universe", universe)
