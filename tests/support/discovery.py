"""A Desk that answers polls and queries."""

import math
from ipaddress import IPv4Interface
from types import SimpleNamespace

from node.base.interfaces import Interface
from node.services.discovery.responder import Responder
from node.settings.document import with_changes
from tests.support.reception import MAIN, Desk, settings


class Answerer(Desk):
    """The real receiver and responder. It stands in for the node around them."""

    def __init__(self, *pixels, keys=""):
        super().__init__(*pixels, keys=keys)
        addresses = (IPv4Interface("192.168.1.9/24"), IPv4Interface("10.0.0.9/8"))
        self.watch = SimpleNamespace(current=[Interface(1, "lo", addresses, False)])
        self.pictures = self.outputs  # the node's outputs take that name
        self.outputs = [SimpleNamespace(faults=list) for _ in self.plan.outputs]
        self.identifying, self.state, self.remembered = False, SimpleNamespace(locked=False), []
        self.editor, self._text = SimpleNamespace(remember=self._remember), settings(*pixels, keys=keys)
        self.responder = Responder(self, lambda: None)
        for rules in (self.receiver.artnet, self.receiver.ddp):
            rules.subscribers.append(self.responder.request)

    def _remember(self, changes, by, then):
        self.remembered += changes
        self.save(with_changes(self._text, self.remembered))
        then()

    def locate(self, on):
        self.identifying = on

    def request(self, datagram, sender=MAIN, port=6454):
        rules = self.receiver.artnet if datagram.startswith(b"Art-Net") else self.receiver.ddp
        rules.receive([(datagram, (sender, port, 1))], self.now)

    def bursts(self):
        while (deadline_s := self.responder.outbox.deadline()) < math.inf:
            self.now = max(self.now, deadline_s)
            yield self.responder.outbox.due(self.now)

    def letters(self):
        return [letter for burst in self.bursts() for letter in burst]

    def ask(self, datagram, sender=MAIN):
        self.request(datagram, sender)
        return [letter.build() for letter in self.letters()]
