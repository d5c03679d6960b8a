"""What is particular to the serial protocols. test_contract.py has what they share with every driver."""

import errno
import fcntl
import json
import os
import random
import select
import termios
import time
from types import SimpleNamespace

import pytest

from node.settings.plan import compile_text
from node.settings.problems import BadSettings
from outputs._native import Output
from outputs.drivers.serial import SerialDriver, links, port
from outputs.findings import Fault
from outputs.thread import Lane
from tests.support.devices.serial import Board
from tests.support.lanes import Running
from tests.support.waiting import wait_for


def plan(*outputs):
    text = ""
    for index, keys in enumerate(outputs):
        usual = {"name": f"o{index}", "driver": "serial", "device": "/dev/ttyLED", "chip": "ws2812b", "pixels": 100}
        keys = usual | {"gamma": 1.0} | keys
        text += "[[outputs]]\n" + "".join(f"{k} = {json.dumps(v)}\n" for k, v in keys.items() if v is not None)
    return compile_text(text).outputs


def lane(number, **keys):
    return {"protocol": "pixelblaze", "lane": number, **keys}


def in_order(picture, order):
    return bytes(picture[at + "RGBW".index(colour)] for at in range(0, len(picture), len(order)) for colour in order)


class Bench:
    def __init__(self, path):
        self.path, self.board, self.running = path, None, Running()

    def plug(self, protocol, order="GRB"):
        self.board = Board(self.path, protocol, order)
        return self.board

    def start(self, *outputs):
        lanes = []
        for each in plan(*({"device": str(self.path)} | keys for keys in outputs)):
            output = Output(each.encoder(each.driver), [(0, each.channel_count)], each.chip.refresh_ms)
            lanes.append(Lane(each.name, each.driver, output))
        return self.running.add(lanes)

    def show(self, running, seed=0):
        wiring = running.driver.wiring
        picture = bytearray(random.Random(seed).randbytes(wiring.chip.colours * wiring.pixels))
        running.output.show(picture)
        expected, channel = in_order(picture, wiring.chip.order), (wiring.lane or 1) - 1
        wait_for(lambda: self.board.wire(channel)[-1:] == [expected], f"the picture on {running.name}")


@pytest.fixture
def bench(tmp_path):
    bench = Bench(tmp_path / "ttyLED")
    yield bench
    bench.running.close()
    bench.board.unplug()


@pytest.mark.parametrize(
    ("protocol", "chip", "pixels"),
    [
        ("adalight", "ws2812b", 1024),
        ("awa", "ws2812b", 1024),
        ("awa", "ws2811", 1),
        ("awa", "sk6812rgbw", 300),
        ("awa", "ws2814", 7),
        *[("tpm2", "ws2812b", pixels) for pixels in (85, 86, 171, 1024)],
        ("pixelblaze", "ws2812b", 1600),
        ("pixelblaze", "sk6812rgbw", 300),
    ],
)
def test_colours_reach_the_pin_in_the_chips_own_order(bench, protocol, chip, pixels):
    keys = {"protocol": protocol, "chip": chip, "pixels": pixels, "baud": 2_000_000}
    bench.plug(protocol, plan(keys)[0].chip.order)
    [running] = bench.start(keys)
    for seed in range(3):
        bench.show(running, seed)


def test_lanes_share_a_port_under_any_of_its_names_and_the_last_frees_it(bench):
    board = bench.plug("pixelblaze")
    first, last = bench.start(lane(1), lane(64, device=os.path.realpath(bench.path), chip="sk6812rgbw"))
    bench.show(first)
    bench.show(last)
    bench.running.remove(first)
    wait_for(lambda: board.wire(0)[-1] == bytes(300), "black on the lane that left")
    bench.show(last, 1)
    assert (first.fault, last.fault) == (None, None)
    bench.running.close()
    port.open_port(str(bench.path), 9600, dtr=False, rts=False).close()


def test_a_lane_joins_an_open_expander_and_the_other_stays_lit(bench):
    board = bench.plug("pixelblaze")
    [first] = bench.start(lane(1))
    bench.show(first)
    lit_from = len(board.wire(0)) - 1
    bench.show(*bench.start(lane(2)))
    assert len(set(board.wire(0)[lit_from:])) == 1


def test_every_lane_faults_when_unplugged_and_comes_back(bench):
    board = bench.plug("pixelblaze")
    lanes = bench.start(lane(1), lane(2), lane(9))
    for running in lanes:
        bench.show(running)
    board.unplug()
    wait_for(lambda: all(each.fault and each.fault.code == "device_missing" for each in lanes), "faults")
    board.plug()
    for running in lanes:
        bench.show(running, 1)
    wait_for(lambda: not any(each.fault for each in lanes), "recovery")


