"""The routes of the connection to an MQTT broker. None gives out its password."""

import json
from contextlib import suppress

from node.base.errors import Refused
from node.services.mqtt.kept import MAX_PASSWORD
from node.services.mqtt.service import MqttStatus
from node.services.web.routes import Call, route
from node.settings.table import Table, setting


class Password(Table, frozen=True):
    password: str = setting(f"1 to {MAX_PASSWORD} characters, taken exactly as written.")


@route("GET", "/api/v1/mqtt", gives=MqttStatus)
async def mqtt(call: Call) -> MqttStatus:
    """Whether the node is connected to its broker, its topics' prefix, and whether a password is set."""
    return call.mqtt.status()


@route("PUT", "/api/v1/mqtt/password", takes=Password, gives=MqttStatus)
async def set_mqtt_password(call: Call) -> MqttStatus:
    """Sets the password, for the host, port and TLS that the settings have now. It is sent to no other broker."""
    await call.mqtt.set_password(_password(await call.request.read()), call.sender)
    return call.mqtt.status()


@route("DELETE", "/api/v1/mqtt/password", gives=MqttStatus)
async def remove_mqtt_password(call: Call) -> MqttStatus:
    """Removes the password."""
    await call.mqtt.set_password(None, call.sender)
    return call.mqtt.status()


def _password(body: bytes) -> str:
    """Not read like other bodies, whose errors quote what was sent."""
    with suppress(ValueError, RecursionError):
        password = Password.model_validate(json.loads(body)).password
        if password.encode() and len(password) <= MAX_PASSWORD:
            return password
    remedy = f'Send {{"password": "..."}}, with 1 to {MAX_PASSWORD} characters.'
    raise Refused("bad_request", "The body holds no password.", remedy)
