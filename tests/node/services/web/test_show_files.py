"""Files on their way to a real node's shows folder, by its own routes and by FPP Connect's."""

import hashlib
import http.client
import random
import socket
import unicodedata
from contextlib import closing
from types import SimpleNamespace
from urllib.parse import quote

import pytest

from tests.support.process import ASCII_LOCALE, Node, Ports
from tests.support.sequences import fseq
from tests.support.strip import Strip
from tests.support.waiting import wait_for
from tests.support.xlights import discover, fpp_connect_form

RED, BLUE = b"\xff\0\0" * 10, b"\0\0\xff" * 10
GOOD, OTHER = fseq([RED] * 40), fseq([BLUE] * 80)
NOISE = fseq([random.Random(seed).randbytes(30_000) for seed in range(40)], compression="zlib")
BAD = {
    "empty": b"",
    "cut in its header": GOOD[:20],
    "cut in its frames": NOISE[:-1000],
    "damaged in its last block": NOISE[:-500] + bytes(100) + NOISE[-400:],
    "no sequence": b'<?xml version="1.0"?><xsequence>' * 9,
}


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    folder, ports = tmp_path_factory.mktemp("node"), Ports.free()
    strip = Strip(folder, "gds5908", 10)
    with Node(ports.loopback_settings() + strip.settings(), folder, env=ASCII_LOCALE) as node:
        yield SimpleNamespace(node=node, ports=ports, strip=strip, shows=folder / "shows", text=node.file.read_text())


@pytest.fixture
def rig(running):
    yield running
    node = running.node
    node.request("PUT", "/api/v1/lock", {"on": False})
    node.request("PUT", "/api/v1/xlights/window", {"on": False})
    node.request("DELETE", "/api/v1/play")
    node.request("PUT", "/api/v1/config.toml", running.text, Content_Type="application/toml", If_Match="*")
    for each in running.shows.glob("*"):
        each.unlink()
    assert "Traceback" not in node.log()


def ask(rig, method, name, body=None, kind="sequences", **more):
    return rig.node.request(method, f"/api/v1/{kind}/{quote(name, safe='')}", body, **more)[:2]


def stored(rig):
    return {each.name: each.read_bytes() for each in rig.shows.glob("*")}


def begun(rig, method, path, size, start, **headers):
    """A connection that has sent only the start of its body."""
    connection = http.client.HTTPConnection("127.0.0.1", rig.ports.web, timeout=15)
    headers |= {"Authorization": f"Bearer {rig.node.access_code}", "Content-Length": str(size)}
    connection.request(method, path, start, headers)
    return closing(connection)


def wait_for_draft(rig):
    wait_for(lambda: any(name.startswith(".") for name in stored(rig)), "the upload to begin")


def test_a_file_is_listed_fetched_and_deleted(rig):
    song = fseq([RED] * 40, media="C:\\Music\\Carol.mp3")
    assert ask(rig, "PUT", "carol.mp3", b"ID3 sound", "audio")[0] == ask(rig, "PUT", "a.fseq", song)[0] == 200
    files = rig.node.request("GET", "/api/v1/sequences")[1]
    assert files["sequences"] == [
        {"name": "a.fseq", "frames": 40, "step_ms": 25, "seconds": 1, "bytes": len(song), "channels": 30}
        | {"media": "Carol.mp3", "audio": "carol.mp3", "problem": None, "used_by": []}
    ]
    assert files["audio"] == [{"name": "carol.mp3", "bytes": 9, "used_by": ["a.fseq"]}] and files["free_bytes"] > 0
    assert ask(rig, "GET", "a.fseq") == (200, song) and ask(rig, "GET", "carol.mp3", kind="audio")[1] == b"ID3 sound"
    assert ask(rig, "GET", "a.fseq", kind="checksums")[1] == {"sha256": hashlib.sha256(song).hexdigest()}
    assert ask(rig, "DELETE", "carol.mp3", kind="audio")[1]["warning"] == "carol.mp3 was the audio of a.fseq."
    assert ask(rig, "DELETE", "a.fseq")[1]["warning"] is None
    assert (ask(rig, "DELETE", "a.fseq")[0], stored(rig)) == (404, {})


