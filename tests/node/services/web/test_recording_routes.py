from tests.support.sequences import read
from tests.support.strip import random_picture
from tests.support.waiting import wait_for

ROUTE = "/api/v1/recording"


def test_a_recording_plays_back_as_it_was_sent(rig, tmp_path):
    node, strip, picture = rig.node, rig.strips[0], random_picture(100)
    assert node.request("PUT", ROUTE, {"name": "Öl & Ära"}, code=None)[0] == 401
    assert node.request("PUT", ROUTE, {"name": "../out"})[0] == 422
    assert node.request("PUT", ROUTE, {"name": "Öl & Ära", "armed": True})[1]["recording"]["armed"]
    strip.wait_for(picture, lambda: rig.console.send(picture))
    assert node.request("PUT", "/api/v1/lock", {"on": True})[0] == 200
    assert node.request("DELETE", ROUTE)[1]["recording"] is None
    assert node.request("PUT", ROUTE, {"name": "other"})[0] == 423
    assert [each["name"] for each in node.request("GET", "/api/v1/sequences")[1]["sequences"]] == ["Öl & Ära.fseq"]

    node.request("PUT", "/api/v1/lock", {"on": False})
    assert node.request("PUT", ROUTE, {"name": "Öl & Ära"})[0] == 409
    strip.wait_for(strip.black, lambda: rig.console.send(strip.black))
    node.change((["shows", "priority"], 200))
    node.request("PUT", "/api/v1/play", {"name": "Öl & Ära", "repeat": True})
    strip.wait_for(picture)

    node.request("PUT", ROUTE, {"name": "last"})
    wait_for(lambda: node.status()["recording"]["seconds"] > 0.05, "two frames")
    assert node.stop() == 0
    assert len(read((tmp_path / "shows/last.fseq").read_bytes()).frames) > 2
