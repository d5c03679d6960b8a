"""A Raspberry Pi Pico in the rp2040py emulator, with its USB port on a pty and a logic analyser on its lanes."""

import os
import select
import time
import tty
from functools import partial

from rp2040py.device.bootrom import BOOTROM_B1
from rp2040py.device.load_flash import load_uf2
from rp2040py.gpio_pin import GPIOPinState
from rp2040py.simulator import Simulator
from rp2040py.usb.cdc import USBCDC, extract_endpoint_numbers
from rp2040py.utils.logging import ConsoleLogger, LogLevel

from outputs.chain import latch

_CYCLE_NS = 8
_FIRST_PIN = 2
_LINE_STATE_J = 1 << 2
_PACKET_BYTES = 64
_PACKET_US = 128  # the 500 KB/s that the node plans on


class Pico:
    """Its time passes only inside `run` and `run_until`. The emulator's own loop is not exact to the cycle; this is."""

    def __init__(self, uf2, path):
        self._simulator = Simulator()
        chip = self._chip = self._simulator.rp2040
        self._clock = self._simulator.clock
        chip.logger = ConsoleLogger(LogLevel.ERROR)
        chip.load_bootrom(BOOTROM_B1)
        load_uf2(uf2, chip)
        chip.core.reset()  # from the ROM, which checks the second-stage loader's CRC

        self.edges = [[] for _ in range(8)]  # for each lane: (time in ns, whether it went high)
        for lane, edges in enumerate(self.edges):
            chip.gpio[_FIRST_PIN + lane].add_listener(partial(self._record, edges))

        self._master, self._slave = os.openpty()
        tty.setraw(self._slave)
        os.set_blocking(self._master, False)
        path.symlink_to(os.ttyname(self._slave))
        self.spoil = lambda data: data  # what the cable does to the node's bytes
        self._unsent, self._wants_packet, self._next_packet_ns = b"", False, 0
        self._endpoint, connected = None, []
        self._host = USBCDC(chip.usb_ctrl)
        self._host.on_serial_data = partial(os.write, self._master)
        self._host.on_device_connected = lambda: connected.append(True)
        # The emulator's host queues only 512 bytes, and sends empty packets when it has none.
        chip.usb_ctrl.on_endpoint_read = self._on_ready_for_packet
        while not connected:
            assert self.now_ns < 1e8, "the firmware does not enumerate"
            self.run(0.0005)
            # A real host ends its bus reset by itself, which the workaround for erratum E5 waits for.
            chip.usb_ctrl._sie_status |= _LINE_STATE_J
        self._endpoint = extract_endpoint_numbers(self._host._descriptors).out_endpoint
        self.run(0.0005)

    def close(self):
        os.close(self._master)
        os.close(self._slave)

    @property
    def now_ns(self):
        return round(self._clock.nanos)

    def _record(self, edges, state, before):
        if (state == GPIOPinState.HIGH) != (before == GPIOPinState.HIGH):
            edges.append((self.now_ns, state == GPIOPinState.HIGH))

    def _on_ready_for_packet(self, endpoint, _size):
        self._wants_packet |= endpoint != 0
        self._offer_packet()

    def _offer_packet(self):
        if self._wants_packet and self._unsent and self._endpoint:
            packet, self._unsent = self._unsent[:_PACKET_BYTES], self._unsent[_PACKET_BYTES:]
            self._wants_packet = False
            delay_us = max(1, (self._next_packet_ns - self.now_ns) // 1000)
            self._next_packet_ns = max(self._next_packet_ns, self.now_ns) + 1000 * _PACKET_US
            self._chip.usb_ctrl.endpoint_read_done(self._endpoint, packet, delay_us)

    def run(self, seconds):
        core, pio, clock = self._chip.core, self._chip.pio[0], self._clock
        left, owed = round(seconds * 1e9 / _CYCLE_NS), 0  # cycles: to run, and of the last instruction
        while left > 0 or owed:
            if not (owed or core.waiting):
                owed = core.execute_instruction()
            # Never past the PIO's next step, or an alarm, which may be the DMA transfer that wakes the PIO.
            to_alarm = int(clock.nanos_to_next_alarm) // _CYCLE_NS if clock.has_scheduled_alarm else left
            step = max(1, min(owed or left, to_alarm, (pio.next_due_fp - pio.cycle_fp) >> 8))
            clock.tick(_CYCLE_NS * step)
            pio.advance(step)
            left, owed = left - step, owed and owed - step

    def run_until(self, condition, what, timeout_s=120):
        """While the board is at rest its time stands still, so that it never finds the real node slow."""
        deadline_s, at_rest = time.monotonic() + timeout_s, False
        while not (at_rest and condition()):
            assert time.monotonic() < deadline_s, f"waited {timeout_s} s for {what}"
            if select.select([self._master], [], [], 0.005 if at_rest else 0)[0]:
                self._unsent += self.spoil(os.read(self._master, 65536))
                self._offer_packet()
            elif at_rest:
                continue
            self.run(0.0005)
            last_ns = max([self._next_packet_ns, *(edges[-1][0] for edges in self.edges if edges)])
            at_rest = self._chip.core.waiting and not self._unsent and self.now_ns - last_ns > 1e6

    def pulses(self, lane, chip):
        """(start, active time, rest time) in ns, with lanes counted from 1."""
        edges = self.edges[lane - 1][chip.idle_high :]  # every lane starts low
        times = [at for at, _ in edges] + [self.now_ns]
        return [(times[at], times[at + 1] - times[at], times[at + 2] - times[at + 1]) for at in range(0, len(edges), 2)]

    def frames(self, lane, chip):
        """What a chain would have latched. Raises if any pulse was out of spec."""
        return latch(chip, (pulse[1:] for pulse in self.pulses(lane, chip)))

    def starts_ns(self, lane, chip):
        pulses = self.pulses(lane, chip)
        rests_ns = [chip.reset_ns] + [rest_ns for *_, rest_ns in pulses]
        return [pulse[0] for pulse, rest_ns in zip(pulses, rests_ns, strict=False) if rest_ns >= chip.reset_ns]
