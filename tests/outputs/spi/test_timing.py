"""The clock check: on a simulated clock with simulated load, then in the real node on the stand-in device."""

import itertools
import random
from types import SimpleNamespace

import pytest

from outputs.drivers.spi import advice, timing
from outputs.drivers.spi.controller import UNKNOWN, detect
from tests.support.process import Node, Ports
from tests.support.strip import Strip
from tests.support.waiting import wait_for

CLOCK_HZ = 500e6 / 150


@pytest.fixture
def measure(monkeypatch):
    """Times a wire whose transfers take `stretches` times their plan, in turn, and end `late_s(now)` late."""
    clock = SimpleNamespace(now_s=0.0)

    def sleep(seconds):
        clock.now_s += seconds

    monkeypatch.setattr(timing, "time", SimpleNamespace(perf_counter=lambda: clock.now_s, sleep=sleep))

    def measure(*stretches, late_s=lambda now_s: 0.0001, clock_hz=CLOCK_HZ):
        stretch = itertools.chain(stretches, itertools.repeat(stretches[-1]))

        def send_idle(length):
            sleep(next(stretch) * 8 * length / clock_hz)
            sleep(late_s(clock.now_s))

        return timing.measure(send_idle, clock_hz, 4096)

    measure.clock = clock
    return measure


def test_no_load_makes_a_right_clock_look_wrong(measure, board):
    board("pi4")
    chance, pi_4 = random.Random(1), detect("/dev/spidev0.0")
    loads = [
        lambda now_s: chance.uniform(0, 0.005),
        lambda now_s: chance.expovariate(2000),
        lambda now_s: chance.choice((0.0001, 0.0051)),  # another thread has the GIL
        lambda now_s: 0.005,
        lambda now_s: -now_s % 0.004,  # woken only at the scheduler's tick
        lambda now_s: -now_s % 0.001,
    ]
    for load, clock_hz, _ in itertools.product(loads, (CLOCK_HZ, 500e6 / 120, 500e6 / 60), range(200)):
        assert advice.from_timing(measure(1, late_s=load, clock_hz=clock_hz), pi_4, clock_hz) is None


@pytest.mark.parametrize(
    ("stretch", "code", "line"),
    [
        (2.5, "spi_clock_wrong", "core_freq_min=500"),
        (CLOCK_HZ / 3e6, "spi_clock_wrong", "source_clock_hz = 24_000_000"),
        (CLOCK_HZ / 4e6, "spi_clock_wrong", "update the kernel"),
        (9 / 8, "spi_no_dma", "dtparam=spi=on"),
    ],
)
def test_a_wrong_clock_is_named_though_two_transfers_are_held_up(stretch, code, line, measure, board):
    delays = iter([0.003, 0.004, 0.0001, 0.002])
    finding = advice.from_timing(measure(stretch, late_s=lambda now_s: next(delays, 0.0001)), UNKNOWN, CLOCK_HZ)
    assert (finding.code, line in finding.remedy) == (code, True)


@pytest.mark.parametrize(("name", "drop"), [("pi3", 1.6), ("pi4", 2.5)])
@pytest.mark.parametrize("busy_transfers", [0, 6])
def test_a_core_clock_that_drops_is_noticed_in_docker(name, drop, busy_transfers, measure, board):
    board(name, docker=True)
    finding = advice.from_timing(measure(*[1] * busy_transfers, drop), detect("/dev/spidev0.0"), CLOCK_HZ)
    assert finding.code == "spi_clock_scales"


@pytest.mark.parametrize("stretch", [1, 2.5, 10])
def test_the_check_is_brief_however_slow_the_clock(stretch, measure):
    measure(stretch)
    assert measure.clock.now_s < 0.25


def lit_with(strip, folder, **keys):
    """The findings and the log of a node that has lit the strip."""
    with Node(Ports.free().loopback_settings() + strip.settings(**keys), folder) as node:
        wait_for(strip.device.transfers, "a frame")
        return {finding["code"] for finding in node.status()["findings"]}, node.log()


@pytest.mark.parametrize(
    ("device", "code", "words"),
    [
        ({"source_hz": 50_000_000}, "spi_clock_wrong", "source_clock_hz = 50_000_000"),
        ({"idle_hz": 200_000_000}, "spi_clock_wrong", "core_freq_min="),
        ({"dma": False}, "spi_no_dma", "without DMA"),
    ],
)
def test_the_node_lights_all_the_same_and_tells_once_what_it_measured(device, code, words, tmp_path):
    def noticed():
        codes, log = lit_with(Strip(tmp_path, pixels=10, **device), tmp_path, source_clock_hz=500_000_000)
        assert log.count("spidev0.0: ") == len(codes)
        return codes == {code} and words in log

    # A busy machine rightly gives no verdict.
    assert any(noticed() for _ in range(60))


@pytest.mark.parametrize(("chip", "level"), [("gds3828", 0x00), ("tm1814", 0xFF)])
def test_the_check_keeps_the_line_idle_and_is_not_repeated(chip, level, tmp_path):
    strip = Strip(tmp_path, chip, 10, bufsiz=4096)
    with Node(Ports.free().loopback_settings() + strip.settings(), tmp_path) as node:
        wait_for(strip.device.transfers, "a frame")
        strip.device.unplug()
        wait_for(lambda: node.output(strip.name)["state"] == "fault", "the fault")
        wait_for(lambda: "spidev0.0 was unplugged, or does not respond." in node.log(), "its cause")
        strip.device.plug()
        wait_for(lambda: node.output(strip.name)["state"] == "ok", "the recovery")
    every = strip.device.transfers(idle_too=True)
    idle = [each for each in every if each.is_idle]
    assert {byte for each in idle for byte in each.data} == {level}
    assert every[: len(idle)] == idle
