"""From the models on one of xLights' serial ports to a DMX output."""

from collections.abc import Sequence

from node.settings.document import Document
from node.settings.plan.addresses import SLOTS
from node.settings.problems import quoted
from node.tools.xlights.feed import Unfit
from node.tools.xlights.folder.elements import Unclear
from node.tools.xlights.folder.models import Model
from node.tools.xlights.folder.networks import Controller
from node.tools.xlights.folder.ports import LeftOut


def new_output(number: int, models: Sequence[Model]) -> Document:
    """Its device does not exist, so that nothing is sent to a port that nobody chose."""
    is_open = any("open" in each.connection.text("Protocol").lower() for each in models)
    keys = {"protocol": "uart" if is_open else "usbpro", "device": f"/dev/serial/by-id/your-dmx-interface-{number}"}
    return {"name": f"dmx {number}", "driver": "dmx", **keys}


def slots_of(number: int, models: Sequence[Model], controller: Controller) -> tuple[range, list[LeftOut]]:
    """The controller's channels that are the port's slots, from 0. Its first model's DMX channel fixes slot 1."""
    first: int | None = None
    count, left_out, sent = 0, [], controller.channels
    for model in sorted(models, key=lambda each: each.first_channel or 0):
        try:
            if not model.strings:
                raise Unclear(model.fault)
            start, stop = min(each.start for each in model.strings), max(each.stop for each in model.strings)
            address = model.connection.whole("channel", default=0, highest=SLOTS)
            slot_1 = first or start - max(address, 1) + 1
            if slot_1 < sent.start or stop > sent.stop:
                raise Unfit("The controller is not sent all of the port's channels.", "Use Auto Size and Auto Layout.")
            if stop - slot_1 > SLOTS:
                raise Unfit(f"It ends at DMX channel {stop - slot_1}, past {SLOTS}.", "Move it to another port.")
            first, count = slot_1, max(count, stop - slot_1)
            if address not in (0, real := start - first + 1):
                cause = f"Its start channel puts it at DMX channel {real}, and its port settings at {quoted(address)}."
                raise Unfit(cause, "Correct one of the two.")
        except (Unclear, Unfit) as fault:
            left_out.append(LeftOut(model.name, f"Serial port {number}: {fault}"))
    at = (first or sent.start) - sent.start
    return range(at, at + count), left_out
