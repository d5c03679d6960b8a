from contextlib import nullcontext
from importlib.metadata import EntryPoint

import pytest

from node.engine.outputs import Outputs
from node.settings.plan import compile_text
from node.settings.problems import BadSettings
from outputs import drivers
from outputs.plugin import Callback, Driver, Fault, Kind
from tests.support.waiting import wait_for

SETTINGS = '[[outputs]]\nname = "a"\ndriver = "other"\nchip = "gs8208"\npixels = 1\n'


class Failing(Driver):
    keys = frozenset({"options"})

    def open(self):
        return nullcontext(Callback(self._send))

    def _send(self, frame):
        errors = {"fault": Fault("cold", "It is cold.", "Warm it."), "os": OSError(5, "Broken"), "bug": KeyError("x")}
        raise errors[self.wiring.options["error"]]


def install(monkeypatch, target):
    monkeypatch.setitem(drivers.installed(), "other", EntryPoint("other", target, "pixelnode.drivers"))


@pytest.mark.parametrize(
    ("target", "words"),
    [
        ("absent:Driver", "cannot be loaded"),
        ("json:loads", "is no Driver"),
        ("outputs.plugin:Driver", "Tell its author"),
    ],
)
def test_a_broken_plug_in_is_a_settings_error(monkeypatch, target, words):
    install(monkeypatch, target)
    with pytest.raises(BadSettings, match=words):
        compile_text(SETTINGS)


@pytest.mark.parametrize(("error", "code"), [("fault", "cold"), ("os", "device_failed"), ("bug", "driver_failed")])
def test_whatever_a_plug_in_raises_becomes_its_outputs_fault(monkeypatch, error, code):
    install(monkeypatch, f"{__name__}:Failing")
    outputs = Outputs(compile_text(SETTINGS + f'options = {{ error = "{error}" }}'))
    with outputs.playing():
        assert wait_for(lambda: outputs.lanes[0].fault, "the fault").code == code


def test_a_plug_in_gets_only_the_kinds_that_it_names(monkeypatch):
    install(monkeypatch, f"{__name__}:Failing")
    clocked = SETTINGS.replace("gs8208", "apa102")
    with pytest.raises(BadSettings, match="needs a clock line"):
        compile_text(clocked)
    monkeypatch.setattr(Failing, "kinds", {Kind.CLOCKED})
    [output] = compile_text(clocked).outputs
    assert output.encoder(output.driver).encode(b"\xff\0\0").hex() == "00000000ff0000ff0000000000"
    with pytest.raises(BadSettings, match="takes only clocked"):
        compile_text(SETTINGS)
