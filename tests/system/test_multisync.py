"""Three real nodes on a network with no default route."""

import contextlib
import time

from tests.support.bar import BAR, BLUE, GREEN, RED, shown, shows
from tests.support.process import Node, Process
from tests.support.sequences import fseq, numbered
from tests.support.strip import Strip
from tests.support.waiting import wait_for

FRAMES = numbered(30, 240)


def test_followers_show_the_leaders_frame_also_after_it_is_killed_and_restarted(venue, tmp_path):
    def start(name, role, host):
        folder = tmp_path / name
        (folder / "shows").mkdir(parents=True)
        (folder / "shows" / "Öl & Song.fseq").write_bytes(fseq(FRAMES, 250))
        strip = Strip(folder, pixels=10)
        keys = f'[node]\nname = "{name}"\n[xlights]\nanswer_ping = false\n[shows]\nmultisync = "{role}"\n'
        return stack.enter_context(Node(keys + strip.settings(), folder, host=host)), strip

    def pause_at(frame):
        assert leader.request("PUT", "/api/v1/play", {"name": "Öl & Song", "repeat": True})[0] == 200
        for change in ({"paused": True}, {"position_s": (frame + 0.5) / 4}):
            assert leader.request("PATCH", "/api/v1/play", change)[0] == 200
        for _, strip in followers:
            strip.wait_for(FRAMES[frame])
        wait_for(lambda: [each["name"] for each in leader.status()["multisync"]["followers"]] == ["a", "b"], "reports")

    with contextlib.ExitStack() as stack:
        host = venue.add_host()
        leader, _ = start("first", "lead", host)
        followers = [start(name, "follow", venue.add_host()) for name in "ab"]
        pause_at(200)
        leader.popen.kill()
        leader.popen.wait()
        leader, _ = start("second", "lead", host)
        pause_at(100)
        assert followers[0][0].status()["multisync"]["leader"] == host.address
        leader.stop()
        for node, strip in followers:
            strip.wait_for(strip.black)
            assert "Traceback" not in node.log()


def test_a_follower_keeps_its_scene_under_a_colour_from_mqtt_and_staff_can_send_it_back(venue, tmp_path):
    def started(role, more, host):
        (tmp_path / role).mkdir()
        return Node(more + BAR.replace("[shows]", f'[shows]\nmultisync = "{role}"'), tmp_path / role, host=host)

    host, mqtt = venue.add_host(), '[mqtt]\nhost = "127.0.0.1"\ntopic_prefix = "bar"\n'
    with (
        Process(["mosquitto"], tmp_path, host=host),
        started("lead", mqtt, host) as leader,
        started("follow", "", venue.add_host()) as follower,
    ):
        leader.request("PUT", "/api/v1/play", {"name": "red"})
        shows(follower, RED)
        shows(leader, GREEN, lambda: host.run("mosquitto_pub", "-t", "bar/colour/set", "-m", "lime"))
        time.sleep(1)  # four beacons
        assert (shown(follower), "no_such_sequence" in follower.findings()) == (RED, False)

        code = follower.request("POST", "/api/v1/staff/code")[1]["code"]
        assert follower.request("POST", "/api/v1/staff/play", {"name": "green"}, code=code)[0] == 200
        leader.request("PUT", "/api/v1/play", {"name": "blue"})
        shows(follower, GREEN)
        assert follower.request("GET", "/api/v1/staff")[1]["schedule"] == "left"
        assert follower.request("POST", "/api/v1/staff/resume", code=code)[0] == 200
        shows(follower, BLUE)
