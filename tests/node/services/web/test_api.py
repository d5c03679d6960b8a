import base64
import json
import re
import socket
from contextlib import ExitStack
from pathlib import Path

import aiohttp
import jsonschema
import pytest

from node.base.errors import Refused
from node.services.web.access import Gatekeeper
from node.services.web.connections import MAX_PER_ADDRESS
from node.settings.file import DEFAULT
from tests.support.process import Node, Ports
from tests.support.requests import art_address
from tests.support.strip import random_picture
from tests.support.waiting import wait_for

PICTURE = random_picture(200)
CLAIM = "/api/v1/claim"
RED = {"pattern": "red", "level": 100}


def operations(node):
    paths = node.request("GET", "/api/v1/openapi.json")[1]["paths"]
    return [(method.upper(), path) for path, methods in paths.items() for method in methods]


def test_reading_is_open_and_every_change_needs_the_code(rig):
    for method, path in operations(rig.node):
        if not path.endswith("/live"):
            refusal = 403 if path in ("/api/config", "/upload") else 401  # xLights has no code to give
            refusal = 403 if path.startswith(CLAIM) else refusal  # this node has an owner
            read = 404 if "{name}" in path else 200  # there is no such file
            assert rig.node.request(method, path, code=None)[0] == (read if method == "GET" else refusal), path


def test_each_answer_is_as_the_openapi_document_says(rig):
    rig.strips[0].wait_for(b"\1" * 300, lambda: rig.console.send(b"\1" * 1800))
    rig.node.request("PUT", "/api/v1/test", {"pattern": "red"})
    rig.node.request("POST", "/api/config", {})
    for path, methods in rig.node.request("GET", "/api/v1/openapi.json")[1]["paths"].items():
        content = methods["get"]["responses"]["200"]["content"] if "get" in methods else {}
        if "application/json" in content and not path.endswith(("/live", "{name}")):
            answer, schema = rig.node.request("GET", path)[1], content["application/json"]["schema"]
            jsonschema.validate(answer, schema)
            assert "properties" not in schema or answer.keys() <= schema["properties"].keys(), path


def test_the_manual_lists_every_route(rig):
    page = (Path(__file__).parents[4] / "docs/reference/api.md").read_text()
    listed = {
        (method, path)
        for methods, path in re.findall(r"^\| ([A-Z, ]+) \| `(\S+)`", page, re.M)
        for method in methods.split(", ")
    }
    assert listed == set(operations(rig.node))


@pytest.mark.parametrize(
    "body",
    [
        b"",
        b"{",
        b"\xff",
        b"null",
        b"[[]]",
        b'{"on": NaN}',
        b'{"outputs": [null]}',
        b'{"node": {"name": "\\ud800"}}',
        b"[" * 100_000,
    ],
    ids=len,
)
def test_a_bad_body_gets_a_remedy(rig, body):
    for method, path in operations(rig.node):
        if method in ("PUT", "PATCH") and path.startswith("/api/v1") and not path.startswith(CLAIM):
            status, answer, _ = rig.node.request(method, path, body)
            assert status in (400, 422) and answer["remedy"], path
    assert "Traceback" not in rig.node.log()


def test_the_first_start_shows_the_code_but_no_route_does(rig):
    code = wait_for(lambda: re.search(r"access code is (\w{4}-\w{4})", rig.node.log()), "the code")[1]
    assert rig.node.request("POST", "/api/v1/access", code=code.lower().replace("-", ""))[0] == 200
    for method, path in operations(rig.node):
        assert method != "GET" or code not in str(rig.node.request(method, path)[1])


def test_guessing_is_slowed_but_locks_no_one_else_out():
    gate, outcomes = Gatekeeper(lambda: "RIGHT"), []

    def attempt(code, address, now):
        try:
            gate.admit(code, address, now)
        except Refused as refused:
            return refused.code

    assert attempt("RIGHT", "technician", 100) is None
    outcomes = [attempt("WRONG", "guesser", 100) for _ in range(6)] + [attempt("RIGHT", "guesser", 105)]
    assert outcomes == ["wrong_code"] * 5 + ["too_many_tries"] * 2
    assert [attempt("WRONG", f"guesser {each}", 100) for each in range(2000)].count("wrong_code") == 45
    assert (attempt("RIGHT", "technician", 100), attempt("RIGHT", "guesser", 111)) == (None, None)


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Origin": "http://other.example"}, 403),
        ({"Origin": "null"}, 403),
        ({"Host": "other.example", "Origin": "http://other.example"}, 403),
        ({"Host": "10.0.0.9:8080", "Origin": "http://10.0.0.9:8080"}, 200),
        ({"Host": f"{socket.gethostname()}.local"}, 200),
    ],
)
def test_no_other_sites_page_makes_a_change_even_with_the_code(rig, headers, status):
    assert rig.node.request("PUT", "/api/v1/test", RED, **headers)[0] == status


