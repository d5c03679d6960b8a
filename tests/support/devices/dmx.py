"""An Enttec USB Pro behind a pty, written from the widget's protocol and not from the node's code."""

import os
import re
import select
import sys

from tests.support import spidev
from tests.support.devices.pty import PtyBoard
from tests.support.waiting import wait_for

ULTRA_DMX_PRO = {77: b"\x6b\x6aDMXking.com", 78: b"\x02\x00ultraDMX Pro"}


class Widget(PtyBoard):
    """`messages` has each whole one that it got, as (label, data). `answers` are by label; None is silence."""

    def __init__(self, path, answers=()):
        self.path, self.messages, self.stray = path, [], b""
        self.answers = {3: bytes([44, 1, 9, 1, 40]), 10: b"\x78\x56\x34\x12", **dict(answers)}
        self._plugged = False

    def __enter__(self):
        self.plug()
        return self

    def __exit__(self, *_):
        self.unplug()

    def settings(self, name="dmx", keys=""):
        return f'[[outputs]]\nname = "{name}"\ndriver = "dmx"\nprotocol = "usbpro"\ndevice = "{self.path}"\n{keys}\n'

    def frames(self, label=6):
        """With their start code."""
        return [data for each, data in self.messages if each == label]

    def wait_for(self, levels, send=lambda: None, label=6):
        """Until three frames in a row have these levels, so that one that was under way does not count."""
        wanted, before = [b"\0" + levels.ljust(512, b"\0")] * 3, len(self.frames(label))

        def has_come():
            send()
            return self.frames(label)[before:][-3:] == wanted

        wait_for(has_come, lambda: f"{levels[:8].hex()}…, not {[each[1:9].hex() for each in self.frames(label)[-1:]]}")

    def _run(self):
        heard = b""
        while self._plugged:
            if select.select([self.master], [], [], 0.02)[0]:
                heard = self._take(heard + os.read(self.master, 4096))

    def _take(self, heard):
        while True:
            before, start, rest = heard.partition(b"\x7e")
            self.stray += before.strip(b"\0")
            end = 3 + int.from_bytes(rest[1:3], "little")
            if len(rest) <= end:
                return start + rest
            label, data, heard = rest[0], rest[3:end], rest[end + 1 :]
            if rest[end] != 0xE7:
                self.stray += data
                continue
            self.messages.append((label, data))
            if answer := self.answers.get(label):
                os.write(self.master, bytes([0x7E, label, len(answer), 0, *answer, 0xE7]))


class Uart(Widget):
    """A plain port, for a node that runs with `env`. See tests/support/breaks.c."""

    _FRAME = re.compile(b"<break>(.{8})<mark>(.{8})(.{513})", re.DOTALL)

    def __init__(self, path):
        super().__init__(path)
        self.env = {"LD_PRELOAD": str(spidev.library("breaks"))}
        self.times_ns = []  # of each frame's break, and of its mark

    def settings(self, name="dmx", keys=""):
        return super().settings(name, keys).replace('"usbpro"', '"uart"')

    def _take(self, heard):
        while frame := self._FRAME.search(heard):
            self.stray += heard[: frame.start()]
            self.times_ns.append([int.from_bytes(each, sys.byteorder) for each in frame.group(1, 2)])
            self.messages.append((6, frame[3]))
            heard = heard[frame.end() :]
        return heard
