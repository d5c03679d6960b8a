import io
import json
import signal
import socket
import subprocess

import pytest

from node.cli import main
from node.tools.replay.capture import Capture
from node.tools.replay.pacing import paced
from node.tools.replay.traffic import Cue, Traffic
from protocols import artnet, ddp, sacn
from tests.support.captures import pcap, udp
from tests.support.packets import art_dmx, art_sync, ddp_data, sacn_data, sacn_sync
from tests.support.process import PIXELNODE


def traffic_of(*packets, period_s=0.1):
    return Traffic(
        Capture(io.BytesIO(pcap([(50 + n * period_s, each) for n, each in enumerate(packets)])), "show.pcap")
    )


def payloads(traffic, laps=1):
    return [cue.payload for cue in traffic.cues(laps)]


def test_only_data_and_sync_are_played_whatever_port_they_had():
    played = [
        ("sacn", sacn_data(1, b"abc"), 5568),
        ("sacn", sacn_sync(9), 7000),
        ("artnet", art_dmx(0, b"ab"), 7001),
        ("artnet", art_sync(), 6454),
        ("ddp", ddp_data(0, b"abc") + b"padding", 4048),
        ("ddp", ddp_data(0, b"", push=True), 7002),
    ]
    others = [
        (b"Art-Net\0\x00\x20\0\x0e\0\0", 6454),  # ArtPoll
        (b"Art-Net\0\x00\x60\0\x0e" + bytes(95), 6454),  # ArtAddress
        (ddp_data(0, b"", destination=251, flags=0x02), 4048),  # a query
        (ddp_data(0, b"{}", push=True, destination=250), 4048),  # new settings
        (ddp_data(0, b"abc") + b"QUIC may begin so", 443),
        (sacn_data(1, b"abc"), 6454),  # the node dropped it too
        (b"junk", 5568),
    ]
    traffic = traffic_of(*(udp(*each[-2:]) for each in others + played))
    assert [cue[1:] for cue in traffic.cues(1)] == [each[:2] for each in played]
    assert traffic.skipped.total() == len(others)


def test_senders_with_one_cid_stay_apart_and_keep_their_own_sync():
    sent = [
        udp(each, 5568, source) for source in ("10.0.0.1", "10.0.0.2") for each in (sacn_data(1, b"a"), sacn_sync(9))
    ]
    cids = [sacn.parse(each).cid for each in payloads(traffic_of(*sent))]
    assert (1).to_bytes(16) == cids[0] == cids[1] != cids[2] == cids[3]


def test_artnet_senders_of_one_universe_become_physical_ports():
    sent = [udp(art_dmx(universe, b"ab"), 6454, f"10.0.0.{n}") for n, universe in ((1, 0), (2, 0), (2, 1), (1, 0))]
    assert [artnet.parse(each).physical for each in payloads(traffic_of(*sent))] == [0, 1, 0, 0]
    assert "ArtSync" in traffic_of(*sent, udp(art_sync(), 6454)).notes()[0]


def test_ddp_senders_that_will_mix_are_named():
    one, other = (udp(ddp_data(0, b"abc"), 4048, source) for source in ("10.0.0.1", "10.0.0.2"))
    assert traffic_of(one, one).notes() == []
    assert "DDP has several" in traffic_of(one, other).notes()[0]


@pytest.mark.parametrize(
    ("protocol", "make", "expected"),
    [
        (sacn, lambda number: sacn_data(1, b"a", number), [253, 254, 255, 0, 1, 2]),
        (sacn, lambda number: sacn_sync(1, number), [255, 0, 1, 2, 3, 4]),
        (artnet, lambda number: art_dmx(1, b"ab", number), [253, 254, 255, 1, 2, 3]),
        (artnet, lambda number: art_dmx(1, b"ab", number), [0] * 6),
        (ddp, lambda number: ddp_data(0, b"a", True, number), [13, 14, 15, 1, 2, 3]),
    ],
)
def test_a_loop_keeps_counting_and_keeps_its_pace(protocol, make, expected):
    cues = list(traffic_of(*(udp(make(number), protocol.PORT) for number in expected[:2])).cues(3))
    assert [protocol.parse(cue.payload).sequence for cue in cues] == expected
    assert [cue.at_s for cue in cues] == pytest.approx([0, 0.1, 0.2, 0.3, 0.4, 0.5])


@pytest.mark.parametrize(("step_s", "pause_s"), [(1e9, 60), (-40, 0)])
def test_a_clock_that_was_set_does_not_stop_the_replay(step_s, pause_s):
    assert traffic_of(*[udp(art_sync(), 6454)] * 2, period_s=step_s).seconds == pause_s


def test_packets_keep_their_pace_and_a_stall_causes_no_flood():
    slept, left_s = [], []
    for cue in paced([Cue(at_s, "ddp", b"") for at_s in (0, 1, 2, 3, 4)], 2, lambda: sum(slept), slept.append):
        left_s.append(sum(slept))
        slept.append(10 if cue.at_s == 2 else 0.1)
    assert left_s == pytest.approx([0, 0.5, 1, 11, 11.5])


@pytest.fixture
def listener():
    with socket.socket(type=socket.SOCK_DGRAM) as listener:
        listener.bind(("127.0.0.1", 0))
        listener.settimeout(15)
        yield listener


@pytest.fixture
def file(tmp_path):
    path = tmp_path / "show.pcap"
    path.write_bytes(pcap([(n / 100, udp(art_dmx(n, b"ab"), 6454)) for n in range(3)])[:-1])
    return path


def words(file, listener):
    return ["replay", str(file), "127.0.0.1", "--port", f"Art-Net={listener.getsockname()[1]}"]


def test_a_file_cut_short_plays_what_it_has(file, listener, capsys):
    assert main([*words(file, listener), "--loop", "2", "--speed", "2", "--json"]) == 0
    assert [listener.recv(100) for _ in range(4)] == [art_dmx(0, b"ab"), art_dmx(1, b"ab")] * 2
    report = json.loads(capsys.readouterr().out)
    assert report["packets"] == {"sacn": 0, "artnet": 4, "ddp": 0}
    assert "cut short" in report["notes"][0]


def test_sigterm_ends_it_with_its_report(file, listener):
    command = [PIXELNODE, *words(file, listener), "--loop", "1000", "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as replay:
        listener.recv(100)
        replay.send_signal(signal.SIGTERM)
        assert json.loads(replay.communicate(timeout=30)[0])["interrupted"]
    assert replay.returncode == 0


def test_a_closed_port_is_explained(file, listener, capsys):
    command = words(file, listener)
    listener.close()
    assert main(command) == 1
    assert "--port artnet=N" in capsys.readouterr().err


@pytest.mark.parametrize(("name", "cause"), [("absent.pcap", "No such file"), (".", "not an ordinary file")])
def test_a_wrong_path_is_explained(tmp_path, listener, capsys, name, cause):
    assert main(words(tmp_path / name, listener)) == 1
    assert cause in capsys.readouterr().err
