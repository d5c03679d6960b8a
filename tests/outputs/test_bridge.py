"""The node's side of our own bridge, against a model. tests/system/test_firmware.py runs the firmware itself."""

import itertools
import json
import threading
import time
from dataclasses import replace

import pytest

from node.cli import linktest, main
from node.engine.outputs import Outputs
from node.settings.plan import compile_text
from outputs.chain import latch
from outputs.chip import Window
from outputs.chips import CHIPS, SINGLE_WIRE_CHIPS
from outputs.drivers.serial import bridge_link
from outputs.findings import Refusal
from tests.support.devices.bridge import Board
from tests.support.lanes import NO_REPEATS_MS, BridgeLane, Running, drivers
from tests.support.waiting import wait_for

PATH = "/dev/ttyACM0"


@pytest.fixture
def board(tmp_path):
    board = Board(tmp_path / "ttyPICO")
    yield board
    board.unplug()


@pytest.fixture
def patient(monkeypatch):
    monkeypatch.setattr(bridge_link, "PATIENCE_MS", 30_000)


@pytest.fixture
def running(board):
    running = Running()
    yield running
    running.close()


@pytest.fixture
def start(board, running):
    def start(*numbers, pixels=100, refresh_ms=NO_REPEATS_MS, until=lambda lane: lane.sent):
        planned = drivers(board.path, dict.fromkeys(numbers, ("gs8208", pixels)))
        lanes = running.add([BridgeLane(each, refresh_ms) for each in planned])
        wait_for(lambda: all(map(until, lanes)), "the lanes to start")
        return lanes

    return start


def wait_until_shown(board, lane, picture):
    wait_for(lambda: board.wire(lane.number)[-1:] == [picture], f"lane {lane.number}'s picture")


def assert_in_spec(driver):
    chip, (zero_ns, one_ns, period_ns) = driver.wiring.chip, driver.pulses
    bits = f"{int.from_bytes(chip.header() + bytes([0x35]) * chip.pixel_bytes):0{8 * chip.frame_bytes(1)}b}"
    highs = [one_ns if bit == "1" else zero_ns for bit in bits]
    pulses = [(high, period_ns - high) for high in highs[:-1]] + [(highs[-1], 1000 * driver.timing.reset_us)]
    assert [frame.data for frame in latch(chip, pulses)] == [bytes([0x35]) * chip.pixel_bytes]


@pytest.mark.parametrize("fastest", [False, True])
def test_every_chip_gets_a_timing_and_any_two_share_one_that_suits_both_or_are_refused(fastest):
    for first, second in itertools.combinations_with_replacement(SINGLE_WIRE_CHIPS, 2):
        try:
            pair = drivers(PATH, {1: (first, 1), 2: (second, 1)}, fastest=fastest)
        except Refusal as refusal:
            assert first != second
            assert f"the {first} on lane 1 and the {second} on lane 2" in refusal.cause
        else:
            assert pair[0].timing == pair[1].timing
            for driver in pair:
                assert_in_spec(driver)


def test_the_frame_rate_is_the_wires_until_usb_is_slower():
    def fps(lanes, pixels=1024):
        return 1 / drivers(PATH, dict.fromkeys(range(1, lanes + 1), ("3838", pixels)))[0].frame_s

    assert fps(1) == fps(4) > 30
    assert 18 < fps(8) < 500_000 / (8 * 3072)
    assert fps(8, 600) > 30


@pytest.mark.parametrize(
    ("outputs", "keys", "key", "words"),
    [
        ({1: ("gds5908", 1), 2: ("gs8208", 1)}, {}, "chip", "share one timing"),
        ({1: ("gs8208", 1), None: ("gs8208", 1)}, {}, "lane", "lane 1 of this device too"),
        ({9: ("gs8208", 1)}, {}, "lane", "8 lanes"),
        ({1: ("gs8208", 3073)}, {}, "pixels", "3072"),
        ({1: ("gs8208", 1)}, {"baud": 115_200}, "baud", "no baud rate"),
        ({1: ("gs8208", 1)}, {"device": None}, "device", "needs a device"),
        ({1: (replace(CHIPS["3838"], period_ns=Window(7000)), 1)}, {}, "chip", "cannot make"),
    ],
)
def test_check_refuses_what_a_bridge_cannot_do(outputs, keys, key, words):
    with pytest.raises(Refusal, match=words) as refusal:
        drivers(PATH, outputs, **keys)
    assert refusal.value.key == key


