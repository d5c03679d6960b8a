"""The real Mosquitto on loopback, a client that watches it, and a node that uses it."""

import base64
import contextlib
import getpass
import json
import socket
import subprocess

from tests.support.process import Node, Ports, Process
from tests.support.waiting import wait_for

ODD_NAME = "a/# + {{ 1 + 1 }} é"
SHOWS = f"""
[shows]
fade_s = 0
[[scenes]]
name = "red"
colours = ["#ff0000"]
[[scenes]]
name = "{ODD_NAME}"
colours = ["#0000ff"]
[[playlists]]
name = "Evening"
items = [{{ play = "red", seconds = 600 }}]
[[outputs]]
name = "bar"
driver = "virtual"
chip = "ws2812b"
pixels = 10
gamma = 1
"""


class Mosquitto(Process):
    """With `login`, a user's name and password, it takes no one else. With `tls`, `tls_port` is open too."""

    def __init__(self, folder, ports, *, login=None, tls=False):
        self.port, self.tls_port, self._folder = ports.web, ports.ddp, folder
        self._client = ["-h", "127.0.0.1", "-p", str(self.port)]
        lines = [f"user {getpass.getuser()}", f"allow_anonymous {str(not login).lower()}"]
        if login:
            subprocess.run(["mosquitto_passwd", "-c", "-b", folder / "users", *login], check=True)
            lines.append(f"password_file {folder / 'users'}")
            self._client += "-u", login[0], "-P", login[1]
        lines.append(f"listener {self.port} 127.0.0.1")
        if tls:
            _certify(folder)
            lines += f"listener {self.tls_port} 127.0.0.1", "certfile broker.pem", "keyfile broker.key"
        (folder / "mosquitto.conf").write_text("\n".join(lines) + "\n")
        super().__init__(["mosquitto", "-c", "mosquitto.conf"], folder)
        wait_for(self._listens, self.log)

    def _listens(self):
        with contextlib.suppress(OSError), socket.create_connection(("127.0.0.1", self.port)):
            return True

    def send(self, topic, *payloads, retain=False):
        """Each payload is one line."""
        lines = (json.dumps(each) if isinstance(each, dict) else each for each in payloads)
        how = ["-l"] if len(payloads) > 1 else ["-s"]
        command = ["mosquitto_pub", *self._client, "-t", topic, *how, *["-r"] * retain]
        subprocess.run(command, input="\n".join(lines).encode(), check=True, timeout=60)

    def watch(self):
        return Watcher(["mosquitto_sub", *self._client, "-t", "#", "-T", "+/set", "-F", "%t %x"], self._folder)


class Watcher(Process):
    def all(self, topic):
        lines = (line.partition(" ") for line in self.log().split("\n")[:-1])
        return [bytes.fromhex(payload).decode() for each, _, payload in lines if each == topic]

    def last(self, topic):
        return next(reversed(self.all(topic)), None)

    def wait(self, topic, text):
        wait_for(lambda: self.last(topic) == text, lambda: f"{text!r} on {topic}, which has {self.last(topic)!r}")


def _certify(folder):
    """ca.pem, and from it broker.pem for 127.0.0.1."""
    new = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2"
    for arguments in (
        "-subj /CN=venue -keyout ca.key -out ca.pem",
        "-subj /CN=broker -keyout broker.key -out broker.pem -CA ca.pem -CAkey ca.key "
        "-addext subjectAltName=IP:127.0.0.1",
    ):
        subprocess.run(f"{new} {arguments}".split(), cwd=folder, check=True, capture_output=True)


def mqtt_node(folder, port, keys='topic_prefix = "bar"', *, ports=None, shows=SHOWS, env=None):
    mqtt = f'[mqtt]\nhost = "127.0.0.1"\nport = {port}\n{keys}\n'
    return Node((ports or Ports.free()).loopback_settings() + mqtt + shows, folder, env=env)


def first_pixel(node):
    return tuple(base64.b64decode(node.request("GET", "/api/v1/preview")[1]["outputs"][0]["rgb"])[:3])


def wait_for_pixel(node, colour):
    wait_for(lambda: first_pixel(node) == colour, lambda: f"{colour}, not {first_pixel(node)}")
