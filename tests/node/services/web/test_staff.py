import json

import pytest

import node.services.web.server  # noqa: F401  which fills ROUTES
from node.base.errors import Refused
from node.services.web.access import StaffGatekeeper
from node.services.web.routes import ROUTES
from tests.support.bar import BAR, BLUE, DARK, GREEN, RED, shows
from tests.support.process import Node, Ports

FOR_STAFF = {("POST", f"/api/v1/staff/{each}") for each in ("access", "play", "master", "resume")}


@pytest.fixture
def bar(tmp_path):
    with Node(f'{Ports.free().loopback_settings()}[staff]\ntiles = ["EVENING", "red"]\n{BAR}', tmp_path) as node:
        yield node


def new_code(bar):
    return bar.request("POST", "/api/v1/staff/code")[1]["code"]


def staff(bar, code, action, **body):
    return bar.request("POST", f"/api/v1/staff/{action}", body or None, code=code)[:2]


def test_the_staff_code_opens_no_other_route_that_changes_anything(bar, tmp_path):
    code, opened = new_code(bar), set()
    before = bar.file.read_text(), (tmp_path / "state.json").read_text()
    for number, each in enumerate(each for each in ROUTES if each.method != "GET"):
        body = {"address": "127.0.0.1", "on": True} if "fleet" in each.path else {}
        # Each from its own address, or the later ones would be turned away only for guessing.
        status = bar.request(
            each.method, each.path.replace("{name}", "a"), body, code=code, source=f"127.0.1.{number + 1}"
        )[0]
        if status not in (401, 403) and (status, each.access.name) != (404, "RELAYED"):
            opened.add((each.method, each.path))
    assert opened == FOR_STAFF
    assert before == (bar.file.read_text(), (tmp_path / "state.json").read_text())


def test_staff_play_only_their_tiles_and_a_tile_lifts_the_blackout(bar):
    code = new_code(bar)
    assert bar.request("GET", "/api/v1/staff")[1]["tiles"] == [
        {"name": "evening", "kind": "playlist", "colours": ["#0000ff", "#ff0000"], "playing": False},
        {"name": "Red", "kind": "scene", "colours": ["#ff0000"], "playing": False},
    ]
    assert [each["playing"] for each in staff(bar, code, "play", name="RED")[1]["tiles"]] == [False, True]
    shows(bar, RED)
    staff(bar, code, "master", blackout=True)
    shows(bar, DARK)
    assert (staff(bar, code, "play", name="green")[0], staff(bar, code, "resume")[0]) == (403, 409)
    assert bar.request("GET", "/api/v1/staff")[1]["blackout"]
    staff(bar, code, "play", name="evening")
    shows(bar, BLUE)
    staff(bar, code, "play", name="evening")
    assert bar.log().count("Playing evening, started by staff at 127.0.0.1.") == 1

    bar.change((["schedule"], [{"play": "green", "start": "00:00", "end": "00:00"}]))
    assert staff(bar, code, "play", name="red")[1]["schedule"] == "left"
    assert staff(bar, code, "resume")[1]["schedule"] == "following"
    shows(bar, GREEN)

    assert staff(bar, code, "master", level=40)[1]["level"] == 40
    bar.request("PUT", "/api/v1/lock", {"on": True})
    assert staff(bar, code, "master", level=50)[0] == 423
    assert staff(bar, code, "master", blackout=True)[1]["locked"]


def test_only_the_access_code_gets_the_staff_code_and_an_old_one_locks_no_one_out(bar, tmp_path):
    assert [staff(bar, each, "access")[0] for each in ("-", "None", bar.access_code)] == [401] * 3
    assert bar.request("POST", "/api/v1/staff/handover")[1]["code"] == "no_staff_code"
    old, code = new_code(bar), new_code(bar)
    handover = bar.request("POST", "/api/v1/staff/handover")[1]
    assert handover["link"].endswith(f"/staff#{code}") and handover["qr_code"].startswith("data:image/svg+xml")
    assert json.loads((tmp_path / "state.json").read_text())["staff_code"] == code
    assert [staff(bar, each, "access")[0] for each in (code.lower(), old, bar.access_code)] == [200, 401, 401]
    for each in ROUTES:
        assert each.method != "GET" or code not in str(bar.request("GET", each.path)[1]), each.path
    assert code not in bar.log() + bar.file.read_text()

    assert [staff(bar, old, "access")[0] for _ in range(8)][-1] == 429
    assert bar.request("DELETE", "/api/v1/staff/code")[0] == 200
    assert staff(bar, code, "access")[0] == 401


def test_a_right_staff_code_buys_no_more_guesses_at_the_access_code(bar):
    code, statuses = new_code(bar), []
    for _ in range(7):
        assert staff(bar, code, "access")[0] == 200
        statuses.append(bar.request("POST", "/api/v1/access", code="AAAA-AAAA")[0])
    assert statuses[:5] == [401] * 5 and 429 in statuses[5:]


def test_guessing_the_staff_code_is_slowed_but_stops_no_known_tablet():
    gate = StaffGatekeeper()
    gate.admit("RIGHT", "right", "tablet", 100)
    refusals = []
    for guesser in range(200):
        with pytest.raises(Refused) as refused:
            gate.admit("RIGHT", "WRONG", f"guesser {guesser}", 100)
        refusals.append(refused.value.code)
    assert refusals.count("wrong_code") == 50
    gate.admit("RIGHT", "right", "tablet", 100)
