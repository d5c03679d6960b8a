"""The image that `make firmware` builds, in an emulated Pico, fed by the real driver, judged at its pins."""

import itertools
import json
import subprocess
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import pytest

from node.cli import linktest, main
from node.settings.plan import compile_text
from outputs.chain import shown
from outputs.chip import Window
from outputs.chips import CHIPS
from outputs.drivers.serial import bridge_link
from tests.support.lanes import BridgeLane, Running, drivers
from tests.support.pico import Pico

CHECKOUT = Path(__file__).parents[2]


@pytest.fixture(scope="module")
def uf2():
    subprocess.run(["make", "firmware"], cwd=CHECKOUT, check=True, timeout=600)
    return CHECKOUT / "dist" / "pixelnode-bridge.uf2"


class Rig:
    def __init__(self, uf2, path):
        self.pico, self.path, self.running = Pico(uf2, path), path, Running()

    def start(self, outputs, **keys):
        """Returns when every lane's opening black has left."""
        return self.start_drivers(drivers(self.path, outputs, **keys))

    def start_drivers(self, planned):
        lanes = self.running.add([BridgeLane(driver) for driver in planned])
        self.pico.run_until(lambda: all(lane.sent or lane.fault for lane in lanes), "the first frames")
        self.pico.run(0.001)
        assert [lane.fault for lane in lanes] == [None] * len(lanes)
        return lanes

    def show(self, seed, *lanes):
        sent = {lane: lane.sent for lane in lanes}
        pictures = [lane.show(seed) for lane in lanes]
        self.pico.run_until(lambda: all(lane.sent > count for lane, count in sent.items()), f"picture {seed}")
        return pictures

    def stop(self):
        self.running.remove(*self.running.lanes)
        self.pico.run_until(lambda: self.running.has_ended, "the lanes to end")

    def pictures(self, lane):
        """Without repeats."""
        frames = self.pico.frames(lane.number, lane.chip)
        assert {frame.header for frame in frames} == {lane.chip.header()}
        return [picture for picture, _ in itertools.groupby(frame.rgb for frame in frames)]

    def starts_ns(self, lane):
        return self.pico.starts_ns(lane.number, lane.chip)


@pytest.fixture
def rig(uf2, tmp_path, monkeypatch):
    monkeypatch.setattr(bridge_link, "PATIENCE_MS", 80_000)  # the emulator is a hundred times slower than a Pico
    rig = Rig(uf2, tmp_path / "ttyPICO")
    yield rig
    rig.pico.close()
    rig.running.close()


@pytest.mark.parametrize("name", ["gds3828", "3838", "gs8208", "yx1903d", "gds5908"])
def test_a_lane_carries_1024_pixels_in_spec_and_as_check_says(rig, name):
    [lane] = rig.start({1: (name, 1024)})
    [picture] = rig.show(1, lane)
    assert rig.pictures(lane) == [lane.black, picture]

    planned, pulses = lane.driver.pulses, rig.pico.pulses(1, lane.chip)
    assert {high for _, high, _ in pulses} == {planned.zero_high_ns, planned.one_high_ns}
    assert {high + low for _, high, low in pulses if low < lane.chip.reset_ns} == {planned.period_ns}
    assert lane.driver.frame_s < 1 / 30
    assert not any(rig.pico.edges[1:]), "an unused lane moved"


def test_the_next_frame_arrives_while_this_one_plays_so_the_wire_alone_sets_the_rate(rig):
    [lane] = rig.start({1: ("gs8208", 1024)})
    sent, pictures = lane.sent, [lane.show(1)]

    def follow_up(data):
        if len(pictures) == 1:
            pictures.append(lane.show(2))
        return data

    rig.pico.spoil = follow_up
    rig.pico.run_until(lambda: lane.sent == sent + 2, "both pictures")
    assert rig.pictures(lane) == [lane.black, *pictures]
    first_ns, second_ns = rig.starts_ns(lane)[-2:]
    assert (second_ns - first_ns) / 1e9 == pytest.approx(lane.driver.frame_s, abs=50e-6)
    assert second_ns - first_ns < 1e9 / 30


def test_a_yx1903ds_backup_lane_leads_its_main_lane_by_24_bits(rig):
    text = f'[[outputs]]\nname = "a"\ndriver = "serial"\nprotocol = "pixelnode"\ndevice = "{rig.path}"\n'
    [output] = compile_text(f'{text}chip = "yx1903d"\npixels = 4\nlane = 1\n[outputs.backup]\nlane = 2').outputs
    main, backup = rig.start_drivers(output.drivers)
    _, picture = rig.show(1, main, backup)
    lead_bits = (rig.starts_ns(main)[-1] - rig.starts_ns(backup)[-1]) / output.driver.pulses.period_ns
    assert lead_bits == 24
    # Each lane has a picture of its own here, which tells the pin that the first chip takes.
    frames = [rig.pico.frames(lane.number, lane.chip)[-1] for lane in (main, backup)]
    assert shown(output.chip, 4, *frames, backup_lead_bits=lead_bits)[0] == picture[3:6]


