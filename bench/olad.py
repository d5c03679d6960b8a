"""Debian's olad, set up to take sACN and drive WS2801 strips on stand-in SPI devices."""

import contextlib
import re
import subprocess

from tests.support import spidev
from tests.support.process import Process
from tests.support.waiting import wait_for

PIXELS_PER_UNIVERSE = 170

# olad starts every plug-in that it is not told to leave off.
_UNUSED_PLUGINS = (
    *("artnet", "espnet", "kinet", "nanoleaf", "openpixelcontrol", "osc", "pathport", "sandnet", "shownet"),
    *("ftdidmx", "karate", "milinst", "opendmx", "renard", "stageprofi", "uartdmx", "usbdmx", "usbserial"),
    *("dummy", "gpio", "spidmx"),
)

# olad looks for devices only in /dev, so it gets a mount namespace in which $1 is /dev.
_WITH_OWN_DEV = """
for name in null urandom; do touch "$1/$name"; mount --bind "/dev/$name" "$1/$name"; done
mount --rbind "$1" /dev
shift
exec "$@"
"""


@contextlib.contextmanager
def olad(folder, host, outputs, universes_each):
    """Yield the running process and its devices, patched to consecutive universes from 1."""
    dev = folder / "dev"
    settings = dev / "ola"  # `folder` may itself be under the /dev that is covered
    settings.mkdir(parents=True)
    devices = [spidev.Spidev(dev, bus) for bus in range(outputs)]
    for plugin, keys in _settings(host, devices, universes_each).items():
        (settings / f"ola-{plugin}.conf").write_text("".join(f"{key} = {value}\n" for key, value in keys.items()))
    subprocess.run(["chown", "-R", "olad", dev], check=True)
    # It joins every group on one socket.
    host.run("sysctl", f"net.ipv4.igmp_max_memberships={outputs * universes_each + 20}")

    command = [
        *("unshare", "--mount", "sh", "-ec", _WITH_OWN_DEV, "sh", dev),
        *("setpriv", "--reuid=olad", "--regid=nogroup", "--clear-groups"),  # it refuses to run as root
        *("olad", "--config-dir=/dev/ola", "--no-http", "--no-register-with-dns-sd"),
    ]
    with Process(command, folder, host=host, env={"LD_PRELOAD": str(spidev.library())}) as process:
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
    # A client starts an olad of its own if it finds none listening.
    wait_for(lambda: host.run("ss", "-Hltn", "sport = :9010"), "olad to listen")

    def number_of(text):
        listing = re.findall(r"^Device (\d+):(.*(?:\n .*)*)", host.run("ola_dev_info"), re.MULTILINE)
        return next((number for number, description in listing if text in description), None)

    sacn = wait_for(lambda: number_of("E1.31"), "olad's sACN device")
    for index, device in enumerate(devices):
        spi = number_of(f" {device.path.name},")
        for port in range(universes_each):
            universe = index * universes_each + port + 1
            host.run("ola_patch", "--device", sacn, "--port", universe - 1, "--input", "--universe", universe)
            host.run("ola_patch", "--device", spi, "--port", port, "--universe", universe)
