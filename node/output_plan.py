"""One output's settings, held against its chip and its driver."""

from collections.abc import Iterator
from dataclasses import dataclass

from node.settings.model import OutputSettings
from node.settings.problems import KeyPath, Problems, quoted
from outputs._encoder import Encoder
from outputs.chips import CHIPS, Chip
from outputs.driver import Driver, Wiring
from outputs.drivers import DRIVERS
from outputs.findings import Finding, Refusal
from outputs.pipeline import build_encoder

_DRIVER_KEYS = ("device", "source_clock_hz")


@dataclass(frozen=True)
class OutputPlan:
    settings: OutputSettings
    chip: Chip
    driver: Driver
    channels: range  # counted from 0

    @property
    def name(self) -> str:
        return self.settings.name

    @property
    def gamma(self) -> float:
        return self.settings.gamma or (1.0 if self.chip.own_gamma else 2.2)

    @property
    def colour_order(self) -> str:
        return self.settings.colour_order or self.chip.order

    @property
    def header(self) -> bytes:
        return self.chip.header(self.settings.mode and self.settings.mode.lower(), self.settings.current_ma)

    @property
    def current_ma(self) -> list[float]:
        """What each colour really draws when fully lit."""
        command = self.chip.current_command
        return [command.current_ma(code) for code in self.header[-3:]] if command else [self.chip.lit_ma] * 3

    @property
    def worst_case_a(self) -> float:
        lit_ma = max(self.current_ma) if self.chip.series_leds else sum(self.current_ma)
        return self.settings.pixels * (self.chip.idle_ma + lit_ma * self.settings.brightness / 100) / 1000

    @property
    def max_fps(self) -> float:
        return 1 / self.driver.waveform.frame_s(self.settings.pixels)

    @property
    def warnings(self) -> list[Finding]:
        return [Finding(each.code, f"Output {self.name}: {each.message}", each.remedy) for each in self._warnings()]

    def encoder(self) -> Encoder:
        return build_encoder(
            self.driver.waveform,
            self.settings.pixels,
            header=self.header,
            order=self.colour_order,
            gamma=self.gamma,
            brightness=self.settings.brightness / 100,
        )

    def _warnings(self) -> Iterator[Finding]:
        yield from self.driver.warnings
        settings, chip = self.settings, self.chip
        if self.max_fps < 30:
            faster = "" if settings.timing == "fastest" else ', or try timing = "fastest"'
            message = f"The wire carries {settings.pixels} pixels at {self.max_fps:.1f} fps, short of 30."
            yield Finding("slow_output", message, f"Split the chain over more outputs{faster}.")
        if chip.longest_chain and settings.pixels > chip.longest_chain:
            message = f"The {chip.name}'s datasheet allows {chip.longest_chain} pixels in a chain."
            yield Finding("long_chain", message, "Split the chain over more outputs.")
        if settings.brightness <= 1:
            message = f"Its brightness is {settings.brightness}%, so it stays dark."
            yield Finding("dark_output", message, "Full brightness is 100.")
        if settings.mode and settings.mode.lower() == "test":
            yield Finding("test_mode", "Its chips are in their test mode.", 'Set mode = "normal" for a show.')


def plan_output(settings: OutputSettings, follows: int, path: KeyPath, problems: Problems) -> OutputPlan | None:
    """`follows` is the first channel after the output before this one."""
    chip, driver_class = CHIPS[settings.chip], DRIVERS[settings.driver]
    refusals = [*_check_mode(settings, chip), *_check_current(settings, chip)]
    for key in _DRIVER_KEYS:
        if getattr(settings, key) is not None and key not in driver_class.keys:
            refusals.append(Refusal(key, f"The {settings.driver} driver does not take it.", "Remove it."))
    driver = None
    try:
        options = {key: getattr(settings, key) for key in _DRIVER_KEYS}
        driver = driver_class(Wiring(chip, settings.pixels, settings.timing == "fastest", **options))
    except Refusal as refusal:
        refusals.append(refusal)
    for each in refusals:
        problems.add((*path, each.key), each.cause, each.remedy)
    start = settings.start_channel - 1 if settings.start_channel else follows
    return OutputPlan(settings, chip, driver, range(start, start + 3 * settings.pixels)) if driver else None


def _check_mode(settings: OutputSettings, chip: Chip) -> Iterator[Refusal]:
    if settings.mode is None:
        return
    if not chip.modes:
        yield Refusal("mode", f"The {chip.name} has no modes.", "Remove it.")
    elif settings.mode.lower() not in chip.modes:
        yield Refusal("mode", f"{quoted(settings.mode)} is not known.", f"Choose from {', '.join(chip.modes)}.")
    elif settings.mode.lower() == "fdin":
        cause = "Every chip would listen only to its backup pin, and nothing feeds the first one's."
        yield Refusal("mode", cause, 'Use "normal".')


def _check_current(settings: OutputSettings, chip: Chip) -> Iterator[Refusal]:
    if settings.current_ma is None:
        return
    if not (command := chip.current_command):
        yield Refusal("current_ma", f"The {chip.name}'s current is fixed.", "Remove it, and dim with brightness.")
        return
    causes, remedies = [], []
    for colour, asked_ma, rated_ma in zip(("red", "green", "blue"), settings.current_ma, command.rated_ma, strict=True):
        highest_ma = min(rated_ma, command.highest_ma)
        if not command.lowest_ma <= asked_ma <= highest_ma:
            why = f"over the LED's rating of {rated_ma:g} mA" if asked_ma > rated_ma else "beyond what the chip drives"
            causes.append(f"{asked_ma:g} mA for {colour} is {why}.")
            remedies.append(f"{command.lowest_ma:g} to {highest_ma:g} for {colour}")
    if causes:
        yield Refusal("current_ma", " ".join(causes), f"Use {', '.join(remedies)}.")
