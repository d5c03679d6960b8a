"""Findings, fixes, events, metrics and `pixelnode status`, on a real node."""

import http.server
import json
import re
import socket
import threading
import time
import urllib.request

import pytest
from prometheus_client.parser import text_string_to_metric_families

from node.base.errors import Refused
from node.cli import main
from node.tools.client import Client
from tests.support.console import Console, split
from tests.support.packets import art_dmx, ddp_data, sacn_data
from tests.support.process import Node, Ports
from tests.support.reception import picture
from tests.support.strip import Strip
from tests.support.waiting import wait_for

PICTURE = picture(1)


@pytest.fixture
def udp():
    with socket.socket(type=socket.SOCK_DGRAM) as sender:
        yield sender


def client_of(node, ports):
    return Client(
        port=ports.web, access_code=wait_for(lambda: re.search(r"access code is (\S+)", node.log()), "the code")[1]
    )


def standing(node, code):
    return next((each for each in node.status()["findings"] if each["code"] == code), None)


@pytest.mark.parametrize(
    ("code", "protocol", "packets", "keys"),
    [
        ("artnet_off_by_one", "artnet", [art_dmx(*each) for each in enumerate(split(PICTURE), 1)], ""),
        ("unpatched_universes", "artnet", [art_dmx(*each) for each in enumerate(split(PICTURE), 32)], ""),
        ("universe_size", "artnet", [art_dmx(*each) for each in enumerate(split(PICTURE, 512))], ""),
        ("ddp_offset", "ddp", [ddp_data(5000, PICTURE, push=True)], ""),
        ("sender_refused", "ddp", [ddp_data(0, PICTURE, push=True)], '[inputs]\nallowed_senders = ["10.0.0.9"]\n'),
        ("dimmer_zero", "ddp", [ddp_data(0, PICTURE, push=True)], "[dimmer]\nlevel = 0\n"),
    ],
)
def test_a_fix_sent_as_it_is_given_clears_its_finding_and_lights_the_strip(
    code, protocol, packets, keys, udp, tmp_path
):
    ports, strip = Ports.free(), Strip(tmp_path, pixels=400)

    def send():
        for packet in packets:
            udp.sendto(packet, ("127.0.0.1", getattr(ports, protocol)))

    with Node(keys + ports.loopback_settings() + strip.settings(), tmp_path) as node:
        finding = wait_for(lambda: send() or standing(node, code), code)
        client_of(node, ports).request("PATCH", "/api/v1/config", finding["fix"]["changes"])
        strip.wait_for(PICTURE, send)
        assert not standing(node, code)


def test_events_metrics_and_the_status_command_tell_the_same_story(udp, tmp_path, capsys, monkeypatch):
    ports, strip = Ports.free(), Strip(tmp_path, pixels=400)
    console, sequence = Console(udp, "ddp", "127.0.0.1", ports), iter(range(10_000))
    monkeypatch.setenv("http_proxy", f"http://127.0.0.1:{ports.sacn}")
    with Node(ports.loopback_settings() + strip.settings(max_current_a=1), tmp_path) as node:
        client = client_of(node, ports)

        def told(words):
            console.send(PICTURE)
            udp.sendto(sacn_data(1, b"1", next(sequence), name=b"\x1b[2J", priority=1), ("127.0.0.1", ports.sacn))
            return [each for each in client.request("GET", "/api/v1/events")["events"] if words in each["message"]]

        [event] = wait_for(lambda: told("is dimmed to"), "the event")
        assert event["level"] == "warning"
        assert abs(event["time"] - time.time()) < 600
        assert event["message"] in node.log()
        assert told("DDP from 127.0.0.1 has started.")
        assert not told(client.access_code)
        assert standing(node, "power_limited")["fix"] is None

        assert main(["status", f"http://127.0.0.1:{ports.web}/"]) == 0
        text = capsys.readouterr().out
        assert f"! Output {strip.name} is dimmed to" in text
        assert "\N{REPLACEMENT CHARACTER}[2J" in text
        assert "\x1b" not in text + node.log()
        assert main(["status", f":{ports.web}", "--json"]) == 0
        assert json.loads(capsys.readouterr().out)["outputs"][0]["limiting"]

        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with opener.open(f"http://127.0.0.1:{ports.web}/metrics") as answer:
            families = list(text_string_to_metric_families(answer.read().decode()))
        values = {(each.name, *each.labels.values()): each.value for family in families for each in family.samples}
        assert all(name.startswith("pixelnode_") for name, *_ in values)
        assert values["pixelnode_findings", "power_limited"] == values["pixelnode_output_up", strip.name] == 1
        assert values["pixelnode_output_frames_sent_total", strip.name] > 10
        assert values["pixelnode_output_power_scale_ratio", strip.name] < 1

        with pytest.raises(Refused, match="access code"):
            Client.at(f":{ports.web}").request("PATCH", "/api/v1/config", [])


@pytest.mark.parametrize(
    ("body", "words"),
    [(b"<html>", "no pixelnode"), (b"[1]", "no pixelnode"), (b"[" * 10**6, "no pixelnode"), (None, "over 16 MiB")],
    ids=["page", "other_json", "deep", "huge"],
)
def test_status_explains_another_program_on_the_port(body, words, capsys):
    class Other(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            self.wfile.write(b"HTTP/1.0 200 OK\r\n\r\n" + (body or bytes((16 << 20) + 1)))

    with http.server.HTTPServer(("127.0.0.1", 0), Other) as server:
        (thread := threading.Thread(target=server.handle_request)).start()
        assert main(["status", f":{server.server_port}"]) == 1
        thread.join()
    assert words in capsys.readouterr().err


def test_status_explains_a_bad_address_and_a_node_that_is_not_running(capsys):
    assert main(["status", "a b:99999"]) == 1
    assert "is no address" in capsys.readouterr().err
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        assert main(["status", f":{unheard.getsockname()[1]}"]) == 1
    assert "Connection refused. Check that the node is running" in capsys.readouterr().err
