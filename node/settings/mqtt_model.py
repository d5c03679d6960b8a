"""The keys of [mqtt]. Its password is not one, as anyone may read the settings."""

import re
from typing import Annotated, NamedTuple

from node.settings.kinds import Between, Check, DeviceName, FileOnly, Invalid, Switch, Text
from node.settings.problems import quoted
from node.settings.schema import Schema
from node.settings.table import Reading, Table, setting

PORT, TLS_PORT = 1883, 8883


class Broker(NamedTuple):
    """Whom a password is given to."""

    host: str
    port: int
    tls: bool

    def __str__(self) -> str:
        return f"{self.host} port {self.port}{' with TLS' * self.tls}"


class _Host(Text):
    """It is never quoted, as a URL may hold a password."""

    _NAME_OR_ADDRESS = r"^(([\w-]{1,63}\.)*[\w-]{1,63}\.?|([0-9a-fA-F]{0,4}:){2,7}[0-9a-fA-F.]{0,15})$"

    def read(self, written: object, check: Check) -> object:
        host = written.strip() if isinstance(written, str) else ""
        if len(host) > self.longest or not re.match(self._NAME_OR_ADDRESS, host, re.ASCII):
            remedy = 'Write only that, such as "10.0.0.5", with no mqtt:// before it. The port has its own key.'
            raise Invalid("This is no host name or address.", remedy)
        return check(host)

    def describe(self, schema: Schema) -> Schema:
        return schema | {"pattern": self._NAME_OR_ADDRESS}


class _Prefix(Text):
    _PLAIN = r"^[^#+$/][^#+]*$"

    def read(self, written: object, check: Check) -> object:
        prefix = str(super().read(written, check)).strip("/")
        if not re.match(self._PLAIN, prefix) or not prefix.isprintable():
            remedy = 'Write one like "bar/lights", without #, + or a $ at its start.'
            raise Invalid(f"{quoted(written)} cannot begin a topic.", remedy)
        return prefix

    def describe(self, schema: Schema) -> Schema:
        return schema | {"allOf": [{"pattern": self._PLAIN}]}


class MqttSettings(Table, frozen=True):
    host: Annotated[str, _Host(253)] | None = setting("The broker's name or address. Default: no MQTT.", None)
    port: Annotated[int, Between(1, 65535)] | None = setting(f"Default: {PORT}, or {TLS_PORT} with TLS.", None)
    username: Annotated[str, Text(255)] | None = setting("For the broker. Its password is not in the settings.", None)
    tls: Switch = setting("Whether to encrypt the connection, and check the broker's certificate.", False)
    ca_file: Annotated[str, DeviceName(1024), FileOnly()] | None = setting(
        "A CA of your own for TLS, relative to the settings file and set only there. Default: the machine's CAs.",
        None,
    )
    topic_prefix: Annotated[str, _Prefix(128)] | None = setting(
        "What this node's topics begin with. Default: pixelnode/ and the node's MQTT ID.", None
    )
    discovery: Switch = setting("Whether Home Assistant finds the node by itself.", True)
    discovery_prefix: Annotated[str, _Prefix(128)] = setting("As set in Home Assistant.", "homeassistant")

    @classmethod
    def _with_plain_keys(cls, written: object, reading: Reading) -> dict[str, object]:
        if not isinstance(written, dict):  # not quoted, as it may hold a password
            raise Invalid("This is not a table.", "Write [mqtt], in single brackets, with its keys below.")
        return super()._with_plain_keys(written, reading)

    @property
    def broker(self) -> Broker | None:
        port = self.port or (TLS_PORT if self.tls else PORT)
        return Broker(self.host.lower(), port, self.tls) if self.host else None
