"""The real node with the real Mosquitto: commands, state, and what Home Assistant is told."""

import json

import pytest

from tests.support.mqtt import ODD_NAME, SHOWS, Mosquitto, first_pixel, mqtt_node, wait_for_pixel
from tests.support.process import Ports
from tests.support.waiting import wait_for


@pytest.fixture
def broker(tmp_path):
    with Mosquitto(tmp_path, Ports.free()) as broker:
        yield broker


@pytest.fixture
def seen(broker):
    with broker.watch() as watcher:
        yield watcher


@pytest.fixture
def node(broker, seen, tmp_path):
    with mqtt_node(tmp_path, broker.port) as node:
        seen.wait("bar/availability", "online")
        yield node
    assert "Traceback" not in node.log()


def config_topic(node, prefix="homeassistant"):
    own_id = wait_for(lambda: node.request("GET", "/api/v1/mqtt")[1]["id"], "an ID")
    return f"{prefix}/device/pixelnode_{own_id}/config"


def announced(seen, topic):
    return json.loads(wait_for(lambda: seen.last(topic), "the announcement"))


def scenes(device):
    return {each.get("name"): key for key, each in device["components"].items() if each["platform"] == "scene"}


def refusal(node):
    return " ".join(each["remedy"] for each in node.status()["findings"] if each["code"] == "mqtt_command")


def test_plain_and_json_commands_reach_the_pixels_and_come_back_as_state(broker, seen, node):
    broker.send("bar/play/set", "evening")
    wait_for_pixel(node, (255, 0, 0))
    seen.wait("bar/playing", "Evening")
    broker.send("bar/colour/set", "lime")
    wait_for_pixel(node, (0, 255, 0))
    broker.send("bar/power/set", "off")
    wait_for_pixel(node, (0, 0, 0))
    seen.wait("bar/power", "OFF")
    broker.send("bar/set", {"state": "ON", "brightness": 20, "color": {"r": 0, "g": 0, "b": 255}})
    wait_for_pixel(node, (0, 0, 51))
    broker.send("bar/effect/set", "Breathe")
    light = {"state": "ON", "brightness": 20, "color_mode": "rgb", "color": {"r": 0, "g": 0, "b": 255}}
    seen.wait("bar/state", json.dumps(light | {"effect": "breathe", "playing": "MQTT"}))
    node.request("PUT", "/api/v1/master", {"level": 70})
    seen.wait("bar/brightness", "70")
    broker.send("bar/resume/set", "ON")
    seen.wait("bar/playing", "")


def test_a_light_that_is_off_has_no_problem(broker, seen, node):
    broker.send("bar/set", {"state": "OFF", "brightness": 0})
    seen.wait("bar/power", "OFF")
    broker.send("bar/play/set", "nothing")
    told = wait_for(lambda: "mqtt_command" in (text := seen.last("bar/findings") or "") and text, "a finding")
    assert [each["code"] for each in json.loads(told)["findings"]] == ["mqtt_command"]


def test_the_lock_refuses_a_level_and_lets_the_rest_through(broker, node):
    assert node.request("PUT", "/api/v1/lock", {"on": True})[0] == 200
    broker.send("bar/set", {"play": "red", "brightness": 5})
    wait_for(lambda: "lock" in refusal(node), "the refusal")
    wait_for_pixel(node, (255, 0, 0))
    broker.send("bar/power/set", "OFF")
    wait_for_pixel(node, (0, 0, 0))
    assert node.status()["master"]["level"] == 100


def test_a_malformed_huge_or_retained_command_changes_nothing(broker, seen, tmp_path):
    broker.send("bar/brightness/set", "3", retain=True)
    with mqtt_node(tmp_path, broker.port) as node:
        seen.wait("bar/availability", "online")
        broker.send("bar/set", '{"state": "OFF"' + " " * 3_000_000 + "}")
        broker.send("bar/power/set", "OFF", retain=True)
        wait_for(lambda: "retained" in refusal(node), "the refusal")
        broker.send("bar/set", {"state": "OFF", "play": "rad"})
        wait_for(lambda: "Did you mean red?" in refusal(node), "the refusal")
        broker.send("bar/play/set", "red")
        wait_for_pixel(node, (255, 0, 0))
        seen.wait("bar/problem", "ON")
        wait_for(lambda: "Did you mean red?" in json.loads(seen.last("bar/findings"))["text"], "its text")
        assert seen.all("bar/availability") == ["online"]


def test_a_flood_is_sat_out_with_a_quiet_log(broker, seen, node):
    flood = ({"state": "OFF", "play": "red"}, {"state": "ON", "color": "blue"}, {"brightness": 50}) * 7000
    broker.send("bar/set", *flood)
    wait_for(lambda: "mqtt_flood" in node.findings(), "the finding")

    def obeys():
        broker.send("bar/set", {"state": "ON", "brightness": 100, "color": "lime"})
        return first_pixel(node) == (0, 255, 0)

    wait_for(obeys, "commands to be taken again")
    assert node.log().count("by MQTT") < 60
    assert seen.all("bar/availability") == ["online"]


def test_home_assistant_is_told_again_and_of_what_has_gone(broker, seen, node):
    topic = config_topic(node)
    device = announced(seen, topic)
    assert list(scenes(device)) == ["red", ODD_NAME, "Evening"]
    odd = device["components"][key := scenes(device)[ODD_NAME]]
    broker.send(odd["command_topic"], odd["payload_on"])
    wait_for_pixel(node, (0, 0, 255))

    broker.send("homeassistant/status", "online")
    wait_for(lambda: len(seen.all(topic)) == 2, "a second announcement")

    assert node.change((["scenes", 1, "name"], "blue"), (["node", "name"], "Renamed")) == 200
    wait_for(lambda: len(seen.all(topic)) == 4, "the removal and the new list")
    removal, renamed = map(json.loads, seen.all(topic)[2:])
    assert removal["components"][key] == {"platform": "scene"}
    assert list(scenes(renamed)) == ["red", "blue", "Evening"]
    assert renamed["device"] == device["device"] | {"name": "Renamed"}

    assert node.change((["mqtt", "discovery"], False), (["mqtt", "topic_prefix"], "shop")) == 200
    seen.wait("shop/availability", "online")
    for old in (topic, "bar/state", "bar/availability"):
        seen.wait(old, "")


def test_a_node_keeps_its_id_and_shares_it_with_no_other(broker, seen, tmp_path):
    ports = Ports.free()
    with mqtt_node(tmp_path, broker.port, ports=ports) as node:
        topic = config_topic(node)
        key = scenes(announced(seen, topic))["Evening"]
        with mqtt_node(tmp_path, broker.port, "") as other:
            assert config_topic(other) != topic
            assert other.stop() == 0
        assert node.stop() == 0
    seen.wait("bar/availability", "offline")
    with mqtt_node(tmp_path, broker.port, ports=ports, shows=SHOWS.replace("Evening", "Night")) as node:
        wait_for(lambda: "Night" in seen.last(topic), "the new playlist")
        assert json.loads(seen.all(topic)[1])["components"][key] == {"platform": "scene"}
        seen.wait("bar/availability", "online")
        node.popen.kill()
        seen.wait("bar/availability", "offline")
