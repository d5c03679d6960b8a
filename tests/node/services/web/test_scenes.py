"""Scenes on a real node, as the web UI, a console and a terminal meet them."""

from node.cli import main
from node.settings.scene_model import packed
from tests.support.bar import BAR
from tests.support.devices.dmx import Widget
from tests.support.packets import sacn_data
from tests.support.process import Node, Ports
from tests.support.strip import random_picture
from tests.support.waiting import wait_for

WARM, BLUE, DESK = b"\xff\xa0\x40" * 100, b"\0\0\xff" * 100, random_picture(200)
SCENE = (["scenes"], [{"name": "warm", "colours": ["#ffa040"]}])
IDLE, SOON_LOST = (["shows", "idle"], "warm"), (["inputs", "sacn", "timeout_s"], 0.3)


def test_a_console_that_leaves_with_its_dimmer_down_hands_back_to_the_idle_scene(rig, capsys):
    strip = rig.strips[0]
    assert rig.node.change(SCENE, IDLE, SOON_LOST, (["dimmer", "start_channel"], 601)) == 200
    strip.wait_for(WARM)
    strip.wait_for(DESK[:300], lambda: rig.console.send(DESK + b"\xff"))
    strip.wait_for(strip.black, lambda: rig.console.send(DESK + b"\0"))
    strip.wait_for(WARM)
    assert rig.node.status()["control"] == "warm"
    assert b'playback_info{item="warm",name="warm",started_by="idle"} 1' in rig.node.request("GET", "/metrics")[1]
    assert main(["status", f"127.0.0.1:{rig.ports.web}"]) == 0
    assert "warm" in capsys.readouterr().out


def test_what_is_on_is_kept_as_a_scene_and_plays_when_the_desk_has_gone(rig):
    node = rig.node
    assert node.change(SCENE, SOON_LOST) == 200
    rig.strips[1].wait_for(DESK[300:], lambda: rig.console.send(DESK))
    status, answer, _ = node.request("POST", "/api/v1/scenes/capture", {"name": "Warm"})
    assert (status, answer["code"]) == (409, "scene_exists")
    for body in ({"name": "kept"}, {"name": "kept", "replace": True}):
        assert node.request("POST", "/api/v1/scenes/capture", body)[0] == 200
    assert [each["name"] for each in node.request("GET", "/api/v1/config")[1]["scenes"]] == ["warm", "kept"]
    for name, picture in (("warm", WARM), ("kept", DESK[300:])):
        assert node.request("PUT", "/api/v1/play", {"name": name})[0] == 200
        rig.strips[1].wait_for(picture)


def test_a_preview_is_above_a_console_and_its_dimmer_until_it_is_ended_or_the_node_is_locked(rig):
    node, strip = rig.node, rig.strips[0]
    assert node.change((["dimmer", "sacn_universe"], 9), (["inputs", "sacn", "timeout_s"], 60)) == 200
    strip.wait_for(DESK[:300], lambda: rig.console.send(DESK))
    status, answer, _ = node.request("PUT", "/api/v1/scenes/preview", {"name": "new", "strings": ["strp0"]})
    assert status == 422 and "strip0" in answer["problems"][0]["remedy"]
    assert node.request("PUT", "/api/v1/scenes/preview", {"name": "new", "colours": ["blue"]})[0] == 200
    strip.wait_for(BLUE)
    assert node.request("DELETE", "/api/v1/scenes/preview")[0] == 200
    strip.wait_for(DESK[:300])

    strip.wait_for(strip.black, lambda: rig.udp.sendto(sacn_data(9, b"\0", 0), ("127.0.0.1", rig.ports.sacn)))
    assert node.request("PUT", "/api/v1/scenes/preview", {"name": "new", "colours": ["blue"]})[0] == 200
    strip.wait_for(BLUE)
    assert node.request("PUT", "/api/v1/lock", {"on": True})[0] == 200
    strip.wait_for(strip.black)
    wait_for(lambda: not node.status()["held"], "the preview to end")


def test_a_scene_that_the_schedule_uses_is_not_deleted(rig):
    assert rig.node.change(SCENE, (["schedule"], [{"play": "Warm", "start": "17:00", "end": "18:00"}])) == 200
    status, answer, _ = rig.node.request("PATCH", "/api/v1/config", [{"path": ["scenes"], "value": None}])
    assert (status, answer["problems"][0]["cause"]) == (422, "Scene warm is used by row 1 of the schedule.")


def test_a_preview_that_loses_its_dmx_look_does_not_leave_the_fog_on(tmp_path):
    settings = Ports.free().loopback_settings() + BAR
    with Widget(tmp_path / "widget") as widget, Node(settings + widget.settings("dmx", ""), tmp_path) as node:
        fog = {"levels": packed(bytes([200] * 512)), "input": "dmx", "strings": ["dmx"]}
        for looks, level in (([fog], 200), ([], 0)):
            assert node.request("PUT", "/api/v1/scenes/preview", {"name": "new", "looks": looks})[0] == 200
            wait_for(lambda level=level: [each[-1] for each in widget.frames()[-1:]] == [level], f"level {level}")


def test_a_misspelt_scene_is_guessed_by_the_node_and_by_check(tmp_path, capsys):
    with Node(Ports.free().loopback_settings() + BAR.replace("[shows]", '[shows]\nidle = "Gren"'), tmp_path) as node:
        wait_for(lambda: any("Green" in each["remedy"] for each in node.status()["findings"]), "the guess")
        assert "Green" in node.request("PUT", "/api/v1/play", {"name": "Gren"})[1]["remedy"]
        assert main(["check", str(node.file)]) == 0
        assert 'Warning: "Gren", in shows.idle, is no scene or playlist.' in capsys.readouterr().out
