"""Checks on what becomes of a frame between the channels and the wire."""

from collections.abc import Iterator

from node.app.diagnosis.symptom import Change, Fix, Symptom
from node.app.snapshot import Snapshot

_LEAST_SKIPPED = 0.05
_FULL = 0.995  # a scale that rounds to 100%


def hidden(snapshot: Snapshot) -> Iterator[Symptom]:
    dmx = [each for each in snapshot.plan.outputs if each.is_raw]
    if snapshot.blackout:
        but = ", or holds its DMX levels" * any(each.settings.on_blackout == "hold" for each in dmx)
        yield Symptom("blackout", f"Blackout is on, so every output is dark{but}.", "Turn it off in the web UI.")
    dark = "every pixel is dark, but DMX goes on" if dmx else "every output is dark"
    if not snapshot.master_percent:
        yield Symptom("master_zero", f"The master is at 0, so {dark}.", "Raise it in the web UI.")
    if not snapshot.dimmer and snapshot.dimmer_is_sent and (place := snapshot.plan.dimmer_place):
        where = f"channel {place.channels.start + 1}" if place.channels else next(place.parts())
        message = f"The sender has the dimmer, {where}, at 0, so {dark}."
        yield Symptom("dimmer_zero", message, "Raise that channel, or take it out of the [dimmer] settings.")
    elif not snapshot.dimmer:
        fix = Fix("Set the dimmer to 100%", (Change(("dimmer", "level"), 100),))
        yield Symptom("dimmer_zero", f"dimmer.level is 0, so {dark}.", "Raise it.", fix=fix)
    if snapshot.test and snapshot.live:
        message = f"The {snapshot.test.pattern} test pattern is hiding the show."
        yield Symptom("test_pattern", message, "Stop it in the web UI, or wait for it to end.")


def too_fast(snapshot: Snapshot) -> Iterator[Symptom]:
    """Skipping must last: frames that the network has bunched up are skipped at any rate."""
    for output, seconds in ((each.plan, each.history(3)) for each in snapshot.outputs if each.is_working):
        if len(seconds) > 1 and all(skipped > _LEAST_SKIPPED * sent for sent, skipped, _ in seconds):
            fps = sum(sent + skipped for sent, skipped, _ in seconds) / len(seconds)
            if fps > output.max_fps:
                split = "" if output.is_raw else ", or split its pixels over more outputs"
                yield Symptom(
                    "sender_too_fast",
                    f"Output {output.name} gets {fps:.0f} frames a second, and its wire carries {output.max_fps:.1f}. "
                    "The rest are skipped, so motion may be uneven.",
                    f"Send at {max(1, int(output.max_fps))} fps or less{split}.",
                    output.name,
                )


def power_limited(snapshot: Snapshot) -> Iterator[Symptom]:
    """It offers no fix: only someone who has seen the supply and its wiring may raise a limit."""
    working = {each.plan.name for each in snapshot.outputs if each.is_working}
    for output, scale in ((each.plan, each.counts.scale) for each in snapshot.outputs if each.is_working):
        if scale < _FULL:
            own_a = output.settings.max_current_a
            supplies = [each for each in snapshot.plan.supplies if any(fed is output for fed in each.outputs)]
            limits = [f"its limit of {own_a:g} A"] if own_a else []
            limits += [f"the {each.max_current_a:g} A of supply {each.name}" for each in supplies]
            message = f"Output {output.name} is dimmed to {scale:.0%} to stay within {' and '.join(limits)}."
            remedy = "Lower the brightness, or raise max_current_a if the supply and its wiring can take more."
            if faulty := [fed.name for each in supplies for fed in each.outputs if fed.name not in working]:
                message += f" Output {faulty[0]} is in fault and may still be lit, so what it last drew is set aside."
                remedy = f"Mend output {faulty[0]} first."
            yield Symptom("power_limited", message, remedy, output.name)
