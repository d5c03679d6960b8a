"""`pixelnode fleet upload`, to real nodes."""

import argparse
import random
from contextlib import ExitStack
from pathlib import Path

import pytest

from node.base.errors import UserError
from node.cli import fleet
from node.tools.fleet.listing import Listing
from tests.support.process import Node, Ports
from tests.support.sequences import fseq
from tests.support.strip import Strip

CODE = "VENUE-CODE"
SONG = "Öl & Eis.fseq"
SHOWS = {"left": "first_channel = 31", "right": 'first_channel = 601\nmultisync = "follow"'}


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    with ExitStack() as stack:
        nodes = {}
        for name, keys in SHOWS.items():
            folder, ports = tmp_path_factory.mktemp(name), Ports.free()
            strip = Strip(folder, "gds5908", 10)
            text = ports.loopback_settings().replace("[node]", f'[node]\nname = "{name}"') + strip.settings()
            node = stack.enter_context(Node(f"{text}[shows]\n{keys}", folder, env={"PIXELNODE_ACCESS_CODE": CODE}))
            node.strip, node.shows, node.listing = strip, folder / "shows", Listing(name, "127.0.0.1", ports.web)
            nodes[name] = node
        yield nodes


@pytest.fixture
def nodes(running, monkeypatch, tmp_path):
    async def announced(*_):
        return [each.listing for each in running.values()]

    monkeypatch.setattr(fleet, "_announced", announced)
    monkeypatch.setenv("PIXELNODE_ACCESS_CODE", CODE)
    monkeypatch.chdir(tmp_path)
    yield running
    for node in running.values():
        for each in node.shows.glob("*"):
            each.unlink()


def render(seed=0):
    picture = random.Random(seed).randbytes(3000)
    Path(SONG).write_bytes(fseq([picture] * 400, media="song.mp3"))
    return picture


def upload(*words, to=()):
    fleet.configure(parser := argparse.ArgumentParser())
    fleet.run(parser.parse_args(["upload", *words, *(f"--node={each.listing.place}" for each in to)]))


def names(node):
    return sorted(each.name for each in node.shows.glob("*"))


def test_each_node_gets_its_own_channels_and_only_what_has_changed(nodes, capsys):
    picture = render()
    Path("song.mp3").write_bytes(b"ID3 one")
    upload(SONG, "song.mp3", to=nodes.values())
    assert list(map(names, nodes.values())) == [["song.mp3", SONG], [SONG]]
    for node in nodes.values():
        [listed] = node.request("GET", "/api/v1/sequences")[1]["sequences"]
        assert [listed[key] for key in ("channels", "frames", "media", "problem")] == [30, 400, "song.mp3", None]
    assert nodes["left"].request("PUT", "/api/v1/play", {"name": SONG}, code=CODE)[0] == 200
    nodes["left"].strip.wait_for(picture[30:60])
    assert capsys.readouterr().out.count(": sent") == 3

    changed = picture[:600] + bytes(30) + picture[630:]
    Path(SONG).write_bytes(fseq([changed] * 400, media="song.mp3"))
    Path("song.mp3").write_bytes(b"ID3 two")
    upload(SONG, "song.mp3", to=nodes.values())
    done = [line.partition(": ")[2][:4] for line in capsys.readouterr().out.splitlines() if line.startswith(" ")]
    assert done == ["it h", "sent", "sent", "not "]


def test_a_sequence_that_misses_a_node_goes_whole_with_what_to_set(nodes, capsys):
    Path(SONG).write_bytes(content := fseq([bytes(9999)], ranges=[(9000, 30)]))
    upload(SONG, "--to", nodes["left"].listing.place)
    assert "shows.first_channel = 9001" in capsys.readouterr().out
    assert ((nodes["left"].shows / SONG).read_bytes(), names(nodes["right"])) == (content, [])


def test_a_script_sends_no_code_to_a_node_that_is_only_announced_and_names_one_that_is_silent(nodes):
    render()
    silent = f"127.0.0.1:{Ports.free().web}"
    with pytest.raises(UserError) as failed:
        upload(SONG, "--node", silent, to=[nodes["right"]])
    assert f"({silent}) got nothing. It does not answer." in str(failed.value)
    assert f"pixelnode fleet upload '{SONG}' --to {nodes['left'].listing.place}" in str(failed.value)
    assert list(map(names, nodes.values())) == [[], [SONG]]


def test_a_locked_node_is_named_and_the_others_are_served(nodes):
    render()
    nodes["left"].request("PUT", "/api/v1/lock", {"on": True}, code=CODE)
    with pytest.raises(UserError, match=f"^left .* did not get {SONG}. .*lock"):
        upload(SONG, to=nodes.values())
    nodes["left"].request("PUT", "/api/v1/lock", {"on": False}, code=CODE)
    assert list(map(names, nodes.values())) == [[], [SONG]]


@pytest.mark.parametrize("bad", ["cut.fseq", "absent.fseq", "song.xsq", SONG.upper()])
def test_nothing_is_sent_if_one_file_is_bad(nodes, bad):
    render()
    for name in ("cut.fseq", "song.xsq", SONG.upper()):
        Path(name).write_bytes(Path(SONG).read_bytes()[: -9 if name == "cut.fseq" else None])
    with pytest.raises(UserError, match=bad):
        upload(SONG, bad, to=nodes.values())
    assert list(map(names, nodes.values())) == [[], []]
