"""`pixelnode doctor` in a network namespace of its own, on links and kernel limits that are wrong."""

import json
import subprocess

import pytest

from tests.support.process import PIXELNODE

LINK = (
    "sysctl -qw net.ipv6.conf.default.disable_ipv6=1; ip link add eth0 type veth peer name switch;"
    "ip link set eth0 up; ip link set switch up; until ip link show eth0 | grep -q 'state UP'; do sleep 0.05; done;"
)
READY = LINK + "ip address add 10.9.0.2/24 dev eth0;"
SETTINGS = '[node]\ninterface = "eth0"\n[[outputs]]\nname = "a"\ndriver = "virtual"\nchip = "3838"\npixels = 10\n'


@pytest.fixture
def doctor(tmp_path):
    def run(before, settings=SETTINGS, after=""):
        """Returns the problems' remedies by code, and what `after` printed."""
        if settings:
            (tmp_path / "node.toml").write_text(settings)
        command = f"{PIXELNODE} doctor --json {'node.toml' if settings else ''} > report"
        script = f"ip link set lo up; {before} {command}; {after}"
        done = subprocess.run(["unshare", "--net", "sh", "-c", script], cwd=tmp_path, capture_output=True, timeout=60)
        checks = json.loads((tmp_path / "report").read_text())["checks"]
        return {each["code"]: each["remedy"] for each in checks if each["level"] == "problem"}, done.stdout

    return run


def test_a_sound_network_passes_and_carries_nothing_of_the_doctors(doctor):
    problems, counters = doctor(READY, after="ip -json -stats link show eth0")
    assert (problems, json.loads(counters)[0]["stats64"]["tx"]["packets"]) == ({}, 0)


@pytest.mark.parametrize(
    ("before", "code", "remedy"),
    [
        (LINK, "no_address", "ip address add"),
        (READY + "ip link set eth0 down;", "no_link", "cable"),
        (READY + "ip link set eth0 multicast off;", "multicast_off", "ip link set eth0 multicast on"),
        (READY + "sysctl -qw net.ipv4.igmp_max_memberships=0;", "multicast_join", "igmp_max_memberships=20"),
    ],
    ids=["address", "link", "multicast", "joins"],
)
def test_each_fault_has_its_remedy(before, code, remedy, doctor):
    problems, _ = doctor(before)
    assert list(problems) == [code]
    assert remedy in problems[code]


def test_a_device_that_only_root_may_open_gets_the_udev_rule(tmp_path):
    (device := tmp_path / "spidev0.0").touch(0o000)
    settings = SETTINGS.replace('"virtual"', f'"spi"\ndevice = "{device}"')
    (tmp_path / "node.toml").write_text(settings)
    no_rights = ["unshare", "--net", "setpriv", "--bounding-set=-all"]
    done = subprocess.run([*no_rights, PIXELNODE, "doctor", "node.toml"], cwd=tmp_path, capture_output=True, text=True)
    assert f"may not open {device}" in done.stdout
    assert "60-pixelnode.rules" in done.stdout


def test_it_needs_no_file(doctor):
    assert doctor(READY, None)[0] == {}


def test_a_bad_file_does_not_hide_the_machines_problems(doctor):
    assert list(doctor("", "pixels = [")[0]) == ["bad_settings", "no_link"]
