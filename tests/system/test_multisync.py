"""Three real nodes on a network with no default route."""

import contextlib

from tests.support.process import Node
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
