import asyncio
import socket

from node.app.scene_channel import SceneChannel
from node.settings.plan import compile_text
from tests.support.bar import BAR, BLUE, GREEN, shows
from tests.support.packets import sacn_data
from tests.support.process import Node, Ports
from tests.support.simulated import simulated
from tests.support.waiting import wait_for

CHANNEL = "[scene_channel]\nsacn_universe = 9\naddress = 2\n"


@simulated
async def test_only_a_new_level_at_which_the_fader_rests_picks_a_scene():
    picked, plan = [], compile_text(CHANNEL + BAR)

    async def play(name):
        picked.append(name)

    (reader,) = SceneChannel(lambda _: True, play).readers(plan)

    async def fade(*levels):
        for level in (*levels, *[levels[-1]] * 20):
            reader.show(bytearray([level]) * plan.space.size)
            await asyncio.sleep(0.025)

    await fade(0)
    await fade(*range(256))
    await fade(*[1, 2, 3] * 500, 0)
    assert picked == []
    await fade(1, 2, 3)
    await fade(2, 3)
    await fade(2)
    assert picked == ["Blue", "Green"]
    reader.on_loss()
    await fade(2)
    assert picked == ["Blue", "Green", "Green"]


def test_a_console_picks_a_scene_and_leaves_the_pixels_to_it(tmp_path):
    ports, frames = Ports.free(), iter(range(10_000))
    settings = f'{ports.loopback_settings()}{CHANNEL}scenes = ["evening", "green"]\n{BAR}'
    with Node(settings, tmp_path) as node, socket.socket(type=socket.SOCK_DGRAM) as udp:

        def send(level):
            udp.sendto(sacn_data(9, bytes([7, level]), next(frames)), ("127.0.0.1", ports.sacn))

        shows(node, BLUE, lambda: send(1))
        shows(node, GREEN, lambda: send(2))
        settled_s = node.status()["uptime_s"] + 2  # after which a sender that left out pixels would be a finding
        wait_for(lambda: send(2) or node.status()["uptime_s"] > settled_s, "the sender to settle")
        view = node.request("GET", "/api/v1/staff")[1]
        assert (view["control"], view["overruled_by"]) == ("Green", None)
        assert not node.findings()
