"""Turns an upload into settings. xLights owns the strings and their numbering; all else stays the node's."""

from bisect import bisect_right
from collections.abc import Iterator
from itertools import chain, pairwise, repeat

from node.base.ranges import merged
from node.settings.document import Document
from node.settings.output_model import Start
from node.settings.plan import OutputPlan, Plan
from node.settings.plan.addresses import Numbering, Place, place_of
from node.settings.plan.strings import plan_strings, strings_of
from node.settings.problems import Problems, quoted
from node.tools.xlights.channels import inputs_for, overlap, place
from node.tools.xlights.strings import PATCH_KEYS, PortString, string_tables
from node.tools.xlights.upload import Upload, refusal

_START_KEYS = list(Start.model_fields)
_NOT_UPLOADED = ("white_balance", "zigzag", "input", "derive_white")  # a string keeps these while it keeps its name


class Patching:
    """Edits `document`, the settings of `plan`. `notes` are what the user might not expect of the result."""

    def __init__(self, upload: Upload, plan: Plan, document: Document) -> None:
        self._upload, self._plan, self._document = upload, plan, document
        self._taken: list[tuple[str, range]] = []
        self.notes: list[str] = []

    def apply(self) -> None:
        self._refuse_extra_ports()
        ports = list(zip(self._plan.outputs, chain(self._upload.ports, repeat([])), strict=False))
        unused = [output for output, strings in ports if not strings]
        self._set_inputs(unused)
        for output, strings in ports:
            if strings:
                self._patch(output, strings)
        self._refuse_covered_controls()
        self._set_aside(unused)

    def _refuse_extra_ports(self) -> None:
        outputs = len(self._plan.outputs)
        for number, strings in enumerate(self._upload.ports[outputs:], outputs + 1):
            if strings:
                cause = f"{quoted(strings[0].name)} is on port {number}, and the node's last is {outputs}."
                raise refusal(cause, "Move it in xLights, or add an output in the node's settings.")

    def _set_inputs(self, unused: list[OutputPlan]) -> None:
        protocol, before = self._upload.protocol, self._plan.settings.inputs
        staying: list[Start] = [start for _, start, _ in self._controls()]
        for output in unused:
            staying += [output.settings, *output.settings.strings]
        # What stays on a lower universe must still lie inside the channel space.
        self._by_universe = any(getattr(each, f"{protocol}_universe", None) is not None for each in staying)
        self._inputs = after = inputs_for(self._upload, before, self._by_universe)
        table = self._document.setdefault("inputs", {})
        if after.channels_per_universe != before.channels_per_universe:
            table["channels_per_universe"] = after.channels_per_universe
        for key, value in vars(getattr(after, protocol)).items() - vars(getattr(before, protocol)).items():
            table.setdefault(protocol, {})[key] = value

    def _patch(self, output: OutputPlan, strings: list[PortString]) -> None:
        table = self._table(output)
        before = {each["name"]: each for each in table.get("strings", ())}
        tables, widths = string_tables(strings), []
        for string, new in zip(strings, tables, strict=True):
            old = before.get(new["name"], {})
            new |= {key: old[key] for key in _NOT_UPLOADED if key in old}
            widths.append(_fit_colours(new, output))
            channels = place(string, widths[-1], self._upload, self._inputs)
            new["start_channel"] = channels.start + 1
            self._taken.append((new["name"], channels))
        notes = (*_check_widths(strings, widths, output), *_surprises(tables, output))
        self.notes += (f"{output.name}: {note}" for note in notes)
        for key in PATCH_KEYS:
            table.pop(key, None)
        table["strings"] = tables

    def _controls(self) -> Iterator[tuple[str, Start, int]]:
        yield "the master dimmer", self._plan.settings.dimmer, 1
        for output in self._plan.outputs:
            if output.settings.current_channels:
                yield f"the LED current of {output.name}", output.settings.current_channels, output.chip.colours

    def _refuse_covered_controls(self) -> None:
        for control, start, count in self._controls():
            first = self._start(start)
            for name, channels in self._taken:
                if first is not None and overlap(channels, range(first, first + count)):
                    cause = f"{quoted(name)} would cover channel {first + 1}, which sets {control}."
                    raise refusal(cause, "Move that channel in the node's settings, or the model in xLights.")

    def _set_aside(self, unused: list[OutputPlan]) -> None:
        """An unused output keeps its channels, for another sender's sake, unless it would show a model's."""
        size, taken = self._inputs.channels_per_universe, merged(channels for _, channels in self._taken)
        reads = [self._pinned(output) for output in unused]
        starts = (self._start(start) for _, start, _ in self._controls())
        end = max(
            *(each.stop for each in self._plan.channels),  # past here, no old picture is left in the channels
            *(each.stop for ranges in (taken, *reads) for each in ranges),
            *(start + 4 for start in starts if start is not None),
        )
        for output, ranges in zip(unused, reads, strict=True):
            if not any(_meets(each, taken) for each in ranges):
                self.notes.append(f"{output.name}: xLights has no model on its port, so it keeps its own channels.")
                continue
            table, universe = self._table(output), -(-end // size)
            for each in (table, *table.get("strings", ())):
                for key in _START_KEYS:
                    each.pop(key, None)
            if self._by_universe:
                protocol = self._upload.protocol
                table[f"{protocol}_universe"] = getattr(self._inputs, protocol).first_universe + universe
            else:
                table["start_channel"] = universe * size + 1
            end = universe * size + sum(map(len, ranges))
            moved = f"it has moved to channel {universe * size + 1}, out of the models' way"
            self.notes.append(f"{output.name}: xLights has no model on its port, so {moved}.")

    def _pinned(self, output: OutputPlan) -> list[range]:
        """Stops it following the output before, and returns its strings' channels under the new numbering."""
        problems, first = Problems(), output.strings[0]
        start = self._start(output.settings)
        if start is None and self._start(first.settings) is None:
            self._table(output)["start_channel"] = first.place.run.start + 1
        strings = strings_of(output.settings, (), problems)
        numbering = Numbering.of(self._inputs)
        follows = Place(numbering, None, numbering.size, first.place.run.start if start is None else start)
        return [each.place.run for each in plan_strings(strings, output.chip, follows, problems)]

    def _start(self, start: Start) -> int | None:
        numbering = Numbering.of(self._inputs)
        place = place_of(start, numbering, numbering.size, (), Problems())
        return place.run.start if place else None

    def _table(self, output: OutputPlan) -> Document:
        table: Document = self._document["outputs"][output.path[1]]
        return table


def _meets(channels: range, runs: list[range]) -> bool:
    """The runs are in order and apart, so only the first that ends after its start can tell."""
    at = bisect_right(runs, channels.start, key=lambda run: run.stop)
    return at < len(runs) and overlap(channels, runs[at])


def _fit_colours(string: Document, output: OutputPlan) -> int:
    """Suits the string's order and input to the chip, and returns the channels that each of its nodes takes."""
    order, chip = string.get("colour_order", ""), output.chip
    if len(order) > chip.colours:
        cause = f"{quoted(string['name'])} is {order}, but the {chip.name} of output {output.name} has no white."
        raise refusal(cause, "Correct its colour order in xLights, or the output's chip on the node.")
    if order and len(order) < chip.colours:
        white = (output.settings.colour_order or output.driver.colour_order or chip.order).index("W")
        string["colour_order"] = f"{order[:white]}W{order[white:]}"
    before = string.get("input") or output.settings.input or "rgbw"[: chip.colours]
    # A four-letter order is xLights' only word of RGBW. It sends 8 bits a colour.
    sent = "rgbw" if len(order) == 4 else before.removesuffix("16")
    if sent != before:
        string["input"] = sent
    if sent == "rgbw" and string.get("derive_white", output.settings.derive_white):
        string["derive_white"] = False
    return len(sent)


def _check_widths(strings: list[PortString], widths: list[int], output: OutputPlan) -> Iterator[str]:
    """Without a colour order, a model's channels a pixel show only in where the next one starts. A gap may be meant."""
    for (one, following), width in zip(pairwise(strings), widths, strict=False):
        if width == 4 and following.start_channel == one.start_channel + 3 * one.nodes:
            cause = f"{quoted(one.name)} has 3 channels a pixel in xLights, but output {output.name} takes 4."
            raise refusal(cause, 'Give the model an RGBW String Type, or the output input = "rgb".')
        if width == 3 and following.start_channel == one.start_channel + 4 * one.nodes:
            yield f"{quoted(one.name)} seems to be RGBW in xLights, and is read as RGB. Check its String Type."


def _surprises(tables: list[Document], output: OutputPlan) -> Iterator[str]:
    settings, gammas = output.settings, {each.get("gamma") for each in tables}
    if output.chip.own_gamma and gammas - {None, 1.0}:
        yield f"The {output.chip.name} applies gamma itself, so it now has it twice. Set Gamma to 1.0 in xLights."
    elif not output.chip.own_gamma and gammas == {1.0} and any(each.gammas[0] != 1 for each in output.strings):
        yield "Its gamma is now 1.0, xLights' default. For even fades, set the controller's Default Gamma to 2.3."
    if settings.brightness < 100:
        yield f"Its own brightness of {settings.brightness}% stays, on top of xLights'."
    if settings.zigzag:
        yield "Its zigzag is gone, as xLights orders a model's pixels itself."
    ordered = {each["name"] for each in tables if "colour_order" in each}
    if any(each.colour_order and each.name not in ordered for each in settings.strings):
        yield "Strings with no colour order in xLights now take the output's."