def test_a_frame_cut_by_a_stall_does_not_swallow_the_next(bench):
    board = bench.plug("adalight")
    board.reading = False
    [running] = bench.start({"protocol": "adalight", "pixels": 3001, "baud": 4_000_000})
    wait_for(lambda: running.output.show(bytearray(9003)) or running.fault, "the pty to fill")
    assert running.fault.code == "device_stalled"
    board.reading = True
    bench.show(running)
    assert board.zeros


def test_a_talkative_board_is_never_blocked(bench):
    board = bench.plug("awa")
    [running] = bench.start({"protocol": "awa"})
    bench.show(running)
    for _ in range(100):  # more than a pty holds
        wait_for(lambda: running.output.show(bytearray(300)) or select.select([], [board.master], [], 0)[1], "room")
        os.write(board.master, b"statistics\r\n" * 80)
    bench.show(running, 1)


def test_a_port_that_another_program_holds_is_named_and_taken_once_free(bench):
    bench.plug("tpm2")
    with port.open_port(str(bench.path), 9600, dtr=False, rts=False):
        [running] = bench.start({"protocol": "tpm2"})
        assert wait_for(lambda: running.fault, "a fault").code == "device_busy"
    bench.show(running)


def fake_ioctls(monkeypatch, answers):
    """Gives the pty what only real ports have. Returns the list of the requests that were answered."""
    real, asked = fcntl.ioctl, []

    def ioctl(fd, request, *arguments):
        if request not in answers:
            return real(fd, request, *arguments)
        asked.append((request, int.from_bytes(arguments[0][:4], "little")))
        return answers[request]

    monkeypatch.setattr(fcntl, "ioctl", ioctl)
    return asked


MODEM = dict.fromkeys((termios.TIOCMGET, termios.TIOCMBIS, termios.TIOCMBIC), bytes(4))


def test_a_board_that_resets_on_opening_gets_nothing_before_its_greeting(bench, monkeypatch):
    asked = fake_ioctls(monkeypatch, MODEM)
    monkeypatch.setattr(links, "_BOOT_S", 60)
    board = bench.plug("adalight")
    [running] = bench.start({"protocol": "adalight"})
    wait_for(lambda: (termios.TIOCMGET, 0) in asked, "the port to open")
    os.write(board.master, b"booting Ad")
    time.sleep(0.2)
    assert board.wire() == []
    os.write(board.master, b"a\r\n")
    bench.show(running)
    assert (termios.TIOCMBIS, termios.TIOCM_DTR) in asked


def test_a_board_that_never_greets_is_used_all_the_same(bench, monkeypatch):
    fake_ioctls(monkeypatch, MODEM)
    monkeypatch.setattr(links, "_BOOT_S", 0.05)
    bench.plug("tpm2")
    bench.show(*bench.start({"protocol": "tpm2"}))


def test_an_esp_behind_a_uart_chip_has_dtr_and_rts_released(bench, monkeypatch):
    asked, real_open = fake_ioctls(monkeypatch, MODEM), os.open
    bench.plug("awa")
    adapter = str(bench.path.with_name("ttyUSB0"))
    monkeypatch.setattr(os, "open", lambda path, *rest: real_open(bench.path if path == adapter else path, *rest))
    bench.show(*bench.start({"protocol": "awa", "device": adapter}))
    assert asked == [(termios.TIOCMBIC, termios.TIOCM_DTR), (termios.TIOCMBIC, termios.TIOCM_RTS)]


def test_an_adapter_that_quietly_runs_slower_is_a_fault(bench, monkeypatch):
    fake_ioctls(monkeypatch, {0x802C542A: bytes(40) + (1_000_000).to_bytes(4, "little")})
    bench.plug("awa")
    with pytest.raises(Fault, match="cannot run at 2,000,000 baud"):
        port.open_port(str(bench.path), 2_000_000, dtr=True, rts=True)


@pytest.mark.parametrize(
    ("outputs", "key", "words"),
    [
        ([{}], "protocol", "adalight, awa, tpm2, pixelblaze"),
        ([{"protocol": "awa", "device": None}], "device", "needs a device"),
        ([{"protocol": "awa", "device": "COM3"}], "device", "no full path"),
        ([{"protocol": "adalight", "baud": 1200, "pixels": 1}], "baud", "bootloader"),
        ([{"protocol": "adalight", "baud": 9600, "pixels": 300}], "pixels", "raise baud"),
        ([{"protocol": "awa", "pixels": 4097}], "pixels", "4096"),
        ([{"protocol": "tpm2", "lane": 2}], "lane", "one output"),
        ([{"protocol": "awa"}, {"protocol": "awa"}], "device", "Another data line"),
        ([lane(1, baud=115_200)], "baud", "2,000,000"),
        ([lane(1, pixels=1201, chip="sk6812rgbw")], "pixels", "1200"),
        ([lane(None), lane(1)], "lane", "lane 1"),
        ([lane(2), {"protocol": "awa"}], "protocol", "another protocol"),
        ([lane(number, pixels=1600) for number in range(1, 65)], "pixels", "another port"),
        ([{"protocol": "adalight", "chip": "gds5908"}], "chip", "commands before each frame"),
        ([{"protocol": "tpm2", "chip": "sk6812rgbw"}], "chip", "4 colours"),
        ([{"protocol": "awa", "chip": "ucs8903"}], "chip", "16-bit"),
        ([{"protocol": "awa", "inverted": True}], "chip", "inverted"),
        ([{"protocol": "awa", "chip": "gds3828"}], "chip", "832 ns long, not 850–950"),
        ([lane(1, chip="gs8208")], "chip", "version 2 makes a 0's pulse 234 ns"),
    ],
)
def test_check_refuses_what_cannot_work(outputs, key, words):
    with pytest.raises(BadSettings) as bad:
        plan(*outputs)
    problem = bad.value.problems[0]
    assert problem.key.endswith(f".{key}")
    assert words in f"{problem.cause} {problem.remedy}"
    assert key != "chip" or 'protocol = "pixelnode"' in problem.remedy


