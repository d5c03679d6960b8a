"""Fake devices for tests/outputs/test_contract.py. Each module here names its own in `HARNESSES = {id: factory}`."""

import importlib
import json
import os
import pkgutil
from pathlib import Path

from outputs.chips import CHIPS
from tests.support.waiting import wait_for


class Harness:
    """One driver's device, plugged in, faked at its outermost edge for a real `pixelnode run`."""

    chip = CHIPS["gs8208"]  # repeats every 130 ms, which keeps the tests short
    pixels = 300
    removable = True  # whether it can be unplugged and stalled
    sees_repeats = True  # whether `frames` has a repeated picture more than once
    frames_in_flight = 1  # how many frames the link may hold while it is stalled

    def __init__(self, folder):
        self.folder = folder
        self.env = {}  # for the node's process

    def keys(self):
        """The output's `driver`, `device` and so on."""
        raise NotImplementedError

    def frames(self):
        """Each picture that reached the pixels, as RGB bytes, oldest first. Raises if one was torn or out of spec."""
        raise NotImplementedError

    def unplug(self):
        raise NotImplementedError

    def plug(self):
        raise NotImplementedError

    def stall(self):
        """The device stays, but takes no more data until `resume`."""
        raise NotImplementedError

    def resume(self):
        raise NotImplementedError

    def close(self):
        """Frees what the harness holds, also while it is unplugged or stalled."""

    def run_at_start(self, code):
        """Has the node's interpreter run `code` first. It may import from `tests`."""
        (self.folder / "sitecustomize.py").write_text(code)
        self.env["PYTHONPATH"] = os.pathsep.join(map(str, (self.folder, Path(__file__).parents[3])))

    def settings(self, name):
        keys = {"name": name, "chip": self.chip.name, "pixels": self.pixels, "gamma": 1.0} | self.keys()
        return "[[outputs]]\n" + "".join(f"{key} = {json.dumps(value)}\n" for key, value in keys.items())

    def wait_for(self, picture):
        wait_for(lambda: self.frames()[-1:] == [picture], f"the picture that begins {picture[:6].hex()}")


def harnesses():
    modules = [importlib.import_module(f"{__name__}.{each.name}") for each in pkgutil.iter_modules(__path__)]
    return {name: factory for module in modules for name, factory in getattr(module, "HARNESSES", {}).items()}
