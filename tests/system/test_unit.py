"""The systemd unit, as systemd reads it."""

import subprocess
from pathlib import Path

import pytest

from tests.support.process import PIXELNODE


@pytest.fixture
def unit(tmp_path):
    text = (Path(__file__).parents[2] / "config/pixelnode.service").read_text()
    (path := tmp_path / "pixelnode.service").write_text(text.replace("/opt/pixelnode/bin/pixelnode", str(PIXELNODE)))
    return path


def analyse(*words):
    return subprocess.run(["systemd-analyze", *words], capture_output=True, text=True)


def test_systemd_understands_every_line(unit):
    done = analyse("verify", unit)
    assert (done.returncode, done.stderr) == (0, "")


def test_systemd_rates_its_exposure_as_low(unit):
    done = analyse("security", "--offline=true", "--threshold=25", unit)
    assert done.returncode == 0, done.stdout


def test_the_node_may_read_the_clock_but_not_set_it_and_a_filtered_call_does_not_kill_it(unit):
    keys = dict(line.split("=", 1) for line in unit.read_text().splitlines() if "=" in line)
    assert {"adjtimex", "clock_adjtime"} <= set(keys["SystemCallFilter"].split()) and "ProtectClock" not in keys
    assert (keys["CapabilityBoundingSet"], keys["SystemCallErrorNumber"]) == ("CAP_NET_BIND_SERVICE", "EPERM")