@pytest.mark.parametrize(
    ("keys", "codes", "pulses"),
    [
        ({"protocol": "awa"}, [], (312, 832, 1250)),
        ({"protocol": "awa", "chip": "3838"}, ["firmware_timing_unknown"], (312, 832, 1250)),
        ({"protocol": "awa", "chip": "sk6812rgbw"}, ["firmware_rgbw"], (312, 728, 1250)),
        ({"protocol": "adalight", "pixels": 85}, ["firmware_timing_unknown"], None),
        ({"protocol": "adalight", "pixels": 86}, ["firmware_timing_unknown", "firmware_buffer"], None),
        (
            {"protocol": "tpm2", "chip": "gs8208", "pixels": 900},
            ["firmware_timing_unknown", "firmware_buffer", "slow_refresh"],
            None,
        ),
        (lane(1, chip="3838"), [], (300, 700, 1250)),
        (lane(1, chip="3838", pixels=241), ["expander_version"], (300, 700, 1250)),
        (lane(1, chip="sm16703"), ["firmware_timing"], (234, 859, 1250)),
        (lane(1), ["firmware_timing"], (300, 700, 1250)),
    ],
)
def test_check_warns_of_what_it_cannot_know(keys, codes, pulses):
    driver = plan(keys)[0].driver
    assert ([each.code for each in driver.warnings], driver.pulses) == (codes, pulses)


def test_rgbw_over_awa_names_the_first_firmware_that_takes_it():
    [warning] = plan({"protocol": "awa", "chip": "sk6812rgbw"})[0].driver.warnings
    assert "HyperSerialPico 11 or later" in warning.remedy


@pytest.mark.parametrize(
    ("outputs", "most"),
    [
        ([{"protocol": "adalight"}], 108),
        ([{"protocol": "tpm2"}], 125),
        ([{"protocol": "adalight", "baud": 1_000_000}], 1067),
        ([{"protocol": "tpm2", "baud": 1_000_000}], 1067),
        ([{"protocol": "awa"}], 1067),
        ([lane(1)], 1063),
        ([lane(number) for number in range(1, 9)], 232),
    ],
)
def test_the_documented_pixels_run_at_30_fps_and_no_more_do(outputs, most):
    rates = [plan(*(keys | {"pixels": pixels} for keys in outputs))[0].max_fps for pixels in (most, most + 1)]
    assert rates[0] >= 30 > rates[1]


def test_doctor_tells_a_port_from_what_is_missing_or_no_port(bench, tmp_path):
    bench.plug("awa")
    for path, codes in ((bench.path, []), (tmp_path / "gone", ["device_missing"]), (tmp_path, ["wrong_device"])):
        assert [each.code for each in plan({"protocol": "awa", "device": str(path)})[0].driver.examine()] == codes


@pytest.mark.parametrize(("gid", "remedy"), [(20, "usermod"), (0, "60-pixelnode.rules")])
def test_a_denied_port_gets_the_remedy_for_its_group(gid, remedy, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("pathlib.Path.stat", lambda path: SimpleNamespace(st_gid=gid))  # not every user may chown
        finding = port.explain("/dev/ttyUSB0", OSError(errno.EACCES, ""))
    assert remedy in finding.remedy


def test_ports_are_listed_under_the_name_that_survives_replugging(tmp_path, monkeypatch):
    (tmp_path / "usb-Pico").symlink_to("/dev/ttyACM7")
    pico = SimpleNamespace(device="/dev/ttyACM7", name="ttyACM7", vid=0x2E8A, pid=10, manufacturer=None, product="Pico")
    monkeypatch.setattr(port, "_STABLE_NAMES", tmp_path)
    monkeypatch.setattr("serial.tools.list_ports.comports", lambda: [pico])
    assert SerialDriver.devices() == {str(tmp_path / "usb-Pico"): "Pico (USB 2e8a:000a, ttyACM7)"}
