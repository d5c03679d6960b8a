"""What a running receiver uses."""

import ctypes
import os
import time
from pathlib import Path

MOST_MB = 85
ROUTES = ("/api/v1/status", "/api/v1/preview", "/api/v1/fleet", "/api/v1/config", "/api/v1/capture.pcap", "/metrics")


def resident_mb(process):
    return int(Path(f"/proc/{process.popen.pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6


def look_at(node):
    assert [node.request("GET", each)[0] for each in ROUTES] == [200] * len(ROUTES)


def cpu_ns(process):
    clock = ctypes.c_int()
    if ctypes.CDLL(None).clock_getcpuclockid(process.popen.pid, ctypes.byref(clock)):
        raise RuntimeError("the receiver has ended")
    return time.clock_gettime_ns(clock.value)
