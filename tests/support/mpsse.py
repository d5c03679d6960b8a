"""One channel of an FTDI chip: its FIFO, and an MPSSE engine that turns commands into what pin D1 does."""

import time
from dataclasses import dataclass, field

from outputs.chain import latch, pulses

_MPSSE_MODE = 2


@dataclass(frozen=True)
class Burst:
    """What one USB write sent through the data pin."""

    commands: tuple[bytes, ...]
    clock_hz: float
    level_before: int | None  # None: the pin was not driven
    queued_s: float  # how long it waited behind the write before
    _decoded: dict = field(default_factory=dict)

    @property
    def wire_s(self):
        return 8 * sum(map(len, self.commands)) / self.clock_hz

    def latched(self, chip):
        """Raises unless it is one frame inside the datasheet's windows, with the line idle around every command."""
        assert self.level_before == chip.idle_high, "the line was not idle before the frame"
        assert all(each[-1] & 1 == chip.idle_high for each in self.commands), "a command ends inside a pulse"
        if chip.name not in self._decoded:
            [self._decoded[chip.name]] = latch(chip, pulses(b"".join(self.commands), self.clock_hz, chip.idle_high))
        return self._decoded[chip.name]


class Channel:
    def __init__(self, fifo_bytes, has_mpsse):
        self._fifo_bytes, self._has_mpsse = fifo_bytes, has_mpsse
        self.bursts = []
        self.requests = 0  # vendor requests, each of which would disturb a frame
        self.power_up()

    def power_up(self):
        self.owner = "ftdi_sio"
        self.answers = b""
        self.level = None
        self.base_hz, self._divisor = 12e6, 0
        self._running = False
        self._three_phase = self._adaptive = True  # as another program may have left them
        self._free_at_s = 0

    def request(self, request, value):
        self.requests += 1
        if request == 0x0B:
            self._running = self._has_mpsse and value >> 8 == _MPSSE_MODE
            self.level = None

    def write(self, data):
        """Returns once the last byte is in the FIFO, as the chip does."""
        if not self._running:
            return
        level_before, commands = self.level, []
        while data:
            data = self._run(data[0], data[1:], commands)
        if not commands:
            return
        assert not self._adaptive, "the clock waits for a pin that nothing drives"
        clock_hz = self.base_hz / (self._divisor + 1) / (3 if self._three_phase else 2)
        now_s = time.monotonic()
        burst = Burst(tuple(commands), clock_hz, level_before, max(0, self._free_at_s - now_s))
        self.bursts.append(burst)
        self._free_at_s = now_s + burst.queued_s + burst.wire_s
        time.sleep(max(0, self._free_at_s - 8 * self._fifo_bytes / clock_hz - now_s))

    def _run(self, opcode, rest, commands):
        """Runs one command, and returns what follows it."""
        match opcode:
            case 0x11:
                length = int.from_bytes(rest[:2], "little") + 1
                assert len(rest) >= 2 + length, "a command goes on in another USB write, so the FIFO may run dry"
                assert self.level is not None, "the data pin is an input"
                commands.append(rest[2 : 2 + length])
                self.level = commands[-1][-1] & 1
                return rest[2 + length :]
            case 0x80:
                self.level = rest[0] >> 1 & 1 if rest[1] & 2 else None
                return rest[2:]
            case 0x82:
                return rest[2:]
            case 0x86:
                self._divisor = int.from_bytes(rest[:2], "little")
                return rest[2:]
            case 0x8A | 0x8B:
                self.base_hz = 60e6 if opcode == 0x8A else 12e6
            case 0x8C | 0x8D:
                self._three_phase = opcode == 0x8C
            case 0x96 | 0x97:
                self._adaptive = opcode == 0x96
            case 0x85 | 0x87:
                pass
            case _:
                self.answers += bytes([0xFA, opcode])
        return rest
