"""On 16 × 1020 pixels: no effect adds 5% of a core to receiving, a still scene costs a held frame, lit in 1.5 s."""

import compileall
import statistics
import time

from bench.process import cpu_ns
from bench.stream import play, two_hosts
from node.settings.scene_model import effects
from tests.support.process import Node
from tests.support.strip import Strip

OUTPUTS, PIXELS, ROW, FPS, SECONDS, STARTS = 16, 1020, 34, 30, 3, 5
MOST_ADDED, MOST_LIT_S = 0.05, 1.5
NOISE = 0.003  # of a core, between two measurements of the same thing
# Matrices, on which effects cost most.
TABLE = f'[[outputs]]\nname = "{{}}"\ndriver = "virtual"\nchip = "gds3828"\npixels = {PIXELS}\nzigzag = {ROW}\n'
TABLE += 'on_loss = "hold"\n'
SCENES = "".join(f'[[scenes]]\nname = "{name}"\neffect = "{name}"\n' for name in effects()) + "[shows]\nfade_s = 0\n"


def cores(node, meanwhile=lambda: time.sleep(SECONDS)):
    """The share of a core, and the frames that the first output sent in a second."""
    frames = node.output("0")["frames_sent"]
    before_ns, start_ns = cpu_ns(node), time.monotonic_ns()
    meanwhile()
    used_ns, passed_ns = cpu_ns(node) - before_ns, time.monotonic_ns() - start_ns
    return used_ns / passed_ns, (node.output("0")["frames_sent"] - frames) * 1e9 / passed_ns


def costs():
    with (
        two_hosts() as (folder, host, console),
        Node("".join(map(TABLE.format, range(OUTPUTS))) + SCENES, folder, host=host) as node,
    ):
        time.sleep(2)  # until it has announced itself
        measured = {"received": cores(node, lambda: play(console, PIXELS, FPS, SECONDS, OUTPUTS))}
        time.sleep(3)  # until the console is lost
        measured["held"] = cores(node)
        for name in effects():
            status, answer, _ = node.request("PUT", "/api/v1/play", {"name": name})
            if status != 200:
                raise RuntimeError(f"{name} was refused: {answer}")
            time.sleep(0.2)
            measured[name] = cores(node)
        return measured


def lit_s():
    """From the start of the process to the last output's first frame that is not black."""
    with two_hosts() as (folder, host, _):
        strips = [Strip(folder, "gds3828", PIXELS, bus=bus) for bus in range(OUTPUTS)]
        began_ns = time.monotonic_ns()
        with Node("".join(each.settings() for each in strips) + SCENES + 'idle = "fire"\n', folder, host=host):
            time.sleep(1)
        lit = (next(each for each in strip.device.transfers() if any(strip.latched(each).rgb)) for strip in strips)
        return (max(each.start_ns for each in lit) - began_ns) / 1e9


def run():
    for package in ("node", "outputs", "protocols"):  # as an installation does
        compileall.compile_dir(package, quiet=1)
    measured = costs()
    (received, _), (held, _) = measured["received"], measured["held"]
    for name, (share, fps) in measured.items():
        met = None
        if effect := effects().get(name):
            met = share < received + MOST_ADDED and fps > 0.95 * FPS if "speed" in effect.uses else share < held + NOISE
        yield {"What": name, "Measured": f"{share:.1%} of a core at {fps:.0f} fps"}, met
    start_s = statistics.median(lit_s() for _ in range(STARTS))
    yield {"What": "lit after the start", "Measured": f"{start_s:.2f} s"}, start_s <= MOST_LIT_S
