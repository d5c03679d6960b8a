"""A USB bus with FTDI adapters on it, and a pyusb backend in place of libusb: pyftdi and pyusb run unmodified.

pyftdi loads this module by name. The bus may be in another process, so only plain values cross to it.
"""

import errno
import itertools
import os
import sys
import threading
from array import array
from multiprocessing.connection import Client
from types import SimpleNamespace

import usb.backend
import usb.core

from tests.support.mpsse import Channel

MODELS = {  # product, bcdDevice, channels, those with MPSSE, FIFO
    "ft232h": (0x6014, 0x0900, 1, 1, 1024),
    "ft2232h": (0x6010, 0x0700, 2, 2, 4096),
    "ft4232h": (0x6011, 0x0800, 4, 2, 2048),
    "ft232r": (0x6001, 0x0600, 1, 0, 256),
}
backend = None  # None: libusb is not installed


def get_backend():
    return backend


def connect(path):
    """For a node's own process: uses the bus that answers at the socket `path`."""
    from pyftdi.usbtools import UsbTools

    local = threading.local()  # a connection a thread, so that a stalled call holds up no other

    def call(*request):
        if not hasattr(local, "link"):
            local.link = Client(path)
        local.link.send(request)
        if isinstance(answer := local.link.recv(), Exception):
            raise answer
        return answer

    sys.modules[__name__].backend = Backend(call)
    UsbTools.BACKENDS = (__name__,)


def _error(number):
    return OSError(number, os.strerror(number))


class Adapter:
    _addresses = itertools.count(2)

    def __init__(self, model, serial, port, speed=3):
        self.product, self.version, channels, with_mpsse, fifo_bytes = MODELS[model]
        self.serial, self.port, self.speed = serial, port, speed
        self.channels = [Channel(fifo_bytes, number < with_mpsse) for number in range(channels)]
        self.permitted = True
        self.flowing = threading.Event()
        self.flowing.set()
        self.plug()

    def plug(self):
        for channel in self.channels:
            channel.power_up()
        self.address = next(self._addresses)

    def unplug(self):
        """Handles that were open are dead for good, as it comes back at another address."""
        self.address = None


class Bus:
    """What the kernel does. A handle is (address, a number of its own)."""

    def __init__(self):
        self.adapters = []
        self.handles = set()
        self._numbers = itertools.count()

    def add(self, model, serial=None, **more):
        self.adapters.append(Adapter(model, serial, len(self.adapters) + 1, **more))
        return self.adapters[-1]

    def call(self, name, *arguments):
        return getattr(self, f"_{name}")(*arguments)

    def _at(self, handle):
        for adapter in self.adapters:
            if adapter.address == handle[0]:
                return adapter
        raise _error(errno.ENODEV)

    def _list(self):
        keys = ("address", "product", "version", "serial", "port", "speed")
        plugged = [each for each in reversed(self.adapters) if each.address]  # libusb promises no order
        return [SimpleNamespace(channels=len(each.channels), **{k: getattr(each, k) for k in keys}) for each in plugged]

    def _open(self, address):
        handle = (address, next(self._numbers))
        if not self._at(handle).permitted:
            raise _error(errno.EACCES)
        self.handles.add(handle)
        return handle

    def _close(self, handle):
        self.handles.remove(handle)

    def _configure(self, handle):
        if any(channel.owner for channel in self._at(handle).channels):
            raise _error(errno.EBUSY)

    def _owner(self, handle, interface):
        return self._at(handle).channels[interface].owner

    def _hand_over(self, handle, interface, old, new):
        channel = self._at(handle).channels[interface]
        if channel.owner != old:
            raise _error(errno.EBUSY)
        channel.owner = new

    def _string(self, handle, index):
        text = (self._at(handle).serial if index else "\u0409").encode("utf-16-le")
        return bytes([2 + len(text), 3]) + text

    def _request(self, handle, interface, request, value):
        self._at(handle).channels[interface].request(request, value)  # needs no claim

    def _write(self, handle, interface, data, timeout_ms):
        if not self._at(handle).flowing.wait(timeout_ms / 1000):
            raise _error(errno.ETIMEDOUT)
        self._at(handle).channels[interface].write(data)

    def _read(self, handle, interface):
        channel = self._at(handle).channels[interface]
        answers, channel.answers = channel.answers, b""
        return b"\x32\x60" + answers


class _Descriptor(SimpleNamespace):
    def __getattr__(self, _name):
        return 0


class Backend(usb.backend.IBackend):
    def __init__(self, call):
        self._bus = call

    def _call(self, *request):
        try:
            return self._bus(*request)
        except OSError as error:
            kind = usb.core.USBTimeoutError if error.errno == errno.ETIMEDOUT else usb.core.USBError
            number, text = error.errno, error.strerror
        raise kind(text, errno=number)

    def enumerate_devices(self):
        return self._call("list")

    def get_device_descriptor(self, dev):
        return _Descriptor(
            **{"idVendor": 0x0403, "idProduct": dev.product, "bcdDevice": dev.version, "bNumConfigurations": 1},
            **{"iSerialNumber": 3 if dev.serial else 0, "speed": dev.speed},
            **{"bus": 1, "address": dev.address, "port_number": dev.port, "port_numbers": (dev.port,)},
        )

    def get_configuration_descriptor(self, dev, config):
        return _Descriptor(bNumInterfaces=dev.channels, bConfigurationValue=1)

    def get_interface_descriptor(self, dev, intf, alt, config):
        if alt or intf >= dev.channels:
            raise IndexError
        return _Descriptor(bInterfaceNumber=intf, bNumEndpoints=2)

    def get_endpoint_descriptor(self, dev, ep, intf, alt, config):
        return _Descriptor(bEndpointAddress=(0x81, 0x02)[ep] + 2 * intf, bmAttributes=2, wMaxPacketSize=512)

    def open_device(self, dev):
        return self._call("open", dev.address)

    def close_device(self, handle):
        self._call("close", handle)

    def set_configuration(self, handle, value):
        self._call("configure", handle)

    def get_configuration(self, handle):
        return 1

    def claim_interface(self, handle, intf):
        self._call("hand_over", handle, intf, None, handle)

    def release_interface(self, handle, intf):
        self._call("hand_over", handle, intf, handle, None)

    def is_kernel_driver_active(self, handle, intf):
        return self._call("owner", handle, intf) == "ftdi_sio"

    def detach_kernel_driver(self, handle, intf):
        self._call("hand_over", handle, intf, "ftdi_sio", None)

    def attach_kernel_driver(self, handle, intf):
        self._call("hand_over", handle, intf, None, "ftdi_sio")

    def ctrl_transfer(self, handle, request_type, request, value, index, data, timeout):
        if request_type == 0x80:
            return _fill(data, self._call("string", handle, value & 0xFF))
        self._call("request", handle, (index & 0xFF) - 1, request, value)
        return 0

    def bulk_write(self, handle, ep, intf, data, timeout):
        self._call("write", handle, intf, data.tobytes(), timeout)
        return len(data)

    def bulk_read(self, handle, ep, intf, buffer, timeout):
        return _fill(buffer, self._call("read", handle, intf))


def _fill(buffer, data):
    buffer[: len(data)] = array("B", data)
    return len(data)
