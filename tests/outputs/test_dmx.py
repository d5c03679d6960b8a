"""A running node's DMX outputs, on a fake widget and a fake UART."""

import fcntl
import itertools
import random
import socket
import struct
import termios
from contextlib import ExitStack, contextmanager
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from node.settings.plan import compile_text
from outputs._native import Callback, Device, Output
from outputs.drivers.dmx.widget import message_in
from outputs.findings import Fault
from outputs.pipeline import Trim
from tests.support.devices.dmx import ULTRA_DMX_PRO, Uart, Widget
from tests.support.packets import TERMINATED, sacn_data
from tests.support.process import Node, Ports
from tests.support.sequences import fseq
from tests.support.waiting import wait_for

LEVELS, OTHERS = (random.Random(seed).randbytes(512) for seed in (1, 2))
PIXELS = '[[outputs]]\nname = "bar"\ndriver = "virtual"\nchip = "ws2811"\npixels = 10\n'


@contextmanager
def running(folder, settings, env=None):
    ports, count = Ports.free(), itertools.count()
    with (
        Node(ports.loopback_settings() + settings, folder, env=env) as node,
        socket.socket(type=socket.SOCK_DGRAM) as udp,
    ):

        def sending(levels, universe=2, **fields):
            return lambda: udp.sendto(sacn_data(universe, levels, next(count), **fields), ("127.0.0.1", ports.sacn))

        def ask(method, path, body=None):
            status, answer, _ = node.request(method, f"/api/v1/{path}", body)
            assert status < 300, answer
            return answer

        yield SimpleNamespace(node=node, sending=sending, ask=ask)


@pytest.fixture
def widget(tmp_path):
    with Widget(tmp_path / "widget") as plugged:
        yield plugged
    assert not plugged.stray


def test_only_a_blackout_changes_the_slots(widget, tmp_path):
    with running(tmp_path, f"[dimmer]\nlevel = 40\n{PIXELS}{widget.settings()}") as rig:
        widget.wait_for(LEVELS, rig.sending(LEVELS))
        rig.ask("PUT", "master", {"level": 0})
        rig.ask("PUT", "identify", {"on": True})
        assert rig.ask("PUT", "test", {"pattern": "white"})["test"]["outputs"] == ["bar"]
        widget.wait_for(OTHERS, rig.sending(OTHERS))
        status, answer, _ = rig.node.request("PUT", "/api/v1/test", {"pattern": "white", "outputs": ["dmx"]})
        assert status >= 400 and "pan" in str(answer)
        assert set(widget.frames()) - {bytes(513)} == {b"\0" + LEVELS, b"\0" + OTHERS}

        rig.ask("PUT", "master", {"blackout": True})
        widget.wait_for(b"", rig.sending(LEVELS))
        rig.ask("PUT", "master", {"blackout": False})
        widget.wait_for(LEVELS)

        assert rig.node.change((["outputs", 1, "on_blackout"], "hold")) == 200
        widget.wait_for(LEVELS)
        rig.ask("PUT", "master", {"blackout": True})
        assert rig.node.change((["outputs", 1, "fade_s"], 5)) == 200
        widget.wait_for(LEVELS, rig.sending(OTHERS))
        rig.ask("PUT", "master", {"blackout": False})
        widget.wait_for(OTHERS, rig.sending(OTHERS))

        status = rig.node.output("dmx")
        assert (status["pixels"], status["slots"], status["current_a"], status["signal"]) == (0, 512, 0, "whole")
        for path in ("/metrics", "/api/v1/preview", "/api/v1/history", "/api/v1/plan", "/api/config"):
            assert rig.node.request("GET", path)[0] == 200, path
    wait_for(lambda: widget.frames()[-1] == bytes(513), "zeros at the end")


def test_effects_leave_it_alone_and_captured_scenes_and_sequences_play_on_it(widget, tmp_path):
    (tmp_path / "shows").mkdir()
    (tmp_path / "shows/show.fseq").write_bytes(fseq([bytes(510) + OTHERS] * 400))
    scene = '[[scenes]]\nname = "rainbow"\neffect = "rainbow"\n'
    with running(tmp_path, PIXELS + widget.settings() + scene) as rig:
        widget.wait_for(LEVELS, rig.sending(LEVELS))
        rig.ask("POST", "scenes/capture", {"name": "look"})
        widget.wait_for(OTHERS, rig.sending(OTHERS))
        rig.sending(OTHERS, options=TERMINATED)()
        rig.ask("PUT", "play", {"name": "rainbow"})
        widget.wait_for(OTHERS)
        assert rig.node.output("dmx")["signal"] == "none"
        rig.ask("PUT", "play", {"name": "look"})
        widget.wait_for(LEVELS)
        rig.ask("PUT", "play", {"name": "show.fseq", "repeat": True})
        widget.wait_for(OTHERS[:510])
        rig.ask("PUT", "play", {"name": "rainbow"})
        widget.wait_for(b"")
    whole = {bytes(512), LEVELS, OTHERS, OTHERS[:510] + bytes(2)}
    assert {each[1:] for each in widget.frames()} <= whole, "no slot may pass through other values"


