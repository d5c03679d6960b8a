"""Debian's Chromium and a node, both on the loopback of a network that leads nowhere. Needs root."""

import contextlib
import json
import threading
import time
import tomllib
from pathlib import Path
from urllib.request import ProxyHandler, Request, build_opener

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect, sync_playwright

from tests.support.process import Node
from tests.support.venue import Venue

URL = "http://127.0.0.1:8080/"
CODE = "TEST-2345"
PHONE = {"viewport": {"width": 375, "height": 740}, "has_touch": True, "is_mobile": True}
DESKTOP = {"viewport": {"width": 1280, "height": 800}}
MARKUP = "<script>alert(1)</script><img src=x>"
# The controls that are too small for a finger, or off the screen. A checkbox is as large as its label.
MISFITS = """() => [...document.querySelectorAll("button, a, input, .tick, select, summary")]
    .filter((each) => each.checkVisibility() && !each.matches("[type=checkbox], .tick > [type=radio]"))
    .map((each) => [each.outerHTML, each.getBoundingClientRect()])
    .filter(([, box]) => box.height < 44 || box.width < 44 || box.right > document.documentElement.clientWidth)
    .map(([html]) => html)"""

COUNT_TAPS = """() => { window.taps = 0; addEventListener("click", (event) => (taps += event.isTrusted), true) }"""


@contextlib.contextmanager
def chromium():
    """Gives the browser and its host. Meanwhile this thread is on that host, and so is all that it starts."""
    expect.set_options(timeout=20_000)
    with Venue() as venue:
        host = venue.add_host()
        # An IPv6 address would settle a moment later, and Chromium drops its requests when the network changes.
        host.run("ip", "link", "set", "eth0", "addrgenmode", "none")
        host.run("ip", "-6", "address", "flush", "dev", "eth0")
        with (
            host.inside(),
            sync_playwright() as playwright,
            playwright.chromium.launch(executable_path="/usr/bin/chromium-headless-shell") as browser,
        ):
            yield browser, host


@contextlib.contextmanager
def repeating(send, fps=30, most_s=120):
    """Calls `send(frame)` from a thread until the block ends."""
    done = threading.Event()

    def run():
        began_s = time.monotonic()
        for frame in range(fps * most_s):
            send(frame)
            if done.wait(began_s + (frame + 1) / fps - time.monotonic()):
                return

    thread = threading.Thread(target=run)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()


class Booth:
    """A node in `folder`, and pages on its web UI. Whatever a page logs as an error is kept in `errors`."""

    def __init__(self, browser, host, folder, stack):
        self.host, self._logged, self._excuses = host, [], []
        self._browser, self._folder, self._stack = browser, folder, stack

    def run(self, settings, **options):
        Path(self._folder, "state.json").write_text(json.dumps({"access_code": CODE}))
        self.node = self._stack.enter_context(Node(settings, self._folder, host=self.host, **options))
        self.file = settings and Path(self.node.popen.args[-1])

    def open(self, view="", size=DESKTOP, code=CODE):
        """With a `code`, as if it had been entered already."""
        page = self._stack.enter_context(self._browser.new_context(**size)).new_page()
        page.on("console", lambda message: message.type == "error" and self._logged.append(message.text))
        page.on("pageerror", lambda error: self._logged.append(error.stack or error.message))
        page.goto(f"{URL}#{view}")
        page.evaluate("code => (sessionStorage.code = JSON.stringify(code))", code)
        return page

    def api(self, method, path, body=None):
        data = None if body is None else json.dumps(body).encode()
        request = Request(f"{URL}api/v1/{path}", data, {"Authorization": f"Bearer {CODE}"}, method=method)
        with build_opener(ProxyHandler({})).open(request, timeout=20) as response:
            return json.load(response)

    def sending(self, packets, port=5568):
        """Sends the datagrams of `packets(frame)` until the block ends."""
        socket = self._stack.enter_context(self.host.udp_socket())
        return repeating(lambda frame: [socket.sendto(each, ("127.0.0.1", port)) for each in packets(frame)])

    def excuse(self, text):
        """Chromium logs each refused request. This names those that a test means to cause."""
        self._excuses.append(text)

    @property
    def errors(self):
        return [each for each in self._logged if not any(text in each for text in self._excuses)]


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def region(page, name):
    return page.get_by_role("region", name=name, exact=True)


def saved(booth):
    return tomllib.loads(booth.file.read_text())


def save(page):
    press(page, "Save")
    expect(page.get_by_role("dialog")).to_have_count(0)


def edit_row(page, name, *groups):
    """Opens the dialog of a row of the port table, and unfolds `groups` in it."""
    page.get_by_role("button", name=f"Edit {name}").click()
    dialog = page.get_by_role("dialog")
    for group in groups:
        dialog.locator("summary").get_by_text(group, exact=True).click()
    return dialog


def barriers(page):
    """What axe-core rates as serious or critical."""
    found = Axe().run(page).response["violations"]
    serious = (each for each in found if each["impact"] in ("serious", "critical"))
    return [(each["id"], node["html"][:150]) for each in serious for node in each["nodes"]]
