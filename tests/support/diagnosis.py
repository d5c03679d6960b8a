"""A Desk whose node is diagnosed, and can take a finding's fix."""

from node.app.diagnosis import SAMPLE_S, Diagnosis, Figures
from node.settings.document import with_changes
from tests.support.reception import Desk, settings


class Clinic(Desk):
    """`ever` has the code of each finding that stood at any moment."""

    def __init__(self, *pixels, keys=""):
        super().__init__(*pixels, keys=keys)
        self.text, self.figures, self.ever = settings(*pixels, keys=keys), Figures(), set()
        self.diagnosis, self._sampled_s = Diagnosis(self.plan, self.receiver, self.now), self.now

    def wait(self, seconds):
        super().wait(seconds)
        if sample := self.now - self._sampled_s >= SAMPLE_S:
            self._sampled_s = self.now
        self.ever |= {each.code for each in self.diagnosis.findings(self.figures, self.now, sample)}

    def findings(self):
        return self.diagnosis.findings(self.figures, self.now)

    def only(self, code):
        assert [each.code for each in self.findings()] == [code]
        return self.findings()[0]

    def apply(self, fix):
        self.text = with_changes(self.text, [(each.path, each.value) for each in fix.changes])
        self.save(self.text)
        self.diagnosis.replan(self.plan, self.now)
