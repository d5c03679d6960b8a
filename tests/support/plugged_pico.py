"""A node that finds a Pico on its USB. The node has a /dev of its own, in which the stand-in is /dev/ttyACM7."""

import contextlib
import os

from tests.support.devices.bridge import Board
from tests.support.process import PIXELNODE

DEVICE = "/dev/ttyACM7"
_SITE = f"""
import types, serial.tools.list_ports
port = dict(device="{DEVICE}", name="ttyACM7", vid=0x2E8A, pid=10, manufacturer="pixelnode", product="pixelnode bridge")
serial.tools.list_ports.comports = lambda: [types.SimpleNamespace(**port)]
"""
_PROGRAM = """#!/bin/sh
exec unshare --mount sh -ec 'mount --rbind /dev {own}/dev; mount -t tmpfs none /dev
ln -s {own}/dev/* /dev; ln -s {own}/pico {device}; exec "$@"' sh {program} "$@"
"""


@contextlib.contextmanager
def plugged_pico(folder):
    """Gives the board, and the options for a Node that has it. Needs root."""
    own = folder / "machine"
    (own / "dev").mkdir(parents=True)
    (own / "sitecustomize.py").write_text(_SITE)
    (own / "run").write_text(_PROGRAM.format(own=own, device=DEVICE, program=PIXELNODE))
    (own / "run").chmod(0o755)
    path = os.pathsep.join(filter(None, (os.environ.get("PYTHONPATH"), str(own))))
    board = Board(own / "pico")
    try:
        yield board, {"program": str(own / "run"), "env": {"PYTHONPATH": path}}
    finally:
        board.unplug()
