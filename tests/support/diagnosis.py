"""A Desk that gives snapshots, is diagnosed, and can take a finding's fix."""

from pathlib import Path
from types import SimpleNamespace

from node.app.diagnosis import SAMPLE_S, diagnose
from node.app.memory import Memory
from node.app.node import Node
from node.app.snapshot import Snapshot
from node.app.state import State
from node.settings.document import with_changes
from node.settings.encoding import Decoded
from tests.support.reception import Desk, settings

_NOWHERE = Path("/dev/null")


def output_figures(plan, seconds=(), power_scale=1.0, faults=()):
    """In place of an output that plays. `seconds` has frames sent, frames skipped and lit_ma for each."""
    counts = SimpleNamespace(scale=power_scale)
    return SimpleNamespace(plan=plan, is_working=not faults, faults=faults, history=lambda _: seconds, counts=counts)


class Observed(Desk):
    """A real node that has this desk's receiver. `given` takes the place of parts of its snapshots."""

    def __init__(self, *pixels, keys=""):
        super().__init__(*pixels, keys=keys)
        self.text, self.given, self.interfaces = settings(*pixels, keys=keys), {"kernel_drops": {}}, []
        self.node = Node(self.plan, Decoded(self.text), _NOWHERE, State(_NOWHERE), self.now)
        self.node.receiver = self.receiver

    def snapshot(self):
        snapshot = Snapshot(self.node, SimpleNamespace(interfaces=self.interfaces), diagnose, self.now)
        vars(snapshot).update(self.given)
        return snapshot

    def change(self, changes):
        self.text = with_changes(self.text, changes)
        self.save(self.text)
        self.node.plan, self.node.memory = self.plan, Memory(self.plan, self.now)


class Clinic(Observed):
    """`ever` has the code of each finding that stood at any moment."""

    def __init__(self, *pixels, keys=""):
        super().__init__(*pixels, keys=keys)
        self.ever, self._sampled_s = set(), self.now

    def wait(self, seconds):
        super().wait(seconds)
        if self.now - self._sampled_s >= SAMPLE_S:
            self._sampled_s = self.now
            self.node.memory.sample(self.receiver.senders, sum(self.given["kernel_drops"].values()), self.now)
        self.ever |= {each.code for each in self.findings()}

    def findings(self):
        return self.snapshot().findings

    def only(self, code):
        assert [each.code for each in self.findings()] == [code]
        return self.findings()[0]

    def apply(self, fix):
        self.change([(each.path, each.value) for each in fix.changes])
