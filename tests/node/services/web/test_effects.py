"""Scenes on a running node, and what an editor asks of it."""

import struct
import zlib


def test_a_scene_lights_when_idle_and_by_hand(rig):
    scenes = [{"name": "warm", "colours": ["#ffa040"]}, {"name": "Blue", "colours": "blue", "strings": "strip1"}]
    assert rig.node.change((["scenes"], scenes), (["shows"], {"idle": "warm", "fade_s": 0})) == 200
    rig.strips[0].wait_for(b"\xff\xa0\x40" * 100)
    assert rig.node.request("PUT", "/api/v1/play", {"name": "blue"})[1]["playback"]["item"] == "Blue"
    rig.strips[1].wait_for(b"\0\0\xff" * 100)
    rig.strips[0].wait_for(rig.strips[0].black)


def test_anyone_may_list_the_effects_and_see_each(rig):
    def picture(query):
        return rig.node.request("GET", f"/api/v1/effects/picture.png?{query}")[:2]

    listed = rig.node.request("GET", "/api/v1/effects")[1]
    assert len({picture(f"effect={each['name'].replace(' ', '+')}")[1] for each in listed["effects"]}) == 12
    assert listed["palettes"][0]["swatches"][0] == "#ff0000" and "outward" in listed["directions"]
    png = picture("colours=red,0000ff&width=2&frames=1")[1]
    assert struct.unpack_from(">II", png, 16) == (2, 1) and zlib.decompress(png[41:-16]).hex() == "00ff00000000ff"
    assert picture("width=512&frames=512")[0] == 400
    status, refusal = picture("effect=comit")
    assert status == 422 and "Did you mean comet?" in refusal["message"]
