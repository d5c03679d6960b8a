"""A Pi 5's header: the calls that pio.c recorded, replayed in rp2040py's PIO, with an analyser on each pin."""

import struct
from collections import deque
from functools import partial

from rp2040py.gpio_pin import GPIOPinState
from rp2040py.simulator import Simulator

from outputs.chain import latch
from tests.support.pio import TRANSFER

_CYCLE_NS = 5
_ADD_PROGRAM, _SM_INIT, _SET_PINS, _SET_PINDIRS, _SET_ENABLED, _SET_FUNCTION, _SET_OUTOVER = 11, 30, 35, 36, 37, 51, 53
_PIO, _PIN_CTRL, _RP1_FUNCTION_PIO, _RP2040_FUNCTION_PIO = 0x50200000, 0x40014004, 7, 6
_CTRL, _TXF, _INSTR_MEM, _MACHINE, _MACHINE_BYTES = 0x00, 0x10, 0x48, 0xC8, 0x18
_CLKDIV, _EXECCTRL, _SHIFTCTRL, _INSTR, _PINCTRL = 0, 4, 8, 16, 20


class Header:
    """Each call happens at the time when it was made, so a frame that was sent too early spoils the one before."""

    def __init__(self, calls):
        self._simulator = Simulator()
        self._chip = self._simulator.rp2040
        self._pio, self._queues, self._enabled = self._chip.pio[0], [deque() for _ in range(4)], 0
        self.edges = {}  # for each pin that was ever driven: (time in ns, whether it is high from then on)
        for gpio in range(28):
            self._chip.gpio[gpio].add_listener(partial(self._record, gpio))
        calls = sorted(calls)
        self._cycle = calls[0].at_ns // _CYCLE_NS
        for call in calls:
            self._run_until(call.at_ns // _CYCLE_NS)
            self._obey(call)
        self._run_until(self._cycle + 10**8)

    def pulses(self, gpio, idle_high=False):
        """(start, active time, rest time) in ns."""
        (_, first_level), *edges = self.edges[gpio]
        assert first_level == idle_high, "a pin must start at rest"
        times = [at for at, _ in edges] + [self._cycle * _CYCLE_NS]
        return [(times[at], times[at + 1] - times[at], times[at + 2] - times[at + 1]) for at in range(0, len(edges), 2)]

    def frames(self, gpio, chip):
        """What a chain would have latched. Raises if any pulse was out of spec."""
        return latch(chip, (pulse[1:] for pulse in self.pulses(gpio, chip.idle_high)))

    def _record(self, gpio, state, _before):
        if state in (GPIOPinState.HIGH, GPIOPinState.LOW):
            self.edges.setdefault(gpio, []).append((self._cycle * _CYCLE_NS, state == GPIOPinState.HIGH))

    def _write(self, register, value):
        self._chip.write_uint32(_PIO + register, value)

    def _obey(self, call):
        """As the Pico SDK's functions of the same names do, which RP1's firmware runs."""
        number, data = call.number, call.data
        first, second = struct.unpack_from("2H", data.ljust(4, b"\0"))
        machine = _MACHINE + first * _MACHINE_BYTES
        if number == TRANSFER:
            self._queues[call.result] += memoryview(data).cast("I")
        elif number == _ADD_PROGRAM:
            for at, code in enumerate(struct.unpack_from(f"{first}H", data, 4), call.result):
                self._write(_INSTR_MEM + 4 * at, code if code >> 13 else code + call.result)  # a jump is moved
        elif number == _SM_INIT:
            self._enabled &= ~(1 << first)
            self._write(_CTRL, self._enabled | 16 << first)
            self._pio.machines[first].reset()
            for register, value in zip(
                (_CLKDIV, _EXECCTRL, _SHIFTCTRL, _PINCTRL), struct.unpack("4x4I", data), strict=True
            ):
                self._write(machine + register, value)
            self._write(_CTRL, self._enabled | 16 << first)
            self._write(machine + _INSTR, second)
        elif number in (_SET_PINS, _SET_PINDIRS):
            levels, mask = struct.unpack("4x2I", data)
            change = self._pio.pin_values_changed if number == _SET_PINS else self._pio.pin_directions_changed
            for gpio in (each for each in range(28) if mask >> each & 1):
                change(levels >> gpio & 1, gpio, 1)
            self._pio.check_changed_pins()
        elif number == _SET_ENABLED:
            self._enabled = self._enabled | first if second else self._enabled & ~first
            self._write(_CTRL, self._enabled)
        elif number == _SET_FUNCTION:
            assert second == _RP1_FUNCTION_PIO
            self._chip.write_uint32(_PIN_CTRL + 8 * first, _RP2040_FUNCTION_PIO)
        elif number == _SET_OUTOVER:
            self._chip.write_uint32(_PIN_CTRL + 8 * first, self._chip.read_uint32(_PIN_CTRL + 8 * first) | second << 8)

    def _run_until(self, cycle):
        pio = self._pio
        while self._cycle < cycle:
            for index, queue in enumerate(self._queues):
                while queue and not pio.machines[index].tx_fifo.full:
                    self._write(_TXF + 4 * index, queue.popleft())
            step = max(1, min(cycle - self._cycle, (pio.next_due_fp - pio.cycle_fp) >> 8))
            self._cycle += step
            pio.advance(step)
