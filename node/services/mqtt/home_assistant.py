"""The node as a device of Home Assistant's MQTT discovery. No name that a user gave is in a topic or a template."""

import hashlib
import json
from typing import Any

from node.base.product import PRODUCT, VERSION
from node.services.mqtt.link import Setup
from node.services.mqtt.looks import playable
from node.settings.plan import Plan
from node.settings.scene_model import effects


def device(plan: Plan, setup: Setup) -> dict[str, Any]:
    def sensor(name: str, topic: str, platform: str = "sensor", **more: object) -> dict[str, object]:
        return {"platform": platform, "name": name, "state_topic": f"{setup.prefix}/{topic}", **more}

    own_id, commands = f"pixelnode_{setup.id}", f"{setup.prefix}/set"
    measured = {"state_class": "measurement"}
    components: dict[str, dict[str, object]] = {
        "light": {
            "platform": "light",
            "name": None,  # the device's own
            "schema": "json",
            "command_topic": commands,
            "state_topic": f"{setup.prefix}/state",
            "supported_color_modes": ["rgb"],
            "brightness": True,
            "brightness_scale": 100,
            "effect": True,
            "effect_list": list(effects()),
            "flash": False,
        },
        "current": sensor("Current", "current", device_class="current", unit_of_measurement="A", **measured),
        "fps": sensor("Frame rate", "fps", unit_of_measurement="fps", icon="mdi:speedometer", **measured),
        "control": sensor("In control", "control", icon="mdi:tune-vertical"),
        "problem": sensor(
            "Problem",
            "problem",
            "binary_sensor",
            device_class="problem",
            json_attributes_topic=f"{setup.prefix}/findings",
        ),
        "findings": sensor(
            "Findings", "findings", value_template="{{ value_json.text }}", entity_category="diagnostic"
        ),
    }
    if plan.settings.schedule:
        press = json.dumps({"state": "ON", "resume": "ON"})
        components["resume"] = {
            "platform": "button",
            "name": "Back to schedule",
            "command_topic": commands,
            "payload_press": press,
        }
    for folded, name in playable(plan.settings).items():
        components[f"play_{hashlib.sha256(folded.encode()).hexdigest()[:12]}"] = {
            "platform": "scene",
            "name": name,
            "command_topic": commands,
            "payload_on": json.dumps({"state": "ON", "play": name}),
        }
    return {
        "device": {
            "identifiers": [own_id],
            "name": plan.name,
            "manufacturer": PRODUCT,
            "model": PRODUCT,
            "sw_version": VERSION,
        },
        "origin": {"name": PRODUCT, "sw_version": VERSION},
        "availability_topic": f"{setup.prefix}/availability",
        "components": {key: each | {"unique_id": f"{own_id}_{key}"} for key, each in components.items()},
    }