def test_a_recording_plays_back_on_it(widget, tmp_path):
    with running(tmp_path, widget.settings(keys="show_channel = 1")) as rig:
        widget.wait_for(LEVELS, rig.sending(LEVELS, 1))
        rig.ask("PUT", "recording", {"name": "take"})
        widget.wait_for(LEVELS, rig.sending(LEVELS, 1))
        rig.ask("DELETE", "recording")
        widget.wait_for(OTHERS, rig.sending(OTHERS, 1))
        rig.sending(OTHERS, 1, options=TERMINATED)()
        rig.ask("PUT", "play", {"name": "take.fseq", "repeat": True})
        widget.wait_for(LEVELS)


def test_two_ports_of_a_dmxking_and_a_widget_that_comes_and_goes(tmp_path):
    widget = Widget(tmp_path / "widget", ULTRA_DMX_PRO)
    settings = widget.settings("a", 'on_loss = "blackout"') + widget.settings("b", "lane = 2")
    with running(tmp_path, settings) as rig, ExitStack() as stack:
        wait_for(lambda: "device_missing" in rig.node.findings(), "the finding")
        stack.enter_context(widget)
        widget.wait_for(LEVELS, rig.sending(LEVELS, 1), label=100)
        widget.wait_for(OTHERS, rig.sending(OTHERS, 2), label=101)
        widget.unplug()
        wait_for(lambda: rig.node.output("b")["state"] == "fault", "the fault")
        widget.plug()
        widget.wait_for(OTHERS, label=101)
        rig.sending(LEVELS, 1, options=TERMINATED)()
        widget.wait_for(b"", label=100)
        assert rig.node.output("b")["state"] == "ok" and not widget.frames(6)


def test_a_uart_sends_a_break_a_mark_and_then_the_slots(tmp_path):
    with Uart(tmp_path / "uart") as uart, running(tmp_path, uart.settings(), uart.env) as rig:
        uart.wait_for(LEVELS, rig.sending(LEVELS, 1))
        termios2 = fcntl.ioctl(uart.slave, 0x802C542A, bytes(44))
    flags, baud = struct.unpack("8xI28xI", termios2)
    assert (baud, flags & (termios.CSIZE | termios.CSTOPB | termios.PARENB)) == (250_000, termios.CS8 | termios.CSTOPB)
    assert not uart.stray
    for (break_ns, mark_ns), (next_ns, _) in itertools.pairwise(uart.times_ns):
        assert mark_ns - break_ns >= 92_000 and next_ns - mark_ns >= 12_000 + 513 * 44_000


def drivers_of(settings):
    return [output.driver for output in compile_text(settings).outputs]


def test_a_port_with_no_widget_is_told_and_gets_no_levels(tmp_path):
    with Widget(tmp_path / "other", {10: None}) as other:
        [driver] = drivers_of(other.settings())
        with pytest.raises(Fault, match=r'does not answer.*protocol = "uart"'), driver.open():
            pass
        assert {label for label, _ in other.messages} == {10}


def test_a_missing_second_port_and_a_slow_widget_are_told(widget):
    widget.answers[3] = bytes([44, 1, 9, 1, 10])
    first, second = drivers_of(widget.settings("a") + widget.settings("b", "lane = 2"))
    with first.open() as transport:
        first.set_lanes(transport, [first, second])
        assert [each.code for each in first.warnings + second.warnings] == ["dmx_slow_widget", "dmx_no_port"]
        with pytest.raises(Fault, match="no second port"):
            second.set_lanes(transport, [second])


def test_a_fade_dims_only_the_fade_slots_and_ends_in_zeros(widget):
    [plan] = compile_text(widget.settings(keys='on_loss = "fade"\nfade_slots = [2]\nslots = 3')).outputs
    output = Output(plan.encoder(plan.driver), [(0, 3)], 1000)
    output.show(bytearray([200, 200, 200]))
    for light, levels in ((1, [200, 200, 200]), (0.25, [200, 100, 200]), (0, [0, 0, 0])):
        output.set_trim(Trim(gains=[light]))
        Device.send(Callback(lambda _: None), [output])
        assert list(output.preview()) == levels


@given(st.binary(max_size=40).filter(lambda noise: 0x7E not in noise), st.binary(max_size=40), st.binary(max_size=40))
def test_an_answer_is_found_among_other_bytes(before, data, after):
    message = bytes([0x7E, 10, len(data), 0, *data, 0xE7])
    assert message_in(before + message + after, 10) == data
    assert message_in(after, 10) is None or b"\x7e\x0a" in after
