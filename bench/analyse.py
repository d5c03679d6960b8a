"""`pixelnode analyse` on a minute of 1024 pixels at 30 fps, sampled at 24 MHz: under 20 s and 200 MB as a session."""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from outputs.chips import CHIPS
from tests.support import logic
from tests.support.strip import random_picture

PIXELS, FPS, RATE_HZ = 1024, 30, 24_000_000
# The peak is read by the process itself, as a child's rusage starts from its parent's size.
PROGRAM = """import sys, node.cli
node.cli.main()
sys.stderr.write(open("/proc/self/status").read().split("VmHWM:")[1])"""


def changes(frames):
    waveform = logic.frame(CHIPS["gds3828"], random_picture(PIXELS))
    one = logic.sample(waveform)[:-1]
    period = RATE_HZ // FPS
    return [*((at + period * number, level) for number in range(frames) for at, level in one), (period * frames, 0)]


def minute():
    chunk = logic.raw(changes(5))  # 4 MB, as PulseView's are
    chunks = {f"logic-1-{number + 1}": chunk for number in range(60 * FPS // 5)}
    return logic.zipped({"version": "2", "metadata": logic.metadata()} | chunks)


def run():
    files = {"sigrok": (60, minute), "VCD": (1, lambda: logic.vcd(changes(FPS)))}
    for name, (seconds, make) in (files | {"CSV": (1, lambda: logic.table(changes(FPS)))}).items():
        with tempfile.TemporaryDirectory() as folder:
            size = (path := Path(folder, "capture")).write_bytes(make())
            command = [sys.executable, "-c", PROGRAM, "analyse", path, "--chip", "gds3828", "--json"]
            start = time.monotonic()
            done = subprocess.run(command, capture_output=True, text=True, check=True)
            took_s = time.monotonic() - start
        told = json.loads(done.stdout)
        if (told["ok"], told["frames"], told["pixels"]) != (True, seconds * FPS, PIXELS):
            raise RuntimeError(f"the {name} capture was misread: {done.stderr}")
        peak_mb = int(done.stderr.split()[0]) / 1000
        row = {"Format": name, "Captured": f"{seconds} s", "File": f"{size / 1e6:.0f} MB", "Took": f"{took_s:.2f} s"}
        yield row | {"Memory": f"{peak_mb:.0f} MB"}, took_s < 20 and peak_mb < 200 if name == "sigrok" else None
