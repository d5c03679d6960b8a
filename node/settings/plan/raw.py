"""The plan of an output of raw channels, such as DMX512: no chip, no pixels, and no current."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar

from node.settings.output_model import DRIVER_KEYS, RAW_KEYS, OutputSettings, Start, StringSettings
from node.settings.plan.addresses import SLOTS, Place, WholeUniverse, place_of
from node.settings.plan.output import OutputPlan
from node.settings.plan.strings import StringPlan
from node.settings.problems import KeyPath, Problems
from outputs import drivers
from outputs._native import Encoder
from outputs.chip import Kind
from outputs.driver import Driver
from outputs.findings import Finding, Refusal
from outputs.pipeline import Framing, Layout, Trim

SHARED_KEYS = (
    *("name", "driver", "channels_per_universe", "show_channel", "on_loss", "loss_delay_s", "fade_s"),
    *DRIVER_KEYS,
    *Start.model_fields,
)


@dataclass(frozen=True)
class Slots(StringPlan):
    """Stands in the place of the output's strings, with one channel for each "pixel"."""

    is_raw: ClassVar[bool] = True

    @property
    def pixel_channels(self) -> int:
        return 1

    @cached_property
    def place(self) -> Place:
        start, count = self.start, self.settings.pixels
        if count > start.size and not start.start % start.size:
            return WholeUniverse(start.numbering, start.protocol, start.size, start.start, count)
        return start.taking(count)


@dataclass(frozen=True)
class RawOutputPlan(OutputPlan):
    @property
    def pixels(self) -> int:
        return 0

    @property
    def fade_s(self) -> float:
        """Only the encoder knows which slots may fade, so for all else they are cut."""
        return 0

    @cached_property
    def white_ma(self) -> float:
        return 0

    def trim(self, dimmer: float = 1.0, currents_ma: Sequence[float] | None = None) -> Trim:
        return Trim()

    @property
    def currents_ma(self) -> Sequence[float]:
        return ()

    def encoder(self, driver: Driver) -> Encoder:
        framing, slots = Framing(None, fading=[each - 1 for each in self.settings.fade_slots]), self.channel_count
        return Encoder(framing, self.trim(), Layout(slots), Layout(slots))

    def _warnings(self) -> Iterator[Finding]:
        settings = self.settings
        if settings.on_loss == "fade" and not settings.fade_slots:
            message = f"No slot fades, as any may be pan or tilt: all hold for {settings.fade_s:g} s, then go to 0."
            yield Finding("no_effect", message, "List its dimmer slots in fade_slots.")
        elif settings.fade_slots and settings.on_loss != "fade":
            yield Finding("no_effect", "Its fade_slots never fade.", 'Set on_loss = "fade".')


def is_raw(output: OutputSettings) -> bool:
    """A driver that takes chips too has raw channels where it is given none."""
    with suppress(Refusal):  # which making its driver reports
        kinds = drivers.load(output.driver).kinds
        return Kind.RAW in kinds and (len(kinds) == 1 or output.chip is None)
    return False


def check_keys(output: OutputSettings, path: KeyPath, problems: Problems) -> None:
    """Of any output: none has the other kind's keys."""
    has_slots = is_raw(output)
    if not output.driver:  # it is missing or unknown, and the settings have said so
        return
    for key, field in OutputSettings.model_fields.items():
        if key not in SHARED_KEYS and (key in RAW_KEYS) != has_slots and getattr(output, key) != field.default:
            cause = (
                "A DMX output has no chip and no pixels: its slots leave as they come."
                if has_slots
                else "Only a DMX output takes it."
            )
            problems.add((*path, key), cause, "Remove it.")
    if has_slots and (last := max(output.fade_slots, default=0)) > (output.slots or SLOTS):
        problems.add((*path, "fade_slots"), f"It has no slot {last}.", "Remove that one, or raise slots.")


def plan_slots(output: OutputSettings, before: Place, path: KeyPath, problems: Problems) -> Slots:
    """With no start of its own, it takes the next whole universe."""
    size = output.channels_per_universe or before.numbering.size
    follows = before.after(size)
    start = place_of(output, before.numbering, size, path, problems) or replace(
        follows, start=-(-follows.start // size) * size
    )
    return Slots(StringSettings.model_construct(name=output.name, pixels=output.slots or SLOTS), "dmx", (), start)
