"""One fake widget, driven by Debian's OLA and then by the node; and the web UI's view of the levels."""

import itertools
import os
import random
import re

import pytest
from playwright.sync_api import expect

from tests.support import olad
from tests.support.browser import MISFITS, PHONE
from tests.support.devices.dmx import ULTRA_DMX_PRO, Widget
from tests.support.packets import sacn_data
from tests.support.process import Node
from tests.support.waiting import wait_for

# Every level, the protocol's start and end bytes among them.
UNIVERSES = [bytes(random.Random(seed).sample([*range(256)] * 2, 512)) for seed in range(2)]


@pytest.mark.parametrize(("answers", "labels"), [({}, [6]), (ULTRA_DMX_PRO, [100, 101])], ids=["enttec", "dmxking"])
def test_a_widget_gets_the_same_messages_from_the_node_as_from_ola(answers, labels, venue, tmp_path):
    host, count = venue.add_host(), itertools.count()
    (tmp_path / "dev").mkdir()
    with Widget(tmp_path / "dev/ttyUSB0", answers) as widget:
        os.fchmod(widget.slave, 0o666)
        with olad.running(tmp_path, host, {"usbserial": {"device_dir": "/dev"}}):
            device = olad.device_number(host, "12345678")
            for port, label in enumerate(labels):
                host.run("ola_patch", "--device", device, "--port", port, "--universe", port + 1)
                host.run("ola_set_dmx", "--universe", port + 1, "--dmx", ",".join(map(str, UNIVERSES[port])))
                wait_for(lambda label=label: any(map(any, widget.frames(label))), "OLA's frame")
        from_ola = [[each for each in widget.frames(label) if any(each)][-1] for label in labels]
        widget.messages.clear()

        settings = "".join(widget.settings(f"dmx {lane}", f"lane = {lane}") for lane in range(1, len(labels) + 1))
        with Node(settings, tmp_path, host=host), venue.add_host().udp_socket() as desk:

            def send():
                sequence = next(count)
                for number, levels in enumerate(UNIVERSES, 1):
                    desk.sendto(sacn_data(number, levels, sequence), (host.address, 5568))

            for levels, label in zip(UNIVERSES, labels, strict=False):
                widget.wait_for(levels, send, label)
            assert [widget.frames(label)[-1] for label in labels] == from_ola
        assert not widget.stray


def test_the_web_ui_shows_the_levels_also_with_the_master_at_0(booth, tmp_path):
    with Widget(tmp_path / "widget") as widget:
        booth.run(widget.settings("truss"))
        booth.api("PUT", "master", {"level": 0})
        with booth.sending(lambda frame: [sacn_data(1, bytes(19) + b"\xc8", frame)]):
            page = booth.open(size=PHONE)
            card = page.get_by_label("Output truss").first
            expect(card.get_by_role("listitem").last).to_have_text("20 200")
            expect(card.locator(".badge")).to_have_text("Lit")
            expect(page.get_by_label("Verdict")).to_contain_text("1 DMX output")
            expect(page.get_by_text("Serial port 1 is the first DMX output.")).to_be_visible()
            assert page.evaluate(MISFITS) == []
            expect(booth.open("settings").get_by_role("option", name="truss")).to_have_count(0)


def test_a_captured_scene_with_dmx_opens_in_the_editor(booth, tmp_path):
    with Widget(tmp_path / "widget") as widget:
        booth.run(
            widget.settings("truss") + '[[outputs]]\nname = "bar"\ndriver = "virtual"\nchip = "ws2811"\npixels = 4\n'
        )
        with booth.sending(lambda frame: [sacn_data(1, UNIVERSES[0], frame)]):
            widget.wait_for(UNIVERSES[0])
            booth.api("POST", "scenes/capture", {"name": "Pars"})
        page = booth.open("scenes")
        page.get_by_role("button", name=re.compile("Edit")).first.click()
        expect(page.get_by_text("These are captured DMX levels")).to_be_visible()
