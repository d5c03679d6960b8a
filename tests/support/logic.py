"""A logic analyser on the node's own waveforms, and the files that its programs save."""

import io
import math
import zipfile
from itertools import pairwise

from outputs.chain import pulses
from outputs.drivers.spi import clocks_hz
from outputs.solver import solve
from tests.support.encoders import build_encoder


def frame(chip, picture):
    """The pulses that the node sends by SPI, as (high, low) in ns. The last low is a reset."""
    pixels = len(picture) // chip.colours
    waveform = solve(chip, pixels, clocks_hz(500_000_000))
    return pulses(build_encoder(waveform, pixels).encode(picture), waveform.clock_hz, chip.idle_high)


def sample(waveform, rate_hz=24e6, idle_high=False, lead_ns=400_000):
    """The changes, as (sample number, level). The last one only marks the end."""
    times_ns, changes = [lead_ns], {0: int(idle_high)}
    for number, pulse in enumerate(waveform):
        jitter_ns = 137 * number % 1009 if pulse[1] > 50_000 else 0  # frames do not keep step with the analyser
        times_ns += [times_ns[-1] + pulse[0], times_ns[-1] + sum(pulse) + jitter_ns]
    for number, time_ns in enumerate(times_ns[:-1]):
        changes[math.ceil(time_ns * rate_hz / 1e9)] = (number + 1 + idle_high) % 2
    return [*changes.items(), (math.ceil(times_ns[-1] * rate_hz / 1e9), int(idle_high))]


def raw(changes, unit=1, mask=1):
    pairs = pairwise(changes)
    return b"".join((level * mask).to_bytes(unit, "little") * (end - start) for (start, level), (end, _) in pairs)


def metadata(rate="24 MHz", unit=1):
    probes = "".join(f"probe{bit + 1}=D{bit}\n" for bit in range(8 * unit))
    return f"[global]\n\n[device 1]\ncapturefile=logic-1\nsamplerate={rate}\n{probes}unitsize={unit}\n"


def zipped(members):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in sorted(members.items()):
            archive.writestr(name, data)
    return file.getvalue()


def session(changes, rate="24 MHz", unit=1, mask=1, version=2, chunk=3001):
    data = raw(changes, unit, mask)
    chunks = {f"logic-1-{at // chunk + 1}": data[at : at + chunk] for at in range(0, len(data), chunk)}
    members = {"version": str(version), "metadata": metadata(rate, unit)}
    return zipped(members | (chunks if version == 2 else {"logic-1": data}))


def vcd(changes, scale="100 ps", tick_s=1e-10, name="D0", change="#{} {}!\n"):
    signals = f'$var wire 1 " idle $end\n$var wire 8 # bus $end\n$var wire 1 ! {name} $end\n'
    header = f"$timescale\n {scale}\n$end\n$scope module top $end\n{signals}$upscope $end\n$enddefinitions $end\n"
    rows = "".join(change.format(round(at / 24e6 / tick_s), level) for at, level in changes)
    return f'{header}$comment #9 1! $end\n$dumpvars x! z" b1010 # $end\n{rows}'.encode()


def table(changes, header="Time [s],Channel 0,Channel 1\n", row="{s:.9f},{level},1\n"):
    return (header + "".join(row.format(at=at, s=at / 24e6, level=level) for at, level in changes)).encode()
