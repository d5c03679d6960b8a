"""DMX512 on a fake widget and a fake UART: 40 fps or more, and no frame lost from a sender at 40."""

import random
import time

from bench.stream import closed_network
from tests.support.devices.dmx import Uart, Widget
from tests.support.packets import sacn_data
from tests.support.process import Node

SECONDS = 4


def _shown(device, send, fps):
    """How many of the sender's frames reached the device, and how many it sent."""
    frames = [random.Random(f"{fps} {number}").randbytes(512) for number in range(fps * SECONDS)]
    began_s = time.monotonic()
    for number, levels in enumerate(frames):
        time.sleep(max(0, began_s + number / fps - time.monotonic()))
        send(levels)
    device.wait_for(frames[-1])
    return len({each[1:] for each in device.frames()}.intersection(frames)), len(frames)


def _measure(kind):
    with closed_network() as (folder, venue), kind(folder / "port") as device, venue.add_host().udp_socket() as desk:
        host, count = venue.add_host(), iter(range(1 << 20))

        def send(levels):
            desk.sendto(sacn_data(1, levels, next(count)), (host.address, 5568))

        with Node(device.settings(), folder, host=host, env=getattr(device, "env", None)):
            device.wait_for(b"\1", lambda: send(b"\1"))
            return _shown(device, send, 40), _shown(device, send, 100)[0] / SECONDS


def run():
    for protocol, kind in (("usbpro", Widget), ("uart", Uart)):
        (shown, sent), fps = _measure(kind)
        row = {
            "Protocol": f"`{protocol}`",
            "Sent at 40 fps": sent,
            "Lost": sent - shown,
            "Shown from 100 fps": f"{fps:.1f} fps",
        }
        yield row, shown == sent and fps >= 40
