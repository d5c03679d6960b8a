"""A Desk that answers polls and queries."""

import math
from ipaddress import IPv4Interface
from types import SimpleNamespace

from node.app.commands import Commands
from node.base.interfaces import Interface
from node.services.discovery.responder import Responder
from tests.support.diagnosis import Observed
from tests.support.reception import MAIN


class Answerer(Observed):
    """The real receiver, commands and responder. It stands in for the app around them, and saves at once."""

    def __init__(self, *pixels, keys=""):
        super().__init__(*pixels, keys=keys)
        addresses = (IPv4Interface("192.168.1.9/24"), IPv4Interface("10.0.0.9/8"))
        self.interfaces = [Interface(1, "lo", addresses, False)]
        self.commands = Commands(self.node, SimpleNamespace(remember=self._remember))
        self.node.test_pattern._step = lambda *_: None  # its frames need an event loop
        self.responder = Responder(self, lambda: None)
        for rules in (self.receiver.artnet, self.receiver.ddp):
            rules.subscribers.append(self.responder.request)

    def _remember(self, changes, by, then):
        self.change(changes)
        then()

    @property
    def identifying(self):
        return self.snapshot().identifying

    def request(self, datagram, sender=MAIN, port=6454):
        rules = self.receiver.artnet if datagram.startswith(b"Art-Net") else self.receiver.ddp
        rules.receive([(*rules.cut.apart(datagram, sender), (sender, port, 1, False))], self.now)

    def bursts(self):
        while (deadline_s := self.responder.outbox.deadline()) < math.inf:
            self.now = max(self.now, deadline_s)
            yield self.responder.outbox.due(self.now)

    def letters(self):
        return [letter for burst in self.bursts() for letter in burst]

    def ask(self, datagram, sender=MAIN):
        self.request(datagram, sender)
        return [letter.build() for letter in self.letters()]
