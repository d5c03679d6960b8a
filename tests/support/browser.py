"""Debian's Chromium and a node, both on the loopback of a network that leads nowhere. Needs root."""

import contextlib
import json
import threading
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

from tests.support.venue import Venue

URL = "http://127.0.0.1:8080/"
CODE = "TEST-2345"
PHONE = {"viewport": {"width": 375, "height": 740}, "has_touch": True, "is_mobile": True}
DESKTOP = {"viewport": {"width": 1280, "height": 800}}


@contextlib.contextmanager
def chromium():
    """Gives the browser and its host. Meanwhile this thread is on that host, and so is all that it starts."""
    expect.set_options(timeout=20_000)
    with Venue() as venue:
        host = venue.add_host()
        with (
            host.inside(),
            sync_playwright() as playwright,
            playwright.chromium.launch(executable_path="/usr/bin/chromium") as browser,
        ):
            yield browser, host


def set_code(folder):
    Path(folder, "state.json").write_text(json.dumps({"access_code": CODE}))


@contextlib.contextmanager
def repeating(send, fps=30, most_s=120):
    """Calls `send(frame)` from a thread until the block ends."""
    done = threading.Event()

    def run():
        for frame in range(fps * most_s):
            send(frame)
            if done.wait(1 / fps):
                return

    thread = threading.Thread(target=run)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()
