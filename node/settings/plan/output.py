"""The plan of one output: its strings, its lines, and the encoder that they compile to."""

import math
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from heapq import nlargest

from node.settings.output_model import OutputSettings
from node.settings.plan.addresses import Place
from node.settings.plan.strings import StringPlan
from node.settings.plan.trim import trim
from node.settings.problems import KeyPath
from outputs._native import Encoder
from outputs.chip import COLOURS, Chip
from outputs.driver import Driver
from outputs.findings import Finding
from outputs.pipeline import Framing, Layout, Run, Trim

FLICKER_HZ = 50  # the slowest that a dithering cycle may repeat
DITHER_FPS = 4 * FLICKER_HZ


def line_names(output_name: str) -> tuple[str, str]:
    return output_name, f"{output_name} (backup line)"


@dataclass(frozen=True)
class OutputPlan:
    path: KeyPath
    settings: OutputSettings
    drivers: Sequence[Driver]  # of the main line, then of any backup line
    strings: Sequence[StringPlan]
    currents_place: Place | None

    @property
    def name(self) -> str:
        return self.settings.name

    @property
    def driver(self) -> Driver:
        return self.drivers[0]

    @property
    def chip(self) -> Chip:
        return self.driver.wiring.chip

    @property
    def is_raw(self) -> bool:
        """Whether it has the slots of DMX512 in place of pixels."""
        return self.strings[0].is_raw

    @property
    def pixels(self) -> int:
        """Those that light: null pixels do not count."""
        return sum(string.settings.pixels for string in self.strings)

    @property
    def fade_s(self) -> float:
        """How long it takes to go dark when it has lost its source."""
        return self.settings.fade_s if self.settings.on_loss == "fade" else 0

    @property
    def channel_count(self) -> int:
        """Of its picture."""
        return sum(string.place.count for string in self.strings)

    @property
    def pattern_colours(self) -> int:
        """A test pattern is RGB, whose white lights any white LEDs. Of two whites, it can also light one alone."""
        return len(COLOURS) if self.chip.colours == len(COLOURS) else 3

    @cached_property
    def max_fps(self) -> float:
        return 1 / max(driver.frame_s for driver in self.drivers)

    @property
    def chain(self) -> int:
        """A number for its pixels, which stays when the output is renamed."""
        wiring = self.driver.wiring
        return zlib.crc32(f"{wiring.device or self.name} {wiring.outlet}".encode())

    @property
    def supply_v(self) -> float:
        return self.settings.supply_v or self.chip.supply_v

    @property
    def currents_ma(self) -> Sequence[float]:
        """For the chip's pin of each colour. Any of them may drive the hungriest LED."""
        return self.settings.current_ma or [max(self._lit_ma)] * len(COLOURS)

    @property
    def draws(self) -> list[float]:
        """The share of that which each colour's LED draws, on whichever pin its string's colour order puts it."""
        return [*(each / max(self._lit_ma) for each in self._lit_ma), 1.0, 1.0][: len(COLOURS)]

    @property
    def idle_ma(self) -> float:
        each_ma = self.chip.idle_ma if self.settings.idle_ma is None else self.settings.idle_ma
        return self.driver.wiring.pixels * each_ma

    @cached_property
    def white_ma(self) -> float:
        """The most that its LEDs can draw, without the idle current and the power limit."""
        return sum(self.strings_white_ma)

    @cached_property
    def strings_white_ma(self) -> list[float]:
        command = self.chip.current_command
        highest = self.trim(currents_ma=command.limits_ma if command and self.currents_place else None)
        exponent = 1 / Encoder.OWN_GAMMA if self.chip.own_gamma else 1  # the estimate follows the levels
        draws = [1.0] * len(COLOURS) if self.chip.series_leds else self.draws
        totals_ma = []
        for string in self.strings:
            gains = self._gains(string)
            places = zip(map(COLOURS.index, self.order(string)), highest.gains, highest.lit_ma, strict=False)
            each_ma = {COLOURS[at]: (gains[at] * gain) ** exponent * draws[at] * lit_ma for at, gain, lit_ma in places}
            # RGB input lights a white LED only in place of the colours, and then never beside all three.
            whites = [each_ma.pop("W", 0), each_ma.pop("C", 0)] if string.colours == 3 else [0]
            white_ma = max(whites) if self.chip.series_leds else sum(whites)
            together = 1 if self.chip.series_leds else 2 if string.settings.derive_white else len(COLOURS)
            totals_ma.append(string.settings.pixels * max(white_ma, sum(nlargest(together, each_ma.values()))))
        return totals_ma

    @property
    def warnings(self) -> list[Finding]:
        lines = zip(line_names(self.name), self.drivers, strict=False)
        of_lines = [each.about(f"Output {name}") for name, driver in lines for each in driver.warnings]
        return of_lines + [each.about(f"Output {self.name}") for each in self._warnings()]

    @property
    def is_held_back(self) -> bool:
        """Whether a longer chain on its device sets its frame rate."""
        own = self.driver.wiring
        return any(each.chip.frame_bytes(each.pixels) > own.chip.frame_bytes(own.pixels) for each in own.neighbours)

    def is_reached_by(self, protocol: str) -> bool:
        return all(string.place.is_reached_by(protocol) for string in self.strings)

    def order(self, string: StringPlan, driver: Driver | None = None) -> str:
        return string.settings.colour_order or (driver or self.driver).colour_order or self.chip.order

    def trim(self, dimmer: float = 1.0, currents_ma: Sequence[float] | None = None) -> Trim:
        settings = self.settings
        level = dimmer * settings.brightness / 100 * self._brightest_string
        mode = settings.mode and settings.mode.lower()
        return trim(self.chip, mode, currents_ma or self.currents_ma, level, settings.dim_by_current)

    def encoder(self, driver: Driver) -> Encoder:
        live, patterns, lit, at, width = [], [], 0, 0, self.pattern_colours
        for string in self.strings:
            settings = string.settings
            sources = string.with_nulls(at + pixel * string.pixel_channels for pixel in string.input_pixels())
            gammas, at = string.gammas[: string.colours], at + string.place.count
            run = Run(sources, gammas, self.order(string, driver), self._gains(string), self.draws)
            live.append(replace(run, wide=string.is_wide, derive_white=bool(settings.derive_white)))
            # A pattern counts the pixels as they are wired.
            sources = string.with_nulls(range(width * lit, width * (lit := lit + settings.pixels), width))
            patterns.append(
                replace(run, sources=sources, gammas=string.gammas[:width], derive_white=self.chip.colours > 3)
            )
        if driver is not self.driver:
            # A backup line has one more pixel in front. Only the YX1903D cares which: it wants the first one twice.
            live, patterns = ([replace(runs[0], sources=runs[0].sources[:1]), *runs] for runs in (live, patterns))
        dither_bits = min(4, int(math.log2(self.max_fps / FLICKER_HZ))) if self.settings.dither else 0
        framing = Framing.of(
            self.chip,
            driver.waveform,
            dither_bits,
            pixels=driver.wiring.pixels,
            fine_dimming=self.settings.fine_dimming,
        )
        return Encoder(framing, self.trim(), Layout(at, live), Layout(width * lit, patterns))

    @cached_property
    def _lit_ma(self) -> Sequence[float]:
        """For each of the chip's colours, red first."""
        chip = self.chip
        return (self.settings.lit_ma or chip.lit_ma_by_colour or [chip.lit_ma] * len(COLOURS))[: chip.colours]

    @cached_property
    def _brightest_string(self) -> float:
        """This much of the strings' brightness is the whole chain's, so that it too can dim by current."""
        return max(string.settings.brightness for string in self.strings) / 100

    def _gains(self, string: StringPlan) -> list[float]:
        return [min(1.0, gain / (self._brightest_string or 1)) for gain in string.gains]

    def _warnings(self) -> Iterator[Finding]:
        settings, chip, length = self.settings, self.chip, self.driver.wiring.pixels
        if self.max_fps < 30:
            faster = "" if settings.timing == "fastest" or not self.driver.waveform else ', or try timing = "fastest"'
            faster = ", or raise clock_hz" if chip.clocking else faster
            message = f"It shows {length} pixels at {math.floor(10 * self.max_fps) / 10} fps, short of 30."
            what = "the longest output on its device" if self.is_held_back else "them"
            yield Finding("slow_output", message, f"Split {what} over more outputs{faster}.")
        if (wave := self.driver.waveform) and wave.clock_hz < 0.9 * (asked_hz := settings.clock_hz or 0):
            message = f"Its device cannot make {asked_hz / 1e6:g} MHz, so its clock is {wave.clock_hz / 1e6:.4g} MHz."
            yield Finding("clock_lower", message, f"Set clock_hz = {round(wave.clock_hz):_}, or try a higher one.")
        if chip.longest_chain and length > chip.longest_chain:
            message = f"The {chip.name}'s datasheet allows {chip.longest_chain} pixels on one output."
            yield Finding("long_chain", message, "Split them over more outputs.")
        if chip.backup_leads and settings.backup and not (self.driver.wiring.delay_bytes and self.driver.can_delay):
            message = (
                f"The {chip.name} needs its backup line to begin {8 * chip.pixel_bytes} bits before its main line. "
                "These two lines cannot be timed like that, so pixels may flicker."
            )
            remedy = (
                "Put both on one Pico bridge or on pio, "
                "or remove [outputs.backup] and join the first pixel's two data pins."
            )
            yield Finding("backup_timing", message, remedy)
        dark = [each.settings for each in self.strings if settings.brightness * each.settings.brightness <= 100]
        if dark:
            whose = "Its" if len(dark) == len(self.strings) else f"Its string {dark[0].name}'s"
            message = f"{whose} brightness is {settings.brightness * dark[0].brightness / 100:g}%, so it stays dark."
            yield Finding("dark_output", message, "Full brightness is 100.")
        if (mode := (settings.mode or "").lower()) == "test":
            yield Finding("test_mode", "Its chips are in their test mode.", 'Set mode = "normal" for a show.')
        elif mode == "din" and settings.backup:
            yield Finding("no_effect", "In mode din, its chips ignore the backup line.", 'Set mode = "normal".')
        if settings.is_given and self.strings[0].settings.is_given:
            yield Finding("no_effect", "Its start is ignored, as its first string has one.", "Remove one of them.")
