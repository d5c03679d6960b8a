import json
import os
import socket
import subprocess
from pathlib import Path

import pytest

from node.cli import main
from node.settings.file import DEFAULT
from node.sources.network import buffers
from node.tools.doctor import CHECKS, listeners
from outputs.board import files
from tests.support import spidev
from tests.support.boards import Tree
from tests.support.process import PIXELNODE, Node, Ports
from tests.support.strip import Strip
from tests.support.waiting import wait_for

VIRTUAL = '[[outputs]]\nname = "a"\ndriver = "virtual"\nchip = "3838"\npixels = 10\n'


@pytest.fixture
def ports():
    return Ports.free()


@pytest.fixture
def file(ports, tmp_path):
    def write(outputs=VIRTUAL):
        path = tmp_path / "node.toml"
        path.write_text(ports.loopback_settings() + outputs)
        return str(path)

    return write


@pytest.fixture
def doctor(capsys):
    def run(path):
        status = main(["doctor", path, "--json"])
        report = json.loads(capsys.readouterr().out)
        assert status == bool(found(report, "problem")) == (not report["ok"])
        return report

    return run


def found(report, level):
    return {each["code"]: f"{each['message']} {each['remedy']}" for each in report["checks"] if each["level"] == level}


def test_a_sound_machine_passes_and_nothing_reaches_the_wire(file, tmp_path):
    strip = Strip(tmp_path, pixels=10)
    environment = os.environ | {"LD_PRELOAD": str(spidev.library())}
    done = subprocess.run([PIXELNODE, "doctor", file(strip.settings())], env=environment, capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")
    assert b"Output strip0: 3.333 MHz" in done.stdout
    assert strip.device.transfers(idle_too=True) == []


def test_a_new_pi_4_is_told_all_at_once(file, doctor, tmp_path, monkeypatch):
    monkeypatch.setattr(files, "ROOT", Tree(tmp_path / "root", "pi4", bufsiz=4096).root)
    report = doctor(
        file('[[outputs]]\nname = "a"\ndriver = "spi"\ndevice = "/dev/spidev0.9"\nchip = "3838"\npixels = 999')
    )
    assert list(found(report, "problem")) == ["device_missing", "spi_bufsiz", "spi_clock_scales"]
    assert list(found(report, "note")) == ["xlights_port"]
    assert "/dev/spidev3.0" in [each["device"] for each in report["devices"]]


def test_a_file_that_is_no_spi_device_is_a_problem(file, doctor, tmp_path):
    strip = Strip(tmp_path, pixels=10)  # without the stand-in, a plain file
    assert list(found(doctor(file(strip.settings())), "problem")) == ["wrong_device"]


def test_with_no_file_it_examines_what_a_node_with_no_file_has_saved(file, tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("STATE_DIRECTORY", str(tmp_path))
    monkeypatch.setattr("node.tools.doctor.CHECKS", {"outputs": CHECKS["outputs"]})  # others try the standard ports
    kept = Path(file(Strip(tmp_path, pixels=10).settings()))
    assert main(["doctor", "--json"]) == 1
    assert list(found(json.loads(capsys.readouterr().out), "problem")) == ["wrong_device"]
    kept.write_text(DEFAULT)
    assert main(["doctor"]) == 0
    assert "name your settings file" in capsys.readouterr().out


def test_a_missing_interface_is_a_problem(file, doctor):
    path = Path(file())
    path.write_text(path.read_text().replace('"lo"', '"nowhere0"'))
    assert list(found(doctor(str(path)), "problem")) == ["interface_missing"]


@pytest.mark.parametrize("service", ["sacn", "web"])
def test_another_program_on_a_port_is_named(service, ports, file, doctor):
    with socket.socket(type=socket.SOCK_STREAM if service == "web" else socket.SOCK_DGRAM) as squatter:
        squatter.bind(("127.0.0.1", getattr(ports, service)))
        if service == "web":
            squatter.listen()
        assert f"(process {os.getpid()})" in found(doctor(file()), "problem")["port_taken"]


@pytest.mark.parametrize(("shares", "level", "code"), [(1, "note", "port_shared"), (0, "problem", "port_taken")])
def test_a_console_that_shares_its_port_is_only_noted(shares, level, code, ports, file, doctor):
    with socket.socket(type=socket.SOCK_DGRAM) as console:
        console.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, shares)
        console.setsockopt(socket.SOL_SOCKET, socket.SO_BINDTODEVICE, b"lo")
        console.bind(("", ports.artnet))
        assert found(doctor(file()), level).keys() - {"xlights_port"} == {code}


@pytest.mark.parametrize("another_users", [False, True])
def test_a_running_node_is_no_problem_but_its_faults_are(another_users, ports, file, doctor, tmp_path, monkeypatch):
    if another_users:
        monkeypatch.setattr(listeners, "_target", lambda link: "")  # its descriptors cannot be read
    strip = Strip(tmp_path, "gs8208", 10)
    with Node(ports.loopback_settings() + strip.settings(), tmp_path) as node:
        report = doctor(file())
        assert report["ok"]
        assert sum("held by a running pixelnode" in each["message"] for each in report["checks"]) == 4
        strip.device.unplug()
        wait_for(lambda: "device_missing" in found(doctor(file()), "problem"), "the node's fault to be passed on")
        assert "Traceback" not in node.log()


def test_a_small_receive_buffer_gets_its_sysctl(file, doctor, monkeypatch):
    monkeypatch.setattr(buffers, "_grow", lambda unbound, size: 1152)  # no test may lower the machine's limit
    assert "net.core.rmem_max=524288 " in found(doctor(file()), "problem")["receive_buffer"]


def test_a_broken_check_hides_no_other(file, doctor, monkeypatch):
    monkeypatch.setitem(CHECKS, "settings", lambda visit: 1 / 0)
    report = doctor(file())
    assert list(found(report, "problem")) == ["check_failed"]
    assert report["checks"][-1]["check"] == list(CHECKS)[-1]