@pytest.mark.parametrize("name", ["Rock & Roll.fseq", "Öl 100% #1?+.fseq", "Mr. Sandman.FSEQ", "雪" * 83 + ".fseq"])
def test_a_name_is_one_file_in_any_case_and_either_unicode_form(rig, name):
    assert ask(rig, "PUT", unicodedata.normalize("NFD", name), GOOD)[0] == 200
    assert ask(rig, "PUT", name.swapcase(), OTHER)[0] == 200
    assert stored(rig) == {name: OTHER}
    assert ask(rig, "GET", unicodedata.normalize("NFD", name[:-5].upper())) == (200, OTHER)
    assert rig.node.request("PUT", "/api/v1/play", {"name": name.lower()})[0] == 200


@pytest.mark.parametrize(
    "name", ["../a.fseq", "/tmp/a.fseq", "..\\a.fseq", ".a.fseq", "a\0.fseq", "a\n.fseq", "a.toml", "a" * 300]
)
def test_no_name_leaves_the_folder(rig, name):
    (outside := rig.shows.parent / "a.fseq").write_bytes(OTHER)
    assert ask(rig, "PUT", name, GOOD)[1]["code"] == "bad_name"
    assert ask(rig, "GET", name)[0] == ask(rig, "DELETE", name)[0] == 404
    assert (stored(rig), outside.read_bytes()) == ({}, OTHER)


def test_a_link_is_not_followed(rig):
    (outside := rig.shows.parent / "a.fseq").write_bytes(OTHER)
    rig.shows.mkdir(exist_ok=True)
    (rig.shows / "link.fseq").symlink_to(outside)
    statuses = [ask(rig, "PUT", "link.fseq", GOOD)[0], *(ask(rig, each, "link.fseq")[0] for each in ("GET", "DELETE"))]
    assert (statuses, outside.read_bytes()) == ([422, 404, 404], OTHER)


def test_a_bad_upload_over_the_playing_file_changes_nothing_and_a_good_one_plays_next(rig):
    ask(rig, "PUT", "a.fseq", GOOD)
    rig.node.request("PUT", "/api/v1/play", {"name": "a.fseq", "repeat": True})
    rig.strip.wait_for(RED)
    for fault, content in BAD.items():
        status, answer = ask(rig, "PUT", "a.fseq", content)
        assert (status, "a.fseq" in answer["message"], stored(rig)) == (422, True, {"a.fseq": GOOD}), fault
    with begun(rig, "PUT", "/api/v1/sequences/a.fseq", len(OTHER) + 1, OTHER):
        wait_for_draft(rig)
    wait_for(lambda: list(stored(rig)) == ["a.fseq"], "the draft to be removed")
    assert (stored(rig), rig.strip.showing()) == ({"a.fseq": GOOD}, RED)
    assert ask(rig, "PUT", "a.fseq", OTHER)[0] == 200
    rig.strip.wait_for(BLUE)
    assert rig.node.findings() == []


def test_an_oversized_upload_is_refused_before_it_is_sent(rig):
    with begun(rig, "PUT", "/api/v1/sequences/a.fseq", 4_000_000_001, b"", Expect="100-continue") as connection:
        assert connection.sock.recv(12) == b"HTTP/1.1 413"


def test_an_upload_of_unknown_length_is_taken(rig):
    assert ask(rig, "PUT", "a.fseq", iter([NOISE[:99], NOISE[99:]]))[0] == 200
    assert stored(rig) == {"a.fseq": NOISE}


