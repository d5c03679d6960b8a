"""The `ftdi` driver through unmodified pyftdi and pyusb, down to what the chips make of pin D1."""

import random
import subprocess
import sys
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyftdi.usbtools import UsbTools

from node.tools.doctor.devices import unassigned
from node.tools.doctor.visit import Visit
from outputs._native import Output
from outputs.chips import CHIPS, SINGLE_WIRE_CHIPS
from outputs.driver import Wiring
from outputs.drivers import ftdi_usb
from outputs.drivers.ftdi import FtdiDriver
from outputs.findings import Refusal
from outputs.thread import DeviceThread, Lane
from tests.support import usb_bus
from tests.support.clocked import CLOCKED_CHIPS, as_shown, levels
from tests.support.encoders import build_encoder
from tests.support.strip import random_picture
from tests.support.waiting import wait_for

FIRST_CHIPS = ["gds3828", "3838", "gs8208", "yx1903d", "gds5908"]


@pytest.fixture
def bus(monkeypatch):
    bus = usb_bus.Bus()
    monkeypatch.setattr(usb_bus, "backend", usb_bus.Backend(bus.call))
    monkeypatch.setattr(UsbTools, "BACKENDS", (usb_bus.__name__,))
    return bus


def driver_for(device, chip=CHIPS["gs8208"], pixels=10):
    return FtdiDriver(Wiring(chip, pixels, device=device))