def test_only_a_changed_lane_crosses_usb_and_it_waits_for_no_other(board, start):
    busy, quiet = start(2, 7, pixels=1024)
    before = board.bytes_received
    wait_until_shown(board, busy, busy.show(1))
    assert 3072 < board.bytes_received - before < 3072 * 1.05
    assert board.plays[-1][7] == quiet.black


def test_lanes_whose_frames_come_together_leave_together(board, start):
    lanes = start(*range(1, 9))
    plays = []
    for seed in range(20):
        before = len(board.plays)
        for lane, picture in [(lane, lane.show(seed)) for lane in lanes]:
            wait_until_shown(board, lane, picture)
        plays.append(len(board.plays) - before)
    assert min(plays) == 1, "only a thread that the system holds up may miss the others"


@pytest.mark.usefixtures("patient")
def test_lanes_that_are_out_of_step_share_the_next_frame_and_queue_nothing(board, start):
    first, second = start(1, 2)
    board.wire_held, before = True, len(board.plays)
    under_way = first.show(1)
    wait_for(lambda: board.shown[0][0] == under_way, "its show")
    late, newest = second.show(1), [first.show(seed) for seed in range(2, 9)][-1]
    board.wire_held = False
    wait_until_shown(board, first, newest)
    assert board.plays[before:] == [{1: under_way, 2: second.black}, {1: newest, 2: late}]


def test_a_quiet_lanes_repeats_take_no_turn_from_a_stream_on_another(board, start):
    [quiet], [busy] = start(1, refresh_ms=130), start(2)
    repeats_before, received_before = quiet.sent, board.lanes_received.count(1)
    for seed in itertools.takewhile(lambda _: quiet.sent < repeats_before + 8, range(5000)):
        wait_until_shown(board, busy, busy.show(seed))
    assert board.lanes_received.count(1) - received_before < 6
    received = board.lanes_received.count(1)
    wait_for(lambda: board.lanes_received.count(1) > received + 1, "its own repeats, once the stream has ended")


def test_one_thread_serves_all_lanes_and_ends_them_in_one_black_frame_and_frees_the_port(board, running, start):
    before = set(threading.enumerate())
    lanes = start(*range(1, 9))
    assert len(set(threading.enumerate()) - before) == 1
    for lane in lanes:
        wait_until_shown(board, lane, lane.show(1))
    plays = len(board.plays)
    running.close()
    assert board.plays[plays:] == [{lane.number: lane.black for lane in lanes}]
    with bridge_link.connect(str(board.path)):
        pass


@pytest.mark.usefixtures("patient")
@pytest.mark.parametrize("renamed", [False, True], ids=["same name", "another name of the port"])
@pytest.mark.parametrize(
    ("after", "last_of_the_old"),
    [({2: 20}, b"\xff"), ({2: 5}, b"\0"), ({2: 10, 3: 10}, b"\xff"), ({}, b"\0")],
    ids=["longer", "shorter", "one more", "one less"],
)
def test_a_save_keeps_the_port_open_and_the_other_lanes_lit(board, after, last_of_the_old, renamed):
    def plan(others, device, running=None):
        keys = 'driver = "serial"\nprotocol = "pixelnode"\nchip = "gs8208"\n'
        text = "".join(
            f'[[outputs]]\nname = "o{lane}"\n{keys}device = "{device}"\nlane = {lane}\npixels = {pixels}\n'
            for lane, pixels in ({1: 10} | others).items()
        )
        return compile_text(text, running=running)

    def shows_white(others):
        white = {lane: b"\xff" * 3 * pixels for lane, pixels in ({1: 10} | others).items()}
        wait_for(lambda: board.plays[-1:] == [white], "white on every lane")

    first = plan({2: 10}, board.path)
    outputs = Outputs(first)
    for lane in outputs.lanes:
        lane.output.show(bytearray(b"\xff" * first.space.size))
    with outputs.playing():
        shows_white({2: 10})
        second = plan(after, board.path.resolve() if renamed else board.path, first)
        outputs.replan(second, bytearray(b"\xff" * second.space.size))
        shows_white(after)
        assert set(board.wire(1)) == {b"\xff" * 30}
        assert [frame for frame in board.wire(2) if len(frame) == 30][-1] == last_of_the_old * 30
        assert (board.queries, [lane.fault for lane in outputs.lanes if lane.fault]) == (1, [])


@pytest.mark.parametrize("victim", ["frame", "show", "answer"])
def test_the_closing_black_leaves_even_if_a_message_is_damaged(board, running, start, victim):
    [lane] = start(1)
    wait_until_shown(board, lane, lane.show(1))
    wait_for(lambda: lane.sent == 2, "the answer")
    chances = [None] * (2 if victim == "answer" else 1)

    def spoil(data):
        hit = chances and (victim == "answer" or (len(data) > 100) == (victim == "frame"))
        return chances.pop() or data[:-2] if hit else data

    setattr(board, "spoil_answer" if victim == "answer" else "spoil", spoil)
    running.close()
    assert (chances, lane.fault, board.wire(1)[-1]) == ([], None, lane.black)


