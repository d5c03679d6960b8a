"""24 outputs of 1024 pixels by PIO: 30 fps with none lost in 15% of a core, 98% of the wire's limit, 1 ms a frame."""

import statistics
import time

from bench.process import cpu_ns
from bench.stream import Frame, Run, changes, play, two_hosts
from node.settings.plan import compile_text
from outputs._native import Pio as Block
from tests.support.pio import Pio, lane_bytes
from tests.support.process import Node
from tests.support.strip import random_picture
from tests.support.waiting import wait_for

CHIP, PIXELS, PINS = "gds3828", 1024, range(4, 28)
SECONDS = 10


def settings(device):
    return "".join(device.output(gpio, CHIP, PIXELS) for gpio in PINS)


def stream(fps, age):
    """The run, the node's share of a core, and an output's plan."""
    with two_hosts() as (folder, host, console):
        output = compile_text(settings(Pio(folder))).outputs[0]
        device = Pio(folder, age, output.driver.pulses.period_ns)
        with Node(settings(device), folder, host=host) as node:
            wait_for(lambda: len(device.transfers()) > 3, "the frames by which the node learns the driver's age")
            time.sleep(0.1)
            before_ns = cpu_ns(node)
            sent = play(console, PIXELS, fps, SECONDS, len(PINS))
            time.sleep(0.1)
            share = (cpu_ns(node) - before_ns) / 1e9 / SECONDS
        transfers = device.transfers()
    on_pins = [changes(Frame(each.at_ns, lane_bytes(each.data, pin)) for each in transfers) for pin in range(len(PINS))]
    return [Run(sent, shown, output.driver.frame_s) for shown in on_pins], share, output


def frame_us(output):
    picture, encoder = random_picture(PIXELS), output.encoder(output.driver)
    frames = [random_picture(PIXELS, gpio) for gpio in PINS]
    times_ns = (len(PINS) * encoder.time_ns(picture, 200) + Block.time_ns(frames, 50) for _ in range(9))
    return statistics.median(times_ns) / 1e3


def run():
    runs, share, output = stream(30, "queues")
    lost, torn = max(each.lost for each in runs), max(each.torn for each in runs)
    result = f"{lost} lost and {torn} torn of {len(runs[0].sent)}, on the worst pin"
    yield {"Figure": "sACN at 30 fps", "Result": result}, lost == torn == 0
    yield {"Figure": "CPU at 30 fps, with the stand-in's", "Result": f"{share:.1%} of a core"}, share < 0.15
    for age, driver in (("queues", "queues a frame"), ("waits", "waits for the DMA")):
        slowest = min(stream(45, age)[0], key=lambda each: each.fps)
        of_limit = slowest.fps * slowest.transfer_s
        result = f"{slowest.fps:.2f} fps, {of_limit:.1%} of the wire's limit"
        yield {"Figure": f"sACN at 45 fps, on a driver that {driver}", "Result": result}, of_limit >= 0.98
    took_us = frame_us(output)
    yield {"Figure": "Encoding and interleaving a frame", "Result": f"{took_us:.0f} µs"}, took_us < 1000
