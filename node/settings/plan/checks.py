"""What an output's chip and wire must allow for its settings to work."""

from collections.abc import Iterator

from node.settings.output_model import OutputSettings
from node.settings.plan.output import DITHER_FPS, OutputPlan
from node.settings.problems import KeyPath, Problems, unknown
from outputs.chip import Chip
from outputs.findings import Refusal

_COLOURS = ("red", "green", "blue", "white")


def check_commands(settings: OutputSettings, chip: Chip, path: KeyPath, problems: Problems) -> None:
    for each in (*_check_mode(settings, chip), *_check_current(settings, chip), *_check_signal(settings, chip)):
        problems.add((*path, each.key), each.cause, each.remedy)


def check_dither(output: OutputPlan, problems: Problems) -> None:
    if output.settings.dither and output.max_fps < DITHER_FPS:
        cause = f"At the {output.max_fps:.0f} fps that this output reaches it would flicker: it needs {DITHER_FPS}."
        fewer = int(output.driver.wiring.pixels * output.max_fps / DITHER_FPS * 0.85)
        instead = (
            "give it a device without a longer output" if output.is_held_back else f"keep it to about {fewer} pixels"
        )
        problems.add((*output.path, "dither"), cause, f"Remove it, or {instead}.")


def _check_signal(settings: OutputSettings, chip: Chip) -> Iterator[Refusal]:
    if chip.clocking and settings.timing == "fastest":
        yield Refusal("timing", f"The {chip.name}'s speed is that of its clock.", "Remove it, and set clock_hz.")
    if chip.clocking and settings.inverted:
        remedy = "Remove it, and use a level shifter that does not invert, such as a 74AHCT125."
        yield Refusal("inverted", f"The node cannot invert the {chip.name}'s data and clock.", remedy)
    if settings.fine_dimming and not (chip.clocking and chip.clocking.has_brightness):
        lacks = "16 bits a colour already" if chip.bits == 16 else "no brightness field"
        yield Refusal("fine_dimming", f"The {chip.name} has {lacks}.", "Remove it.")
    elif settings.fine_dimming and settings.dither:
        yield Refusal("dither", "It adds nothing to fine_dimming.", "Remove one of them.")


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
    if not (command := chip.current_command):
        for key in ("current_ma", "dim_by_current", "current_channels"):
            if getattr(settings, key):
                yield Refusal(key, f"The {chip.name}'s current is fixed.", "Remove it, and dim with brightness.")
        return
    if settings.lit_ma:
        yield Refusal("lit_ma", f"The node sets the {chip.name}'s current, so it knows it.", "Use current_ma instead.")
    causes, remedies = [], []
    for colour, asked_ma, rated_ma in zip(_COLOURS, settings.current_ma or (), command.rated_ma, strict=False):
        highest_ma = min(rated_ma, command.highest_ma)
        if not command.lowest_ma <= asked_ma <= highest_ma:
            why = f"over the LED's rating of {rated_ma:g} mA" if asked_ma > rated_ma else "beyond what the chip drives"
            causes.append(f"{asked_ma:g} mA for {colour} is {why}.")
            remedies.append(f"{command.lowest_ma:g} to {highest_ma:g} for {colour}")
    if causes:
        yield Refusal("current_ma", " ".join(causes), f"Use {', '.join(remedies)}.")
