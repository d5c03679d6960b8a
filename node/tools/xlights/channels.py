"""Lays an upload's channels over the node's channel space, whose universes are consecutive and of one size."""

from bisect import bisect_right

from node.settings.model import InputSettings
from node.settings.problems import quoted
from node.tools.xlights.strings import PortString
from node.tools.xlights.upload import Upload, refusal


def inputs_for(upload: Upload, inputs: InputSettings, keeps_first_universe: bool) -> InputSettings:
    """The upload's protocol is switched on and numbered. The others go on as they are."""
    if upload.protocol == "ddp":
        ddp = inputs.ddp.model_copy(update={"enabled": True, "first_channel": upload.first_channel})
        return inputs.model_copy(update={"ddp": ddp})
    own = getattr(inputs, upload.protocol)
    first = min(each.number for each in upload.universes)
    first = min(first, own.first_universe) if keeps_first_universe else first
    own = own.model_copy(update={"enabled": True, "first_universe": first})
    size = max(len(each.channels) for each in upload.universes)
    return inputs.model_copy(update={"channels_per_universe": size, upload.protocol: own})


def place(string: PortString, node_channels: int, upload: Upload, inputs: InputSettings) -> range:
    """The string's channels in the channel space, from 0."""
    sent = range(string.start_channel - 1, string.start_channel - 1 + string.nodes * node_channels)
    if upload.protocol == "ddp":
        return sent
    first_universe, size = getattr(inputs, upload.protocol).first_universe, inputs.channels_per_universe
    at = max(0, bisect_right(upload.universes, sent.start, key=lambda each: each.channels.start) - 1)
    shifts, reached = set(), sent.start
    for number, channels in upload.universes[at:]:
        if reached >= sent.stop or reached not in channels:
            break
        shifts.add((number - first_universe) * size - channels.start)
        reached = channels.stop
    if reached < sent.stop:
        cause = f"{quoted(string.name)}, at {node_channels} channels a pixel, runs past the controller's universes."
        raise refusal(cause, "In xLights, switch on Auto Size, and check the model's String Type.")
    if len(shifts) > 1:
        cause = f"{quoted(string.name)} runs on from a short universe, or into one that is not the next."
        raise refusal(cause, "In xLights, use consecutive universes of one size, or DDP.")
    [shift] = shifts
    return range(sent.start + shift, sent.stop + shift)


def overlap(one: range, other: range) -> bool:
    return one.start < other.stop and other.start < one.stop
