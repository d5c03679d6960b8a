"""No other web site reads a node through a visitor's browser."""

import socket

import aiohttp
import pytest

from node.tools.client import Client

FOR_MONITORS = {"/metrics", "/api/v1/health"}
PRIVATE = "10.0.0.9:8080 [fe80::1]:80 left LEFT.local. a.b.lan left.internal left.home.arpa:8080 localhost"
PUBLIC = "shop.example local.example left.lan.example plan.examplelan 10.0.0.9.example"


def test_only_the_monitors_routes_answer_another_site(rig):
    paths = rig.node.request("GET", "/api/v1/openapi.json")[1]["paths"]
    for path in ("/", "/static/main.js", *(path for path, methods in paths.items() if "get" in methods)):
        for headers in ({"Host": "shop.example"}, {"Origin": "http://shop.example"}, {"Origin": "null"}):
            status, answer, _ = rig.node.request("GET", path, **headers)
            assert status == (200 if path in FOR_MONITORS else 403), path
            assert status == 200 or "web.hosts" in answer["remedy"]


def test_private_names_read_with_no_setting_and_others_once_they_are_listed(rig):
    def readers():
        hosts = f"{PRIVATE} {PUBLIC}".split()
        status = {host: rig.node.request("GET", "/api/v1/plan", Host=host, Origin=f"http://{host}") for host in hosts}
        return [host for host in hosts if status[host][0] == 200]

    assert readers() == PRIVATE.split()
    assert rig.node.request("POST", "/api/v1/access", Host="left.lan")[0] == 403
    assert rig.node.change((["web", "hosts"], ["Shop.example"])) == 200
    assert readers() == [*PRIVATE.split(), "shop.example"]


async def test_the_live_preview_opens_for_another_sites_page_only_once_it_is_listed(rig):
    url = f"http://127.0.0.1:{rig.ports.web}/api/v1/preview/live"
    async with aiohttp.ClientSession() as session:
        with pytest.raises(aiohttp.WSServerHandshakeError, match="403"):
            await session.ws_connect(url, origin="https://shop.example")
        assert rig.node.change((["web", "hosts"], ["shop.example"])) == 200
        async with session.ws_connect(url, origin="https://shop.example") as live:
            assert (await live.receive_json(timeout=15))["outputs"]
    assert rig.node.request("POST", "/api/v1/access", Origin="https://shop.example")[0] == 403


def test_the_commands_reach_a_node_by_any_dns_name(rig, monkeypatch):
    resolve = socket.getaddrinfo
    monkeypatch.setattr(socket, "getaddrinfo", lambda _, *more: resolve("127.0.0.1", *more))
    client = Client("left.venue.example", rig.ports.web, rig.node.access_code)
    assert client.request("GET", "/api/v1/status")["outputs"]
    assert client.request("POST", "/api/v1/access") == {"ok": True}