class Strip(Lane):
    def __init__(self, device, chip=CHIPS["gs8208"], pixels=10):
        driver = driver_for(device, chip, pixels)
        self.chip, self._channels = chip, chip.colours * pixels
        output = Output(build_encoder(driver.waveform, pixels), [(0, self._channels)], chip.refresh_ms)
        super().__init__(device, driver, output)
        self._thread = DeviceThread()
        self._thread.serve([self])

    def lights(self, channel):
        """Waits until a new picture leaves by `channel`, and returns its burst."""
        picture = random.Random(f"{self.name} {self.output.counts().sent} {len(channel.bursts)}").randbytes(
            self._channels
        )
        self.output.show(bytearray(picture))

        def shown():
            bursts = channel.bursts[-1:]
            return bursts and bursts[0].latched(self.chip).rgb[:: self.chip.bits // 8] == picture and bursts[0]

        return wait_for(shown, lambda: f"{self.name} to light ({self.fault})")

    def faults(self):
        return wait_for(lambda: self.fault, "a fault")

    def end(self):
        self._thread.serve([])
        self._thread.join(30)


@pytest.fixture
def play(bus):
    strips = []

    def play(*arguments):
        strips.append(Strip(*arguments))
        return strips[-1]

    yield play
    for strip in strips:
        strip.end()
    assert not bus.handles, "a USB handle was left open"


@pytest.mark.parametrize("chip", FIRST_CHIPS)
def test_1024_pixels_are_one_usb_write_in_spec_and_within_30_fps(chip, bus, play):
    [channel] = bus.add("ft232h").channels
    burst = play("ftdi://ftdi:232h/1", CHIPS[chip], 1024).lights(channel)
    assert burst.wire_s < 1 / 30 - 0.001
    assert len(burst.commands) == 1
    assert channel.base_hz == 60e6


@pytest.mark.parametrize("chip", [name for name in SINGLE_WIRE_CHIPS if name not in FIRST_CHIPS])
def test_every_other_chip_gets_its_waveform_and_its_idle_level(chip, bus, play):
    [channel] = bus.add("ft232h").channels
    strip = play("ftdi:///1", CHIPS[chip])
    strip.lights(channel)
    strip.end()
    assert not any(channel.bursts[-1].latched(strip.chip).rgb)
    assert channel.level == strip.chip.idle_high, "the pin stays driven after shutdown"


@pytest.mark.parametrize(
    "chip", [CHIPS["gds5908"], CHIPS["tm1814"], replace(CHIPS["ucs8904"], idle_high=True)], ids=lambda chip: chip.name
)
def test_a_frame_too_long_for_one_command_is_split_only_where_the_line_is_idle(chip, bus, play):
    [channel] = bus.add("ft232h").channels
    assert len(play("ftdi:///1", chip, 6000).lights(channel).commands) > 1


@pytest.mark.parametrize("pixels", [10, 500], ids=["smaller than the FIFO", "larger"])
def test_no_frame_waits_in_the_fifo_behind_another(pixels, bus, play):
    channel = bus.add("ft2232h").channels[0]
    strip = play("ftdi:///1", CHIPS["gs8208"], pixels)
    while len(channel.bursts) < 20 and not strip.fault:
        strip.output.show(bytearray(3 * pixels))
    # The median, as a thread that loses the processor just before its write makes that one frame late.
    assert sorted(burst.queued_s for burst in channel.bursts[:20])[10] < 0.0005


@pytest.mark.parametrize("model", ["ft2232h", "ft4232h"])
def test_both_channels_play_at_once_and_come_back_after_a_replug_that_another_adapter_never_notices(model, bus, play):
    dual, other = bus.add(model, "DUAL"), bus.add(model, "OTHER")
    a, b, bystander = play("DUAL/A"), play(f"ftdi://ftdi:{model}:DUAL/2", CHIPS["gds5908"]), play("other")
    bystander.lights(other.channels[0])
    requests = other.channels[0].requests
    for _ in range(2):
        a.lights(dual.channels[0])
        b.lights(dual.channels[1])
        dual.unplug()
        assert a.faults().code == b.faults().code == "device_missing"
        bystander.lights(other.channels[0])
        dual.plug()
    b.lights(dual.channels[1])
    a.end()
    b.lights(dual.channels[1])
    assert other.channels[0].requests == requests
    assert [each.owner for each in other.channels[1:]] == ["ftdi_sio"] * (len(other.channels) - 1)


def test_an_unplugged_adapter_is_logged_once(bus, play, caplog):
    adapter = bus.add("ft232h", "FT1")
    strip = play("FT1")
    strip.lights(adapter.channels[0])
    adapter.unplug()
    assert [strip.faults()] == strip.driver.examine(), "the same finding as when it is looked for again"
    assert len(caplog.records) == 1


def test_a_channel_in_use_is_left_alone(bus, play):
    [channel] = bus.add("ft232h", "FT1").channels
    first = play("FT1")
    first.lights(channel)
    requests = channel.requests
    assert play("ftdi:///1").faults().code == "device_busy"
    assert FtdiDriver.devices() == {"FT1/A": "FT232H, channel A"}
    assert driver_for("FT1").examine() == driver_for("ftdi:///1").examine() == []
    first.lights(channel)
    assert channel.requests == requests


def test_an_adapter_that_takes_no_data_is_a_fault_until_it_does(bus, play):
    adapter = bus.add("ft232h")
    strip = play("ftdi:///1")
    strip.lights(adapter.channels[0])
    adapter.flowing.clear()
    assert strip.faults().code == "device_stalled"
    adapter.flowing.set()
    strip.lights(adapter.channels[0])


@pytest.mark.parametrize(
    ("device", "code", "remedy"),
    [
        ("GONE", "device_missing", "USB cable"),
        ("ftdi://ftdi:4232h/1", "device_missing", "USB cable"),
        ("DMX", "wrong_device", "FT232H"),
        ("ONE/B", "wrong_device", "channel A"),
        ("ftdi:///1", "device_ambiguous", "doctor"),
    ],
)
def test_a_wrong_adapter_gets_its_remedy_from_run_and_from_doctor(device, code, remedy, bus, play):
    adapters = [bus.add("ft232r", "DMX"), bus.add("ft232h", "ONE"), bus.add("ft2232h", "TWO")]
    fault = play(device).faults()
    assert fault.code == code
    assert remedy in fault.remedy
    assert driver_for(device).examine() == [fault]
    assert {channel.owner for adapter in adapters for channel in adapter.channels} == {"ftdi_sio"}


@pytest.mark.parametrize("device", ["FT1", "ftdi:///1"])
def test_an_adapter_that_this_user_may_not_open_names_the_udev_rule(device, bus, play):
    bus.add("ft232h", "FT1").permitted = False
    fault = play(device).faults()
    assert "udev" in fault.remedy
    assert driver_for(device).examine() == [fault]


def test_someone_elses_adapter_does_not_hide_ours(bus, play):
    bus.add("ft232h", "THEIRS").permitted = False
    play("OURS").lights(bus.add("ft232h", "OURS").channels[0])


def test_doctor_with_no_file_tells_of_an_adapter_that_it_may_not_open(bus):
    bus.add("ft232h", "FT1").permitted = False
    assert "device_denied" in [each.finding.code for each in unassigned(Visit(None))]


def test_missing_libusb_says_what_to_install(play, monkeypatch, tmp_path):
    monkeypatch.setattr(ftdi_usb, "SYSFS", tmp_path)
    monkeypatch.setattr(usb_bus, "backend", None)
    fault = play("FT1").faults()
    assert "apt install libusb" in fault.remedy
    assert driver_for("FT1").examine() == [fault]
    assert FtdiDriver.devices() == {}
    (tmp_path / "1-1").mkdir()
    (tmp_path / "1-1/idVendor").write_text("0403\n")
    (tmp_path / "1-1/bcdDevice").write_text("0900\n")
    assert "libusb_missing" in [each.finding.code for each in unassigned(Visit(None))]


def test_a_full_speed_link_gets_a_warning(bus):
    bus.add("ft232h", speed=2)
    assert [each.code for each in driver_for("ftdi:///1").examine()] == ["usb_slow"]


def test_each_device_that_doctor_lists_lights_its_own_channel(bus, play):
    bus.add("ft232r", "DMX")
    adapters = [bus.add("ft4232h", "QUAD"), bus.add("ft232h"), bus.add("ft232h", "TWIN"), bus.add("ft232h", "TWIN")]
    devices = list(FtdiDriver.devices())
    assert devices == ["QUAD/A", "QUAD/B", "ftdi://ftdi::2/1", "ftdi://ftdi::3/1", "ftdi://ftdi::4/1"]
    for device, channel in zip(devices, [each for adapter in adapters for each in adapter.channels[:2]], strict=True):
        play(device).lights(channel)


def test_a_url_may_give_numbers_and_a_usb_address(bus, play):
    bus.add("ft2232h")
    adapter = bus.add("ft2232h")
    play(f"ftdi://0x403:0x6010:1:{adapter.address:x}/2").lights(adapter.channels[1])


@pytest.mark.parametrize(
    ("device", "words"),
    [
        (None, "needs a device"),
        ("/dev/ttyUSB0", "serial number"),
        ("ftdi:///?", "doctor"),
        ("ftdi://ftdi:232r/1", "names no FT232H"),
        ("ftdi://ftdi:232h/2", "one channel"),
        ("ftdi://ftdi:4232h/3", "no MPSSE"),
        ("FT1/d", "no MPSSE"),
    ],
)
def test_a_device_that_can_never_work_is_refused(device, words):
    with pytest.raises(Refusal, match=words):
        driver_for(device)


@given(st.lists(st.sampled_from(["ftdi://", "ftdi", ":", "/", "232h", "0x1", "2", "B"]) | st.text(max_size=2)))
def test_any_text_is_a_device_or_is_refused(parts):
    try:
        driver_for("".join(parts))
    except Refusal as refusal:
        assert refusal.key == "device"


def test_checking_settings_loads_no_usb_library():
    code = """import sys
from outputs.chips import CHIPS, SINGLE_WIRE_CHIPS
from outputs.driver import Wiring
from outputs.drivers import load
load("ftdi")(Wiring(CHIPS["gs8208"], 1, device="FT1"))
assert not {"usb", "pyftdi"} & set(sys.modules)"""
    subprocess.run([sys.executable, "-c", code], check=True)


@pytest.mark.parametrize(("chip", "pixels"), [*((chip, 40) for chip in CLOCKED_CHIPS), ("hd108", 8200)])
def test_a_clocked_chips_frame_is_one_usb_write_on_its_clock(chip, pixels, bus, play):
    [channel] = bus.add("ft232h").channels
    strip, picture = play("ftdi:///1", CHIPS[chip], pixels), random_picture(pixels)
    wait_for(lambda: channel.bursts, "black")
    strip.output.show(bytearray(picture))
    burst = wait_for(
        lambda: next((each for each in channel.bursts if each.commands != channel.bursts[0].commands), None),
        "the picture",
    )
    assert levels(chip, b"".join(burst.commands), pixels) == as_shown(chip, picture)
    assert burst.clock_hz == {"ws2801": 1e6, "lpd8806": 2e6, "p9813": 1e6}.get(chip, 3.75e6)
