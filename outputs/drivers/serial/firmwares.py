"""Other people's firmwares as data, and which chips each can drive. None takes its timing from the host."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from outputs.chip import Chip
from outputs.driver import Pulses
from outputs.findings import Finding, Refusal

BIT_NS = 1250
LATCH_NS = 300_000
_SHORTEST_ONE_NS = 700  # of the firmwares whose timing is known
# What these firmwares are written for. Our windows are narrower than these chips need in practice.
_USUAL_CHIPS = frozenset({"ws2811", "ws2812b", "ws2813", "ws2814", "ws2815", "sk6812", "sk6812rgbw"})
_BRIDGE = 'Use a Raspberry Pi Pico with our own firmware (protocol = "pixelnode"), which makes any chip\'s signal.'


@dataclass(frozen=True)
class Firmware:
    name: str
    baud: int
    most_bytes: int  # of levels
    overhead_bytes: int  # around a frame's levels, at most
    most_pixels: int = 65_536
    # For each number of colours, the pulses of each known version, the newest first. Without: RGB, timing unknown.
    timings: Mapping[int, Mapping[str, Pulses]] = field(default_factory=lambda: {3: {}})
    has_unknown_versions: bool = False


_EXPANDER = {"version 3": Pulses(300, 700, BIT_NS), "version 2": Pulses(234, 859, BIT_NS)}
_HYPERSERIAL = {
    3: {"HyperSerialPico": Pulses(312, 832, BIT_NS)},
    4: {"HyperSerialPico": Pulses(312, 728, BIT_NS)},
}
FIRMWARES = {
    "adalight": Firmware("Adalight", 115_200, 3 * 65_536, 6),
    "awa": Firmware(
        "HyperSerial", 2_000_000, 4 * 4096, 9, most_pixels=4096, timings=_HYPERSERIAL, has_unknown_versions=True
    ),
    "tpm2": Firmware("TPM2", 115_200, 65_535, 7),
    "pixelblaze": Firmware("Output Expander", 2_000_000, 3 * 1600, 14, timings={3: _EXPANDER, 4: _EXPANDER}),
}


def judge(firmware: Firmware, chip: Chip) -> tuple[Pulses | None, list[Finding]]:
    """The pulses that the chip is taken to get, and any doubts. Raises Refusal for a chip that cannot work."""
    if lacks := list(_lacks(firmware, chip)):
        raise Refusal("chip", f"{firmware.name} firmware cannot send the {chip.name}'s {' or '.join(lacks)}.", _BRIDGE)
    if not (versions := firmware.timings[chip.colours]):
        return None, [_judge_unknown(firmware, chip)]
    misses = {version: miss for version, pulses in versions.items() if (miss := _miss(chip, pulses))}
    fitting = [version for version in versions if version not in misses]
    pulses = versions[next(iter(fitting or versions))]
    if not misses:
        in_doubt = firmware.has_unknown_versions and chip.name not in _USUAL_CHIPS
        return pulses, [_judge_unknown(firmware, chip)] if in_doubt else []
    told = "; ".join(f"{version} makes {miss}" for version, miss in misses.items())
    cause = f"{firmware.name} firmware's timing is outside the {chip.name}'s datasheet: {told}."
    if fitting:
        return pulses, [Finding("firmware_timing", cause, f"Use a board with {fitting[0]}, or our own bridge.")]
    if chip.name not in _USUAL_CHIPS:
        raise Refusal("chip", cause, _BRIDGE)
    return pulses, [Finding("firmware_timing", f"{cause} It is written for such chips.", f"If they flicker: {_BRIDGE}")]


def _lacks(firmware: Firmware, chip: Chip) -> Iterator[str]:
    if chip.header():
        yield "commands before each frame"
    if chip.bits != 8:
        yield f"{chip.bits}-bit levels"
    if chip.idle_high:
        yield "inverted signal"
    if chip.colours not in firmware.timings:
        yield f"{chip.colours} colours"


def _judge_unknown(firmware: Firmware, chip: Chip) -> Finding:
    needs = f"a 0 of {chip.zero_high_ns} ns, a 1 of {chip.one_high_ns} ns and a bit of {chip.period_ns} ns"
    if chip.one_high_ns.longest < _SHORTEST_ONE_NS or chip.period_ns.margin(BIT_NS) < 0:
        usual = f"a 1 of {_SHORTEST_ONE_NS} ns or more in a bit of {BIT_NS} ns"
        raise Refusal("chip", f"The {chip.name} needs {needs}, and {firmware.name} firmware makes {usual}.", _BRIDGE)
    return Finding(
        "firmware_timing_unknown",
        f"The board's {firmware.name} firmware sets the timing, and cannot be asked for it.",
        f"Check that it is set for the {chip.name} ({chip.order}), which needs {needs}.",
    )


def _miss(chip: Chip, pulses: Pulses) -> str | None:
    zero_ns, one_ns, period_ns = pulses
    for what, window, time_ns in (
        ("a 0's pulse", chip.zero_high_ns, zero_ns),
        ("a 1's pulse", chip.one_high_ns, one_ns),
        ("a 0's pause", chip.zero_low_ns, period_ns - zero_ns),
        ("a 1's pause", chip.one_low_ns, period_ns - one_ns),
        ("a bit", chip.period_ns, period_ns),
    ):
        if window.margin(time_ns) < 0:
            return f"{what} {time_ns:g} ns long, not {window}"
    return None