def test_eight_lanes_of_different_chips_and_lengths_play_at_once_and_end_black(rig):
    names = ["gds3828", "3838", "gs8208", "yx1903d", "sk6812", "ws2812b", "gs8208", "gs8208"]
    lanes = rig.start(dict(enumerate(zip(names, [40, 1, 25, 25, 60, 7, 30, 31], strict=True), 1)))
    pictures = rig.show(1, *lanes)
    rig.stop()
    for lane, picture in zip(lanes, pictures, strict=True):
        assert rig.pictures(lane) == [lane.black, picture, lane.black]
        pulses = rig.pico.pulses(lane.number, lane.chip)
        assert {high + low for _, high, low in pulses if low < 1e4} == {lane.driver.pulses.period_ns}
    assert len({rig.starts_ns(lane)[-1] for lane in lanes}) == 1


def test_the_longest_lane_fits_in_the_boards_memory(rig):
    long, short = rig.start({1: ("gs8208", 3072), 8: ("gs8208", 1)})
    for lane, picture in zip((long, short), rig.show(1, long, short), strict=True):
        assert rig.pictures(lane) == [lane.black, picture]


def test_linktest_gets_its_answers_and_moves_no_pin(rig, monkeypatch, capsys):
    monkeypatch.setattr(linktest, "_TEST_S", 0.001)
    with ThreadPoolExecutor() as pool:
        command = pool.submit(main, ["linktest", str(rig.path), "--json"])
        rig.pico.run_until(command.done, "linktest")
    assert command.result() == 0
    assert json.loads(capsys.readouterr().out)["bytes_per_s"] > 0
    assert not any(rig.pico.edges)


def test_idle_high_rgbw_and_16_bit_chips_share_a_bridge(rig):
    lanes = rig.start({2: ("tm1814", 20), 5: ("ucs8904", 12), 8: ("ucs8903", 30)})
    for lane, picture in zip(lanes, rig.show(1, *lanes), strict=True):
        assert rig.pictures(lane) == [lane.black, picture]
    (raised_ns, _), (first_pulse_ns, _) = rig.pico.edges[1][:2]
    assert first_pulse_ns - raised_ns >= CHIPS["tm1814"].reset_ns


def test_the_node_sets_a_new_timing_without_a_restart(rig):
    lows = Window(1, 10_000)
    slow = replace(
        CHIPS["3838"],
        **{"zero_high_ns": Window(900, 1100), "one_high_ns": Window(3000, 3200), "period_ns": Window(6144, 6144)},
        **{"zero_low_ns": lows, "one_low_ns": lows},
    )
    for number, chip in enumerate([slow, CHIPS["gds5908"]], 1):
        [lane] = rig.start({number: (chip, 5)}, fastest=True)
        [picture] = rig.show(1, lane)
        rig.stop()
        assert rig.pictures(lane) == [lane.black, picture, lane.black]
    assert lane.driver.pulses == (240, 480, 832)


@pytest.mark.parametrize(
    "spoil",
    [
        lambda data: data[:90] + bytes([data[90] ^ 0x10]) + data[91:],
        lambda data: data[:90] + data[91:],
        lambda data: data[:90] + data[data.index(0, 90) + 1 :],
        lambda data: data[90:],
    ],
    ids=["a changed bit", "a lost byte", "its end cut off", "its start cut off"],
)
def test_a_damaged_frame_is_never_shown_but_counted_and_sent_again(rig, spoil):
    [lane] = rig.start({3: ("gs8208", 50)})
    once = [spoil]
    rig.pico.spoil = lambda data: once.pop()(data) if once and len(data) > 150 else data
    [picture] = rig.show(1, lane)
    assert not once
    assert [frame.rgb for frame in rig.pico.frames(3, lane.chip)] == [lane.black, picture]
    assert [warning.code for warning in lane.driver.warnings] == ["link_errors"]


def test_the_board_refreshes_its_last_whole_frame_when_the_node_goes_quiet_in_mid_frame(rig):
    [lane] = rig.start({1: ("gds5908", 30)})
    [picture] = rig.show(1, lane)
    cut = []
    rig.pico.spoil = lambda data: b"" if cut else cut.append(True) or data[:60]
    lane.show(2)
    rig.pico.run_until(lambda: cut, "half a frame")
    rig.pico.run(0.5)
    assert [frame.rgb for frame in rig.pico.frames(1, lane.chip)] == [lane.black, *[picture] * 4]
    assert all(130e6 < later - earlier < 160e6 for earlier, later in itertools.pairwise(rig.starts_ns(lane)[1:]))
