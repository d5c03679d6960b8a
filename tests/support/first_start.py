"""A new node, a phone on its network, and a person who answers from what a model of the strip shows."""

import contextlib
import re
import tomllib
from dataclasses import replace

from playwright.sync_api import expect

from outputs.chain import OutOfSpec, latch, pulses
from outputs.chip import COLOURS
from outputs.chips import CHIPS
from tests.support.browser import MISFITS, PHONE, region
from tests.support.process import PIXELNODE, Node
from tests.support.spidev import Spidev
from tests.support.waiting import wait_for

NAMES = {"R": "Red", "G": "Green", "B": "Blue", "W": "White"}
FIVE_NAMES = NAMES | {"W": "Warm white", "C": "Cold white"}
# The node gets a /dev of its own, as only a device of the usual name can be set over the network.
WITH_OWN_DEV = f"""#!/bin/sh
cd "$STATE_DIRECTORY" && touch dev/null && mount --bind /dev/null dev/null && mount --rbind dev /dev &&
exec {PIXELNODE} "$@"
"""


class Pixels:
    """Chips that take their bytes from the line whatever it was meant for, and hold them until they get others."""

    def __init__(self, device, chip, order, count):
        self._device, self._chip, self._count = device, replace(CHIPS[chip], order=order), count
        self._held, self._read = bytearray(count * self._chip.pixel_bytes), 0

    def lit(self):
        """For each pixel, the letters of the LEDs that can be seen."""
        transfers = self._device.transfers()
        fresh, self._read = transfers[self._read :], len(transfers)
        for each in {each.data: each for each in reversed(fresh)}.values().__reversed__():
            with contextlib.suppress(OutOfSpec):
                # Three bytes or four are what a sender can have meant; the chips do not care.
                data = self._bytes(pulses(each.data, each.clock_hz))[: len(self._held)]
                self._held[: len(data)] = data
        size, order = self._chip.pixel_bytes, self._chip.order
        pixels = [self._held[at * size : (at + 1) * size : self._chip.bits // 8] for at in range(self._count)]
        return ["".join(c for c in COLOURS if c in order and pixel[order.index(c)]) for pixel in pixels]

    def _bytes(self, waveform):
        return b"".join(frame.data for frame in latch(replace(self._chip, order="R", bits=8), waveform))

    def settled(self):
        """After a frame that began later than now."""
        before = len(self._device.transfers())
        wait_for(lambda: len(self._device.transfers()) > before, "a frame")
        return self.lit()


class Person:
    """Taps, and counts the taps."""

    def __init__(self, page, pixels):
        self.page, self.pixels, self.taps, self.most_lit = page, pixels, 0, 0
        self.guide = region(page, "Set-up guide")

    @property
    def question(self):
        return self.guide.get_by_role("heading", level=2).inner_text()

    def tap(self, name):
        heading = self.guide.get_by_role("heading", level=2).element_handle()
        button = self.guide.get_by_role("button", name=re.compile(rf"^{name}\b"))
        expect(button).to_be_enabled()
        assert self.page.evaluate(MISFITS) == []
        button.click()
        self.taps += 1
        self.page.wait_for_function("heading => !heading.isConnected", arg=heading)

    def look(self):
        lit = self.pixels.settled()
        self.most_lit = max(self.most_lit, sum(map(bool, lit)))
        return lit

    def answer_until(self, title):
        while not (question := self.question).startswith(title):
            self.tap(self._answer(question))

    def _answer(self, question):
        if question.startswith(("Nothing is lit", "These may not")):
            return "Try other chips"
        lit = self.look()
        if question.startswith("Which colour"):
            seen = set(lit) - {""}
            names = FIVE_NAMES if self.guide.get_by_role("button", name="Warm white").count() else NAMES
            name = names.get(next(iter(seen))) if len(seen) == 1 else None
            can_say = name and self.guide.get_by_role("button", name=name, exact=True, disabled=False).count()
            return name if can_say else "Mixed colours" if seen else "Nothing is lit"
        if question.startswith("Do you see"):
            return "Yes" if lit[:7] == ["R", "G", "G", "B", "B", "B", ""] else "No"
        assert set(lit) <= {"G", ""}, "the colours are right by now"
        return str(lit.count("G"))


class Site:
    def __init__(self, browser, host, folder, stack):
        self._browser, self._host, self._stack, self.folder, self.errors = browser, host, stack, folder, []
        (folder / "dev").mkdir()
        (folder / "start").write_text(WITH_OWN_DEV)
        (folder / "start").chmod(0o755)

    def start(self, *strip, env=None, **device):
        self.device = Spidev(self.folder / "dev", **device) if strip else None
        self.pixels = strip and Pixels(self.device, *strip)
        self.node = self._stack.enter_context(
            Node(None, self.folder, host=self._host, program=self.folder / "start", env=env)
        )

    def visit(self, size=PHONE):
        page = self._stack.enter_context(self._browser.new_context(**size)).new_page()
        page.on("pageerror", lambda error: self.errors.append(error.stack or error.message))
        page.goto(f"http://{self._host.address}:8080/")
        return Person(page, self.pixels)

    def to_the_chip(self, size=PHONE):
        person = self.visit(size)
        person.tap("Claim this node")
        person.tap("Next")
        return person

    @property
    def saved(self):
        return tomllib.loads((self.folder / "node.toml").read_text())
