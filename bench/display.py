"""Chromium draws 25,000 pixels in their shapes at 15 fps, and the outputs lose no frame of 30 a second to it."""

import contextlib
import os
import tempfile
import time
from pathlib import Path

import tomlkit

from bench.process import cpu_ns
from bench.stream import play
from tests.support.browser import DESKTOP, PHONE, Booth, chromium
from tests.support.console import Console

OUTPUTS, PIXELS = 25, 1000
FPS, SECONDS = 30, 15
LEAST_DRAWN_FPS = 14.5  # the node sends 15 pictures a second, and the count may miss one at each end
SHAPES = ("matrix", "tree", "arch", "circle", "star", "line", "poly line", "window frame", "icicles")
# Notes when the display is painted with a picture that differs from the one before.
COUNT = """() => {
    const context = document.querySelector(".stage canvas").getContext("2d");
    const put = context.putImageData.bind(context);
    let before = 0;
    window.drawnMs = [];
    context.putImageData = (image, x, y) => {
        put(image, x, y);
        const cells = new Uint32Array(image.data.buffer);
        let sum = 0;
        for (let at = 0; at < cells.length; at += 101) sum = (31 * sum + cells[at]) | 0;
        if (sum !== before) drawnMs.push(Date.now());
        before = sum;
    };
}"""


def settings():
    """A prop on each output, five by five."""
    outputs = [
        {"name": f"port {n}", "driver": "virtual", "chip": "gds5908", "pixels": PIXELS, "prop": f"prop {n}"}
        for n in range(OUTPUTS)
    ]
    props = [
        {"name": f"prop {n}", "shape": SHAPES[n % len(SHAPES)], "x": 160 * (n % 5), "y": 120 * (n // 5)}
        for n in range(OUTPUTS)
    ]
    return tomlkit.dumps({"outputs": outputs, "props": props})


@contextlib.contextmanager
def ahead_of_the_browser():
    """For this thread and what it starts. A real browser takes no CPU from the node or from the sender."""
    os.nice(-10)
    try:
        yield
    finally:
        os.nice(10)


def measure(browser, host, size):
    """The frames sent, the most that an output lost, the pictures drawn a second, and the node's share of a core."""
    with tempfile.TemporaryDirectory() as folder, contextlib.ExitStack() as stack:
        booth = Booth(browser, host, Path(folder), stack)
        booth.run(settings())
        console = Console(stack.enter_context(host.udp_socket()), "sacn", host.address)
        if page := size and booth.open(size=size):
            page.wait_for_selector(".stage .names span")
            page.locator(".stage").scroll_into_view_if_needed()
            page.evaluate(COUNT)
        play(console, PIXELS, FPS, 2, OUTPUTS)  # until the page has settled
        time.sleep(0.1)
        before, before_ns = booth.api("GET", "status")["outputs"], cpu_ns(booth.node)
        sent = play(console, PIXELS, FPS, SECONDS, OUTPUTS)
        ended_ms, used_ns = 1000 * time.time(), cpu_ns(booth.node) - before_ns
        time.sleep(0.1)  # the last may still be waiting for the wire
        after = booth.api("GET", "status")["outputs"]
        drawn = sum(0 <= ended_ms - each < 1000 * SECONDS for each in page.evaluate("drawnMs")) if page else 0
    lost = max(
        max(len(sent) - new["frames_sent"] + old["frames_sent"], new["frames_skipped"] - old["frames_skipped"])
        for old, new in zip(before, after, strict=True)
    )
    return len(sent), lost, drawn / SECONDS, used_ns / 1e9 / SECONDS


def run():
    with chromium() as started, ahead_of_the_browser():
        for title, size in (("None", None), ("Phone", PHONE), ("Desktop", DESKTOP)):
            sent, lost, drawn_fps, cores = measure(*started, size)
            row = {
                "Browser": title,
                "Sent": sent,
                "Lost by the worst output": lost,
                "Drawn": f"{drawn_fps:.1f} fps" if size else "",
                "Node's share of a core": f"{cores:.1%}",
            }
            yield row, lost == 0 and (not size or drawn_fps >= LEAST_DRAWN_FPS)