def test_the_boards_errors_are_told_once_and_not_those_of_earlier_programs(board, start):
    board.damaged = 40
    first, second = start(1, 2)
    assert first.driver.warnings == []
    board.damaged += 3
    wait_until_shown(board, second, second.show(1))
    [warning] = wait_for(lambda: first.driver.warnings, "a warning")
    assert (warning.code, second.driver.warnings) == ("link_errors", [])
    assert ": 3 since" in warning.message


def test_a_damaged_frame_is_not_mistaken_for_an_old_one_with_its_tag(board, start):
    answer, damage = board._answer, iter([100])

    def answer_with_old_tags():
        if not board.damaged:
            board._tags = [(board._answered + 1) % 65536] * 8
        answer()

    board._answer = answer_with_old_tags
    board.spoil = lambda data: data[: next(damage, None)] if len(data) > 100 else data
    [lane] = start(1)
    assert (board.damaged, board.wire(1)) == (1, [lane.black])


def test_a_link_that_damages_every_frame_is_a_fault(board, start):
    board.spoil = lambda data: data[:100]
    [lane] = start(1, until=lambda lane: lane.fault)
    assert lane.fault.code in ("link_broken", "device_stalled")
    assert board.plays == []


@pytest.mark.parametrize(
    ("change", "code"),
    [
        ({"version": 2}, "firmware_version"),
        ({"spoil_answer": lambda _: b""}, "device_stalled"),
        ({"spoil_answer": lambda _: b"Ada\n\0>>> " * 50}, "device_stalled"),
    ],
)
def test_other_firmware_is_a_fault_on_every_lane_that_says_how_to_flash_ours(board, start, change, code):
    vars(board).update(change)
    for lane in start(*range(1, 9), until=lambda lane: lane.fault and lane.fault.code == code):
        assert "BOOTSEL" in lane.fault.remedy
    assert board.lanes_received == []


@pytest.mark.parametrize(("harm", "cure"), [("unplug", "plug"), ("stall", "resume")])
def test_all_lanes_fail_and_come_back_with_their_newest_pictures(board, start, harm, cure):
    lanes = start(1, 2, 3, refresh_ms=130)
    getattr(board, harm)()
    wait_for(lambda: all(lane.fault for lane in lanes), "faults")
    pictures = [lane.show(1) for lane in lanes]
    getattr(board, cure)()
    for lane, picture in zip(lanes, pictures, strict=True):
        wait_until_shown(board, lane, picture)
    wait_for(lambda: not any(lane.fault for lane in lanes), "recovery")


class TestLinktest:
    @pytest.fixture(autouse=True)
    def _short(self, monkeypatch):
        monkeypatch.setattr(linktest, "_TEST_S", 0.2)

    @pytest.mark.usefixtures("patient")
    def test_it_measures_the_link_and_lights_nothing(self, board, capsys):
        board.spoil = lambda data: time.sleep(len(data) / 200_000) or data
        assert main(["linktest", str(board.path), "--json"]) == 0
        result = json.loads(capsys.readouterr().out)
        assert 0 < result["bytes_per_s"] <= 200_000
        assert result["link_fps"]["8"] <= 200_000 / (8 * 3072)
        assert (result["damaged"], board.lanes_received) == (0, [])
        assert main(["linktest", str(board.path)]) == 0
        assert "less than the 500 KB/s" in capsys.readouterr().out

    def test_it_fails_on_a_link_that_damages_messages(self, board, capsys):
        board.spoil = lambda data: data[:9000]
        assert main(["linktest", str(board.path)]) == 1
        assert "USB cable" in capsys.readouterr().err

    def test_it_says_why_it_cannot_measure(self, board, capsys):
        board.version = 2
        for device, words in [(board.path, "version 2"), (board.path.with_name("none"), "does not exist")]:
            assert main(["linktest", str(device)]) == 1
            assert words in capsys.readouterr().err


def test_firmware_that_cannot_delay_a_lane_is_named_as_too_old(board, running):
    board.knows_delays = False
    [lane] = running.add([*map(BridgeLane, drivers(board.path, {1: ("yx1903d", 4)}, delay_bytes=3))])
    wait_for(lambda: lane.fault, "the fault")
    assert (lane.fault.code, "too old" in lane.fault.message) == ("firmware_version", True)
