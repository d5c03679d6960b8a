"""Puts an upload into a running node's settings: whole, or not at all."""

from bisect import bisect_right
from collections.abc import Iterator

from node.base.wording import counted
from node.settings.document import Document
from node.settings.plan import OutputPlan, Plan
from node.settings.problems import quoted
from node.tools.xlights.feed import Unfit
from node.tools.xlights.patching import Patching
from node.tools.xlights.scenes import keep_scenes
from node.tools.xlights.strings import Fitted, Port
from node.tools.xlights.upload import Upload, refusal

# A string keeps these while it keeps its name.
_NOT_UPLOADED = ("white_balance", "zigzag", "input", "derive_white", "show_channel")


def apply_upload(upload: Upload, plan: Plan, document: Document) -> list[str]:
    """Edits `document`, the settings of `plan`. Returns what the user might not expect of the result."""
    outputs = [each for each in plan.outputs if not each.is_raw]
    for number, strings in enumerate(upload.ports[len(outputs) :], len(outputs) + 1):
        if strings:
            cause = f"{quoted(strings[0].name)} is on port {number}, and the node's last is {len(outputs)}."
            raise refusal(cause, "Move it in xLights, or add an output in the node's settings.")
    patching, notes = Patching(upload.feed, document, plan), list[str]()
    starts = sorted({each.start_channel for strings in upload.ports for each in strings})
    for number, (output, strings) in enumerate(zip(outputs, upload.ports, strict=False), 1):
        port, told = Port.of(number, output, document), list[str]()
        for at, string in enumerate(strings):
            higher = bisect_right(starts, string.start_channel)
            following = {*starts[higher : higher + 1], *(each.start_channel for each in strings[at + 1 : at + 2])}
            try:
                fitted = port.fit(string, _NOT_UPLOADED)
                told += _check_width(fitted, following, output)
                patching.add(port, fitted)
            except Unfit as unfit:
                raise refusal(f"{quoted(string.name)} on port {number}: {unfit.cause}", unfit.remedy) from None
        if strings:
            notes += (f"{output.name}: {note}" for note in (*told, *_surprises(port, output)))
    _add_serial_ports(upload, plan, document, patching)
    try:
        # What stays on a lower universe would lose its channel numbers.
        moved = patching.write(keeps_first_universe=patching.stays_by_universe, moves_aside=True)
    except Unfit as unfit:
        raise refusal(unfit.cause, unfit.remedy) from None
    for output in patching.unused:
        place = moved.get(output.name)
        fate = f"has moved to {place.beginning}, out of the models' way" if place else "keeps its own channels"
        notes.append(f"{output.name}: xLights has no model on its port, so it {fate}.")
    return keep_scenes(document, plan) + notes + patching.notes


def _add_serial_ports(upload: Upload, plan: Plan, document: Document, patching: Patching) -> None:
    outputs = [each for each in plan.outputs if each.is_raw]
    for number, channels in upload.serial_ports.items():
        if number > len(outputs):
            cause = f"A model is on serial port {number}, and the node has {counted(len(outputs), 'DMX output')}."
            raise refusal(cause, 'Move it in xLights, or add an output with driver = "dmx" in the node\'s settings.')
        port = Port.serial(number, document["outputs"][outputs[number - 1].path[1]])
        try:
            patching.add(port, port.fit_slots(channels))
        except Unfit as unfit:
            raise refusal(f"Serial port {number}: {unfit.cause}", unfit.remedy) from None


def _check_width(fitted: Fitted, following: set[int], output: OutputPlan) -> Iterator[str]:
    """A model's channels a pixel show only in where the next one starts, on its port or any. A gap may be meant."""
    string = fitted.string
    width = len(fitted.channels) // string.nodes
    for fewer in range(3, width):
        if string.start_channel + fewer * string.nodes in following:
            cause = f"It has {fewer} channels a pixel in xLights, but output {output.name} takes {width}."
            remedy = f'Give the model an {"RGBWW"[:width]} String Type, or the output input = "{"rgbw"[:fewer]}".'
            raise Unfit(cause, remedy)
    for more in range(width + 1, max(4, output.chip.colours) + 1):
        if string.start_channel + more * string.nodes in following:
            seems = f"seems to be {'RGBWW'[:more]} in xLights, and is read as {'RGBW'[:width]}"
            yield f"{quoted(string.name)} {seems}. Check its String Type."


def _surprises(port: Port, output: OutputPlan) -> Iterator[str]:
    tables = [each.table for each in port.strings]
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
