"""The SPI stand-in refuses and rounds as the kernel does: a lenient one would hide the driver's faults."""

import ctypes
import errno
import os
import struct
import time

import pytest

from tests.support.spidev import Spidev, library

WR_MAX_SPEED_HZ, MESSAGE_1 = 0x40046B04, 0x40206B00


@pytest.fixture
def device(tmp_path):
    return Spidev(tmp_path, source_hz=200_000_000, bufsiz=4096)


@pytest.fixture
def send(device):
    stand_in = ctypes.CDLL(library(), use_errno=True)
    with device.path.open("wb") as file:

        def ioctl(request, argument):
            if stand_in.ioctl(file.fileno(), ctypes.c_ulong(request), argument) < 0:
                raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()))

        def send(data, speed_hz=3_333_334):
            buffer = ctypes.create_string_buffer(data)
            ioctl(WR_MAX_SPEED_HZ, struct.pack("=I", speed_hz))
            ioctl(MESSAGE_1, struct.pack("=QQI12x", ctypes.addressof(buffer), 0, len(data)))

        yield send


@pytest.mark.parametrize(("speed_hz", "divider"), [(3_333_334, 60), (3_333_333, 62), (4_000_000, 50)])
def test_a_transfer_takes_its_wire_time_at_an_even_divider(speed_hz, divider, device, send):
    data = bytes(range(256)) * 16
    before_ns = time.monotonic_ns()
    send(data, speed_hz)
    after_ns = time.monotonic_ns()
    [transfer] = device.transfers()
    assert (transfer.data, transfer.clock_hz) == (data, 200e6 / divider)
    assert before_ns <= transfer.start_ns <= after_ns - 4096 * 8 * divider * 5


def test_a_transfer_over_bufsiz_sends_nothing(device, send):
    with pytest.raises(OSError, match=f"Errno {errno.EMSGSIZE}"):
        send(bytes(4097))
    assert device.transfers() == []


def test_a_descriptor_from_before_an_unplugging_stays_dead(device, send):
    device.unplug()
    device.plug()
    with pytest.raises(OSError, match=f"Errno {errno.ESHUTDOWN}"):
        send(bytes(100))