def test_the_lock_refuses_changes_also_one_that_has_begun(rig):
    ask(rig, "PUT", "a.fseq", GOOD)
    with begun(rig, "PUT", "/api/v1/sequences/a.fseq", len(OTHER), OTHER[:9]) as connection:
        wait_for_draft(rig)
        rig.node.request("PUT", "/api/v1/lock", {"on": True})
        connection.send(OTHER[9:])
        assert connection.getresponse().status == 423
    assert ask(rig, "PUT", "b.fseq", GOOD)[0] == ask(rig, "DELETE", "a.fseq")[0] == 423
    assert stored(rig) == {"a.fseq": GOOD}


def test_deleting_a_file_that_is_in_use_says_so(rig):
    ask(rig, "PUT", "a.fseq", GOOD)
    rig.node.change((["playlists"], [{"name": "evening", "items": ["A", "a.fseq"]}]), (["shows", "idle"], "a"))
    assert ask(rig, "DELETE", "a")[1]["warning"] == "a.fseq is still named in shows.idle, playlist evening."
    assert "no_such_sequence" in rig.node.findings()


def fpp_connect(rig, name, content):
    body, content_type = fpp_connect_form(name, content)
    status = rig.node.request("POST", "/upload", body, code=None, Content_Type=content_type)[0]
    return status, rig.node.status()["xlights"]["uploads"][0]


def allow_fpp_connect(rig):
    assert rig.node.change((["xlights", "fpp_connect"], True)) == 200
    rig.node.request("PUT", "/api/v1/xlights/window", {"on": True})


def test_fpp_connect_needs_its_setting_and_the_window(rig):
    rig.node.request("PUT", "/api/v1/xlights/window", {"on": True})
    status, outcome = fpp_connect(rig, "a.fseq", GOOD)
    assert (status, outcome["notes"]) == (403, ["Set xlights.fpp_connect = true."])
    allow_fpp_connect(rig)
    rig.node.request("PUT", "/api/v1/xlights/window", {"on": False})
    status, outcome = fpp_connect(rig, "a.fseq", GOOD)
    assert (status, outcome["message"], stored(rig)) == (403, "Uploads are not allowed now.", {})


def test_fpp_connect_sends_a_batch_and_each_outcome_is_shown(rig):
    allow_fpp_connect(rig)
    names = ["Rock & Roll; 100%.fseq", "Öl.fseq"]
    for name in names:
        status, outcome = fpp_connect(rig, name, NOISE)
        assert (status, outcome["message"], outcome["notes"]) == (200, f"{name} is stored.", [])
    for name, content in ((names[0], NOISE[:-9]), ("../b.fseq", GOOD)):
        status, outcome = fpp_connect(rig, name, content)
        assert (status, outcome["accepted"], name in outcome["message"]) == (422, False, True)
    body, content_type = fpp_connect_form(names[0], GOOD)
    for broken in (b"", body[:60], body[:-20], body.replace(b"filename", b"other")):
        assert rig.node.request("POST", "/upload", broken, code=None, Content_Type=content_type)[0] == 400
    assert stored(rig) == dict.fromkeys(names, NOISE) and "upload_refused" in rig.node.findings()


def test_the_configured_channels_are_announced_while_an_output_is_down_and_uploads_are_checked_against_them(rig):
    allow_fpp_connect(rig)
    rig.node.change((["shows", "first_channel"], 9001), (["outputs", 0, "device"], "/dev/spidev9.9"))
    wait_for(lambda: rig.node.findings(), "the output's fault")
    with socket.socket(type=socket.SOCK_DGRAM) as udp:
        [found] = discover(udp, "127.0.0.1", rig.ports, rig.node).values()
    assert (found["type"], found["ranges"]) == (0xAF, "9000-9029")
    assert fpp_connect(rig, "a.fseq", fseq([bytes(9999)], ranges=[(9000, 30)]))[1]["notes"] == []
    [note] = fpp_connect(rig, "a.fseq", fseq([bytes(9999)], ranges=[(9001, 30)]))[1]["notes"]
    assert "not this node's 9001," in note and "shows.first_channel = 9002" in note