def test_a_pattern_takes_one_output_over_and_ends_by_itself(rig):
    rig.strips[1].wait_for(PICTURE[300:], lambda: rig.console.send(PICTURE))
    assert (
        rig.node.request("PUT", "/api/v1/test", RED | {"outputs": ["strip1"], "seconds": 1})[1]["test"]["pattern"]
        == "red"
    )
    wait_for(lambda: rig.node.status()["test"] is None, "the end")
    rig.strips[1].wait_for(PICTURE[300:])
    shown = [{strip.latched(each).rgb for each in strip.device.transfers()} for strip in rig.strips]
    assert [b"\xff\0\0" * 100 in each for each in shown] == [False, True]


def test_blackout_and_the_master_dimmer(rig):
    """A quarter of the light, on a chip with its own gamma: 200 × 0.25 ** (1 / 2.2)."""
    rig.strips[0].wait_for(b"\xc8" * 300, lambda: rig.console.send(b"\xc8" * 600))
    for body, level in (({"level": 25}, 107), ({"blackout": True}, 0), ({"blackout": False}, 107)):
        assert rig.node.request("PUT", "/api/v1/master", body)[0] == 200
        rig.strips[0].wait_for(bytes([level]) * 300)


def test_the_show_lock_refuses_changes_and_tests_and_outlasts_a_restart(rig, tmp_path):
    assert rig.node.request("PUT", "/api/v1/lock", {"on": True})[1]["locked"]
    rig.node.stop()
    with Node(rig.node.file.read_text(), tmp_path) as node:
        rig.udp.sendto(art_address(0x04), ("127.0.0.1", rig.ports.artnet))
        assert (node.request("PUT", "/api/v1/test", RED)[0], node.change((["outputs", 0, "gamma"], 2))) == (423, 423)
        assert node.status()["test"] is None
        assert (
            node.request("PUT", "/api/v1/lock", {"on": False})[0] == node.request("PUT", "/api/v1/test", RED)[0] == 200
        )
        assert "access code is in" in node.log()


def test_bodies_and_connections_are_limited_and_the_node_still_answers(rig):
    assert rig.node.request("PUT", "/api/v1/config.toml", b"#" * (2**20 + 1))[0] == 413
    with ExitStack() as stack:
        idle = [
            stack.enter_context(socket.create_connection(("127.0.0.1", rig.ports.web), 15))
            for _ in range(MAX_PER_ADDRESS + 1)
        ]
        assert rig.node.request("GET", "/api/v1/health")[:2] == (200, {"health": "ok", "outputs": []})
        assert idle[0].recv(1) == b""


async def test_the_live_preview_has_what_the_wire_has(rig):
    rig.strips[0].wait_for(PICTURE[:300], lambda: rig.console.send(PICTURE))
    async with (
        aiohttp.ClientSession() as session,
        session.ws_connect(f"http://127.0.0.1:{rig.ports.web}/api/v1/preview/live") as live,
    ):
        first = json.loads(await live.receive_str(timeout=15))["outputs"][0]
    assert (first["name"], base64.b64decode(first["rgb"])) == ("strip0", PICTURE[:300])


@pytest.mark.parametrize(
    ("is_journal", "can_store", "is_shown"), [(True, True, False), (True, False, True), (False, True, True)]
)
def test_a_new_code_enters_the_journal_only_if_it_cannot_be_stored(tmp_path, is_journal, can_store, is_shown):
    log = tmp_path / "journal"
    log.touch()
    stream = (log if is_journal else tmp_path).stat()
    env = {"JOURNAL_STREAM": f"{stream.st_dev}:{stream.st_ino}", "STATE_DIRECTORY": str(tmp_path if can_store else log)}
    with log.open("w") as stderr, Node(Ports.free().loopback_settings() + DEFAULT, tmp_path, env=env, stderr=stderr):
        told = wait_for(lambda: re.search(r"access code is (.+)\n", log.read_text()), "word of the code")[1]
    where = f"in {tmp_path / 'state.json'}: `pixelnode code` shows it."
    assert re.fullmatch(r"\w{4}-\w{4}", told) if is_shown else told == where
