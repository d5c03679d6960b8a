"""Who may claim a node, asked of real nodes from other machines of a venue."""

import json
import re
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from node.settings.file import DEFAULT
from tests.support.api import Api
from tests.support.process import PIXELNODE, Node

CLAIM = "/api/v1/claim"
FIRST_START = Path(__file__).parents[2] / "docker" / "first-start.toml"


def claim(api, **more):
    status, answer, _ = api.request("POST", CLAIM, code=None, **more)
    return status, answer.get("access_code") or answer["code"]


@pytest.fixture
def host(venue):
    return venue.add_host()


@pytest.fixture
def phone(venue, host):
    return Api((host.address, 8080), venue.add_host())


def test_only_a_neighbour_on_the_nodes_own_page_claims_it_and_only_once(venue, host, phone, tmp_path):
    far = venue.add_host()
    far.run("ip", "address", "add", "10.78.0.9/24", "dev", "eth0")
    host.run("ip", "route", "add", "10.78.0.0/24", "via", far.address)
    with Node(None, tmp_path, host=host) as node:
        assert claim(Api((host.address, 8080), far), source="10.78.0.9") == (403, "not_nearby")
        assert claim(node) == claim(Api(("127.0.0.1", 8080), host)) == (403, "not_nearby")
        assert claim(phone, X_Forwarded_For="10.77.0.7") == (403, "not_nearby")
        for origin in ("http://shop.example", "null", f"http://{host.address}:3000"):
            assert claim(phone, Origin=origin) == (403, "other_site")
        for rebound in ("shop.example:8080", "laptop.local:8080", "laptop:8080"):
            assert claim(phone, Host=rebound, Origin=f"http://{rebound}") == (403, "other_site")
        assert phone.request("POST", "/api/v1/access", code="WRON-GONE")[0] == 401

        _, offer, _ = phone.request("GET", CLAIM)
        assert offer == {"seconds_left": pytest.approx(840, abs=60), "why_not": None}
        with ThreadPoolExecutor(4) as pool:
            answers = pool.map(lambda _: claim(phone, Origin=f"http://{host.address}:8080"), range(4))
        assert sorted(answers) == [(200, node.access_code), *[(403, "claimed")] * 3]
        assert node.access_code not in json.dumps(phone.request("GET", "/api/v1/events")[1])
        node.popen.kill()
    with Node(None, tmp_path, host=host):
        assert claim(phone) == (403, "claimed")


def test_the_offer_outlasts_a_restart_but_not_a_use_of_the_code(host, tmp_path):
    """As a package or a container starts it."""
    start = tmp_path / "start"
    start.write_text(f'#!/bin/sh\nexec {PIXELNODE} run own.toml --create "$TEMPLATE"\n')
    start.chmod(0o755)
    env, phone = {"TEMPLATE": str(FIRST_START)}, Api((host.address, 80), host.venue.add_host())

    def started():
        node = Node(None, tmp_path, host=host, program=start, env=env)
        Api.__init__(node, (host.address, 80), host)
        return node

    with started() as node:
        assert phone.request("GET", CLAIM)[1]["why_not"] is None
    with started() as node:
        assert phone.request("GET", CLAIM)[1]["why_not"] is None
        assert node.request("POST", "/api/v1/access")[0] == 200
        assert claim(phone) == (403, "claimed")


def test_a_node_that_was_given_its_settings_cannot_be_claimed(host, phone, tmp_path):
    with Node(DEFAULT, tmp_path, host=host):
        assert claim(phone) == (403, "claimed")


def test_a_released_node_that_had_no_settings_file_cannot_be_claimed(host, phone, tmp_path):
    (tmp_path / "state.json").write_text('{"version": 1, "access_code": "ABCD-2345"}')
    with Node(None, tmp_path, host=host):
        assert claim(phone) == (403, "claimed")


def test_a_running_node_takes_a_new_code_and_is_then_owned(host, phone, tmp_path):
    def code(*options):
        done = subprocess.run([PIXELNODE, "code", "--state", tmp_path, *options], capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout.strip()

    with Node(None, tmp_path, host=host) as node:
        old = code()
        assert old == node.access_code
        new = code("--new")
        assert re.fullmatch(r"\w{4}-\w{4}", new)
        assert claim(phone) == (403, "claimed")
        status, refusal, _ = phone.request("POST", "/api/v1/access", code=old)
        assert (status, "pixelnode code" in refusal["remedy"]) == (401, True)
        assert phone.request("PUT", "/api/v1/master", {"blackout": True}, code=new)[0] == 200
    assert node.access_code == new
