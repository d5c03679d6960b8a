"""One output's settings, held against its chip and its driver."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from node.settings.model import OutputSettings
from node.settings.problems import KeyPath, Problems, unknown
from outputs._encoder import Encoder
from outputs.chip import Chip
from outputs.driver import Driver
from outputs.findings import Finding, Refusal
from outputs.pipeline import Layout, Run, compile_encoder

_COLOURS = ("red", "green", "blue", "white")


@dataclass(frozen=True)
class OutputPlan:
    settings: OutputSettings
    drivers: Sequence[Driver]  # of the main line, then of any backup line
    channels: range  # counted from 0

    @property
    def driver(self) -> Driver:
        return self.drivers[0]

    @property
    def chip(self) -> Chip:
        return self.driver.wiring.chip

    @property
    def name(self) -> str:
        return self.settings.name

    @property
    def gamma(self) -> float:
        return self.settings.gamma or (1.0 if self.chip.own_gamma else 2.2)

    @property
    def colour_order(self) -> str:
        return self.settings.colour_order or self.driver.colour_order or self.chip.order

    @property
    def header(self) -> bytes:
        return self.chip.header(self.settings.mode and self.settings.mode.lower(), self.settings.current_ma)

    @property
    def current_ma(self) -> list[float]:
        """What each colour really draws when fully lit."""
        command, asked_ma = self.chip.current_command, self.settings.current_ma or [self.chip.lit_ma] * 4
        return [command.current_ma(command.code(each)) if command else each for each in asked_ma[: self.chip.colours]]

    @property
    def worst_case_a(self) -> float:
        lit_ma = max(self.current_ma) if self.chip.series_leds else sum(self.current_ma)
        return self.settings.pixels * (self.chip.idle_ma + lit_ma * self.settings.brightness / 100) / 1000

    @property
    def max_fps(self) -> float:
        return 1 / max(driver.frame_s for driver in self.drivers)

    @property
    def warnings(self) -> list[Finding]:
        return [each.about(f"Output {self.name}") for each in self._warnings()]

    def encoder(self, driver: Driver) -> Encoder:
        # A backup line has one more pixel in front. Only the YX1903D cares which: it wants the first one repeated.
        pixels = [*([] if driver is self.driver else [0]), *range(self.settings.pixels)]
        order = self.settings.colour_order or driver.colour_order or self.chip.order

        def layout(colours: int) -> Layout:
            gains = [self.settings.brightness / 100] * 4
            run = Run([colours * pixel for pixel in pixels], [self.gamma] * colours, order, gains)
            return Layout(colours * self.settings.pixels, [run])

        return compile_encoder(self.chip, driver.waveform, self.header, layout(self.chip.colours), layout(3))

    def _warnings(self) -> Iterator[Finding]:
        for driver in self.drivers:
            yield from driver.warnings
        settings, chip = self.settings, self.chip
        if self.max_fps < 30:
            faster = "" if settings.timing == "fastest" or not self.driver.pulses else ', or try timing = "fastest"'
            message = f"Its line carries {settings.pixels} pixels at {self.max_fps:.1f} fps, short of 30."
            yield Finding("slow_output", message, f"Split the chain over more outputs{faster}.")
        if chip.longest_chain and settings.pixels > chip.longest_chain:
            message = f"The {chip.name}'s datasheet allows {chip.longest_chain} pixels in a chain."
            yield Finding("long_chain", message, "Split the chain over more outputs.")
        if settings.brightness <= 1:
            message = f"Its brightness is {settings.brightness}%, so it stays dark."
            yield Finding("dark_output", message, "Full brightness is 100.")
        if settings.mode and settings.mode.lower() == "test":
            yield Finding("test_mode", "Its chips are in their test mode.", 'Set mode = "normal" for a show.')


def check_output(settings: OutputSettings, chip: Chip, path: KeyPath, problems: Problems) -> None:
    for each in (*_check_order(settings, chip), *_check_mode(settings, chip), *_check_current(settings, chip)):
        problems.add((*path, each.key), each.cause, each.remedy)


def _check_order(settings: OutputSettings, chip: Chip) -> Iterator[Refusal]:
    if settings.colour_order and len(settings.colour_order) != chip.colours:
        yield Refusal("colour_order", f"The {chip.name} has {chip.colours} colours.", f"Its own order is {chip.order}.")


def _check_mode(settings: OutputSettings, chip: Chip) -> Iterator[Refusal]:
    if settings.mode is None:
        return
    if not chip.modes:
        yield Refusal("mode", f"The {chip.name} has no modes.", "Remove it.")
    elif settings.mode.lower() not in chip.modes:
        yield Refusal("mode", *unknown(settings.mode, chip.modes))
    elif settings.mode.lower() == "fdin" and not settings.backup:
        cause = "Every chip would listen only to its backup pin, and nothing feeds the first one's."
        yield Refusal("mode", cause, 'Use "normal", or add an [outputs.backup] table.')


def _check_current(settings: OutputSettings, chip: Chip) -> Iterator[Refusal]:
    if settings.current_ma is None:
        return
    if not (command := chip.current_command):
        yield Refusal("current_ma", f"The {chip.name}'s current is fixed.", "Remove it, and dim with brightness.")
        return
    causes, remedies = [], []
    for colour, asked_ma, rated_ma in zip(_COLOURS, settings.current_ma, command.rated_ma, strict=False):
        highest_ma = min(rated_ma, command.highest_ma)
        if not command.lowest_ma <= asked_ma <= highest_ma:
            why = f"over the LED's rating of {rated_ma:g} mA" if asked_ma > rated_ma else "beyond what the chip drives"
            causes.append(f"{asked_ma:g} mA for {colour} is {why}.")
            remedies.append(f"{command.lowest_ma:g} to {highest_ma:g} for {colour}")
    if causes:
        yield Refusal("current_ma", " ".join(causes), f"Use {', '.join(remedies)}.")
