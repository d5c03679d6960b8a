"""The changes of settings that findings offer. None is one that the settings would refuse as out of range."""

from collections.abc import Iterator

from node.app.diagnosis.symptom import Change, Fix
from node.base.wording import TITLES
from node.settings.model import MAX_ALLOWED_SENDERS
from node.settings.output_model import Start
from node.settings.plan import Plan
from node.settings.plan.addresses import Universe
from node.settings.problems import KeyPath
from protocols import UNIVERSES


def size_key(plan: Plan, universe: Universe) -> KeyPath:
    """The setting that says how a universe is packed."""
    own = (
        (*output.path, "channels_per_universe")
        for output in plan.outputs
        if output.settings.channels_per_universe
        and any(part.universe == universe for string in output.strings for part in string.place.parts())
    )
    return next(own, ("inputs", "channels_per_universe"))


def size_fix(key: KeyPath, size: int) -> Fix | None:
    return Fix(f"Use {size} channels a universe", (Change(key, size),)) if size >= 3 else None


def first_channel_fix(first: int) -> Fix | None:
    change = Change(("inputs", "ddp", "first_channel"), first)
    return Fix(f"Start DDP at channel {first}", (change,)) if first >= 1 else None


def shift_fix(plan: Plan, protocol: str, shift: int) -> Fix | None:
    """Moves all the universes of a protocol. Whatever names its own moves too, and so keeps its channels."""
    first, ours = getattr(plan.settings.inputs, protocol).first_universe + shift, plan.universes(protocol)
    if not all(each in UNIVERSES[protocol] for each in (first, ours[0] + shift, ours[-1] + shift)):
        return None
    key, changes = f"{protocol}_universe", [Change(("inputs", protocol, "first_universe"), first)]
    changes += [
        Change((*path, key), n + shift) for path, each in _starts(plan) if (n := getattr(each, key)) is not None
    ]
    return Fix(f"Start {TITLES[protocol]} at universe {ours[0] + shift}", tuple(changes))


def allow_fix(plan: Plan, address: str) -> Fix | None:
    allowed = [*map(str, plan.settings.inputs.allowed_senders), address]
    change = Change(("inputs", "allowed_senders"), allowed)
    return Fix(f"Allow {address}", (change,)) if len(allowed) <= MAX_ALLOWED_SENDERS else None


def _starts(plan: Plan) -> Iterator[tuple[KeyPath, Start]]:
    yield ("dimmer",), plan.settings.dimmer
    for output in plan.outputs:
        yield output.path, output.settings
        if output.settings.current_channels:
            yield (*output.path, "current_channels"), output.settings.current_channels
        for index, string in enumerate(output.settings.strings):
            yield (*output.path, "strings", index), string
