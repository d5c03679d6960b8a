"""The real Home Assistant finds the real node through Mosquitto, and works it: `make test-home-assistant`."""

import json
import os
import subprocess
from pathlib import Path

from tests.support.mqtt import ODD_NAME, Mosquitto, mqtt_node, wait_for_pixel
from tests.support.process import Ports
from tests.support.waiting import wait_for

LIGHT = "light.bar"


class HomeAssistant(subprocess.Popen):
    def __init__(self, folder, port, log):
        command = [Path(os.environ["HOME_ASSISTANT"], "bin/python"), "-I", Path(__file__).with_name("driver.py")]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": log}
        super().__init__([*command, str(port)], cwd=folder, text=True, **pipes)

    def ask(self, call=None):
        print(json.dumps(call), file=self.stdin, flush=True)
        return json.loads(self.stdout.readline())

    def call(self, action, entity, **data):
        self.ask([entity.partition(".")[0], action, {"entity_id": entity, **data}])

    def expect(self, entity, **wanted):
        def has():
            return wanted.items() <= self.ask().get(entity, {}).items()

        wait_for(has, lambda: f"{entity} to have {wanted} in {self.ask()}")


def test_home_assistant_finds_the_node_and_turns_its_light_on(tmp_path):
    with (
        Mosquitto(tmp_path, Ports.free()) as broker,
        mqtt_node(tmp_path, broker.port, "") as node,
        (tmp_path / "home-assistant.txt").open("w") as log,
    ):
        assert node.change((["node", "name"], "Bar")) == 200
        with HomeAssistant(tmp_path, broker.port, log) as home:
            home.expect(LIGHT, state="on", brightness=255)
            home.call("turn_off", LIGHT)
            home.expect(LIGHT, state="off")
            home.call("turn_on", LIGHT, rgb_color=[0, 255, 0], brightness=51, transition=0.5)
            wait_for_pixel(node, (0, 51, 0))
            home.expect(LIGHT, state="on", brightness=51, rgb_color=[0, 255, 0], effect="solid")
            home.call("turn_on", LIGHT, effect="rainbow", brightness=255)
            home.expect(LIGHT, effect="rainbow")
            home.call("turn_off", LIGHT)
            wait_for_pixel(node, (0, 0, 0))

            (odd,) = (key for key, each in home.ask().items() if each["friendly_name"] == f"Bar {ODD_NAME}")
            home.call("turn_on", odd)
            wait_for_pixel(node, (0, 0, 255))
            home.call("turn_on", "scene.bar_evening")
            wait_for_pixel(node, (255, 0, 0))
            wait_for(lambda: float(home.ask()["sensor.bar_current"]["state"]) > 0.1, "the current")
            home.expect("binary_sensor.bar_problem", state="off")
            print(json.dumps(home.ask(), indent=1, ensure_ascii=False))

            broker.send(f"{node.request('GET', '/api/v1/mqtt')[1]['topic_prefix']}/play/set", "rad")
            home.expect("binary_sensor.bar_problem", state="on")
            wait_for(lambda: "Did you mean red?" in home.ask()["sensor.bar_findings"]["state"], "the finding")

            assert node.change((["scenes", 1, "name"], "blue"), (["node", "name"], "Lounge")) == 200
            home.expect(LIGHT, friendly_name="Lounge")
            wait_for(lambda: odd not in home.ask(), "the old scene to go")
            home.expect("scene.lounge_blue", friendly_name="Lounge blue")

            assert node.change((["mqtt", "discovery"], False)) == 200
            wait_for(lambda: not home.ask(), "the device to go")
            assert node.change((["mqtt", "discovery"], True)) == 200
            (light,) = wait_for(lambda: [key for key in home.ask() if key.startswith("light.")], "its return")
            home.expect(light, state="on")
            node.popen.kill()
            home.expect(light, state="unavailable")
    assert "homeassistant.components.mqtt" not in (tmp_path / "home-assistant.txt").read_text()
