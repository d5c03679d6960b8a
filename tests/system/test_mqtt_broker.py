"""Brokers that are absent, restarted or want a login or TLS, and the password that the node keeps for them."""

import socket

from tests.support.mqtt import SHOWS, Mosquitto, mqtt_node
from tests.support.process import Node, Ports
from tests.support.waiting import wait_for

SECRET = " s3cret-Üß "
USER = 'username = "bar"'


def link(node):
    return node.request("GET", "/api/v1/mqtt")[1]


def wait_for_finding(node, code, words=""):
    def stands():
        return any(each["code"] == code and words in str(each) for each in node.status()["findings"])

    wait_for(stands, lambda: f"{code} with {words!r} in {node.status()['findings']}")


def wait_until_connected(node):
    wait_for(lambda: link(node)["connected"], lambda: f"a connection: {link(node)}")
    assert link(node)["findings"] == []


def set_password(node, password=SECRET, **more):
    return node.request("PUT", "/api/v1/mqtt/password", {"password": password}, **more)


def test_a_late_or_restarted_broker_is_a_finding_and_is_found_again(tmp_path):
    ports = Ports.free()
    with mqtt_node(tmp_path, ports.web) as node:
        for _ in range(2):
            wait_for_finding(node, "mqtt_unreachable", "Connection refused")
            with Mosquitto(tmp_path, ports) as broker, broker.watch() as seen:
                wait_until_connected(node)
                seen.wait("bar/power", "ON")
    assert "Traceback" not in node.log()


def test_mqtt_is_loaded_only_when_a_host_is_set(tmp_path):
    settings = Ports.free().loopback_settings() + SHOWS
    with Mosquitto(tmp_path, Ports.free()) as broker, Node(settings, tmp_path, env={"PYTHONVERBOSE": "1"}) as node:
        assert set_password(node)[1]["code"] == "no_broker"
        assert "import 'aiomqtt'" not in node.log()
        assert not list(tmp_path.glob("mqtt-*"))
        assert node.change((["mqtt", "host"], "127.0.0.1"), (["mqtt", "port"], broker.port)) == 200
        wait_until_connected(node)
        assert "import 'aiomqtt'" in node.log()
        assert node.change((["mqtt", "host"], None)) == 200
        wait_for(lambda: not link(node)["connected"], "the goodbye")


def test_the_password_is_taken_kept_and_never_given_out(tmp_path):
    ports = Ports.free()
    with Mosquitto(tmp_path, Ports.free(), login=("bar", SECRET)) as broker:
        with mqtt_node(tmp_path, broker.port, USER, ports=ports) as node:
            wait_for_finding(node, "mqtt_login", "with no password")
            assert set_password(node, code=None)[0] == 401
            bad = [set_password(node, each) for each in ("", [SECRET], SECRET * 200, SECRET + "\ud800")]
            assert {each[0] for each in bad} == {400}
            set_password(node, "wrong")
            wait_for_finding(node, "mqtt_login", "with this password")
            assert set_password(node)[1]["password_set"]
            wait_until_connected(node)
            paths = node.request("GET", "/api/v1/openapi.json")[1]["paths"]
            answers = [node.request("GET", path, code=node.access_code)[1] for path in paths if "fleet" not in path]
            assert "s3cret" not in f"{answers} {bad} {node.log()} {node.file.read_text()}"
        assert [path.stat().st_mode & 0o777 for path in tmp_path.glob("mqtt-*")] == [0o600]
        with mqtt_node(tmp_path, broker.port, USER, ports=ports) as node:
            wait_until_connected(node)
            assert not node.request("DELETE", "/api/v1/mqtt/password")[1]["password_set"]
            wait_for_finding(node, "mqtt_login")
            assert not any("s3cret" in path.read_text() for path in tmp_path.glob("mqtt-*"))


def test_the_password_goes_to_no_other_broker_even_after_a_restart(tmp_path):
    ports, env = Ports.free(), {"PIXELNODE_MQTT_PASSWORD": SECRET}
    with Mosquitto(tmp_path, Ports.free(), login=("bar", SECRET)) as broker:
        with mqtt_node(tmp_path, broker.port, USER, ports=ports, env=env) as node:
            wait_until_connected(node)
            assert node.change((["mqtt", "host"], "localhost")) == 200
            wait_for_finding(node, "mqtt_login", "with no password")
            changed = node.file.read_text()
        with Node(changed, tmp_path, env=env) as node:
            wait_for_finding(node, "mqtt_login", "with no password")
            wait_for_finding(node, "mqtt_password_withheld")
            assert node.change((["mqtt", "host"], "127.0.0.1")) == 200
            wait_until_connected(node)


def test_tls_trusts_only_the_right_ca_and_name(tmp_path):
    with (
        Mosquitto(tmp_path, Ports.free(), tls=True) as broker,
        mqtt_node(tmp_path, broker.tls_port, 'tls = true\nca_file = "own.pem"\ntopic_prefix = "bar"') as node,
    ):
        wait_for_finding(node, "mqtt_certificate", "No such file")
        (tmp_path / "ca.pem").rename(tmp_path / "own.pem")
        wait_until_connected(node)
        broker.send("bar/brightness/set", "40")
        wait_for(lambda: node.status()["master"]["level"] == 40, "the level")
        assert node.change((["mqtt", "ca_file"], "other.pem")) == 422
        assert node.change((["mqtt", "host"], "localhost")) == 200
        wait_for_finding(node, "mqtt_certificate", "the name that is in the certificate")
        assert node.change((["mqtt", "host"], "127.0.0.1"), (["mqtt", "ca_file"], None)) == 200
        wait_for_finding(node, "mqtt_certificate", "Set mqtt.ca_file")
        assert node.change((["mqtt", "port"], broker.port)) == 200
        wait_for_finding(node, "mqtt_unreachable", "mqtt.tls")


def test_a_broker_without_mqtt_5_is_named_as_such(tmp_path):
    port = Ports.free().web
    with socket.create_server(("127.0.0.1", port)) as old, mqtt_node(tmp_path, port) as node:
        old.settimeout(30)
        with old.accept()[0] as connection:
            connection.recv(1024)
            connection.sendall(b"\x20\x02\x00\x01")  # 3.1.1's CONNACK for an unacceptable protocol version
            wait_for_finding(node, "mqtt_refused", "does not speak MQTT 5")
    assert "Traceback" not in node.log()
