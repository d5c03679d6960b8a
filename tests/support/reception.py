"""The receiver with no socket and no clock: tests hand it datagrams and let time pass."""

import random
from collections import Counter

from node.engine.engine import Engine
from node.engine.frames import Reader
from node.settings.plan import compile_text
from node.sources.network.receiver import Receiver
from tests.support.packets import art_dmx, art_sync, ddp_data, sacn_data, sacn_sync

MAIN, BACKUP, THIRD = "10.0.0.1", "10.0.0.2", "10.0.0.3"
LOST = "lost"  # in `shown`, where on_loss applied


def picture(seed, pixels=400):
    return random.Random(seed).randbytes(3 * pixels)


def settings(*pixels, keys=""):
    output = '[[outputs]]\nname = "out{}"\ndriver = "virtual"\nchip = "gds3828"\npixels = {}\n'
    return "".join(output.format(*each) for each in enumerate(pixels or [400])) + keys


class Desk:
    """`shown` is each frame of the first output, and `outputs` has such a list for every output."""

    multicasts = False

    def __init__(self, *pixels, keys=""):
        self.plan = compile_text(settings(*pixels, keys=keys))
        self.outputs = self._frames = [[] for _ in self.plan.outputs]
        self._sample_s = 102.0
        self.shown, self.now, self.sequences = self.outputs[0], 100.0, Counter()
        self.engine = Engine(self.plan.space, self._readers())
        self.receiver = Receiver(self.engine, self.plan.settings.inputs, self.now)

    def _readers(self):
        return list(map(self._reader, self.plan.outputs, self._frames))

    def _reader(self, output, shown):
        picture, settings = self.plan.pictures[output.name], output.settings

        def show(levels):
            shown.append(b"".join(levels[each.start : each.stop] for each in picture))

        on_loss = None if settings.on_loss == "hold" else lambda: shown.append(LOST)
        return Reader(output.name, self.plan.reads[output.name], show, on_loss, settings.loss_delay_s, output.fade_s)

    def save(self, text):
        self.plan = plan = compile_text(text)
        self._frames += [[] for _ in plan.outputs[len(self._frames) :]]
        self.engine.replan(plan.space, self.engine.levels_in(plan.space, self.now), self._readers(), self.now)
        self.receiver.replan(plan.settings.inputs, self.now)

    def wait(self, seconds):
        end = self.now + seconds
        while (deadline := self.engine.deadline()) <= end:
            self.now = max(self.now, deadline)
            self.engine.tick(self.now)
        self.now = end
        if end >= self._sample_s:
            self.receiver.sample()
            self._sample_s = end + 2

    def raw(self, protocol, datagram, sender=MAIN, interface=1):
        rules = getattr(self.receiver, protocol)
        rules.receive([(*rules.cut.apart(datagram, sender), (sender, 50000, interface, self.multicasts))], self.now)

    def send(self, protocol, channels, sender=MAIN, *, size=None, order=None, lose=None, push=False, **fields):
        """One frame. `order` chooses its packets; `lose` is one that is counted but never arrives."""
        size = size or (480 if protocol == "ddp" else 510)
        parts = [channels[at : at + size] for at in range(0, len(channels), size)]
        for index in range(len(parts)) if order is None else order:
            key = (protocol, sender, fields.get("cid"), protocol != "ddp" and index)
            self.sequences[key] += 1
            count = self.sequences[key]
            if protocol == "sacn":
                datagram = sacn_data(1 + index, parts[index], count, **fields)
            elif protocol == "artnet":
                datagram = art_dmx(index, parts[index], (count - 1) % 255 + 1, **fields)
            else:
                datagram = ddp_data(
                    index * size, parts[index], push and index == len(parts) - 1, (count - 1) % 15 + 1, **fields
                )
            if index != lose:
                self.raw(protocol, datagram, sender)

    def sync(self, protocol, sender=MAIN, address=900, cid=1):
        self.sequences[sender, address] += 1
        datagram = {
            "sacn": sacn_sync(address, self.sequences[sender, address], cid=cid),
            "artnet": art_sync(),
            "ddp": ddp_data(0, b"", push=True, data_type=0x80),
        }
        self.raw(protocol, datagram[protocol], sender)

    def play(self, seconds, *senders):
        """Calls each of `senders` 25 times a second."""
        for _ in range(round(seconds * 25)):
            for send in senders:
                send()
            self.wait(0.04)

    def dropped(self, protocol):
        return {reason: count for (each, reason), count in self.receiver.drops.totals.items() if each == protocol}
