import json
from dataclasses import asdict
from ipaddress import IPv4Address

import pytest

from node.cli import main
from node.tools.survey import Survey
from protocols import ddp
from protocols.artnet_discovery import PollReply, Port, build_reply
from tests.support.process import Node, Ports
from tests.support.reception import settings


def reply(name, universe=0):
    return build_reply(PollReply(IPv4Address(0), bytes(6), name, name, "", 1, [Port(universe)]))


async def test_a_node_on_this_machine_is_found_and_keeps_its_port(tmp_path):
    ports = Ports.free()
    survey = Survey(asdict(ports))
    with Node(ports.loopback_settings() + settings(1024), tmp_path):
        for _ in range(30):
            await survey.run({"lo": ["127.0.0.1"]}, 0.3)
            if (found := [(each.protocol, len(each.universes)) for each in survey.nodes]) == [
                ("artnet", 7),
                ("ddp", 0),
            ]:
                break
    assert found == [("artnet", 7), ("ddp", 0)] and survey.port_taken


@pytest.mark.parametrize(
    "body", [b"", b"\xff", b"[]", b'{"status":3}', b'{"status":{"man":7}}', b"[" * 60_000], ids=len
)
def test_a_ddp_node_with_an_odd_status_is_listed_without_a_name(body):
    survey = Survey()
    survey.hear("ddp", ddp.build_reply(ddp.STATUS, body), "10.0.0.1")
    assert [(each.address, each.name, each.description) for each in survey.nodes] == [("10.0.0.1", "", "")]


def test_it_keeps_only_so_many_nodes_and_universes():
    survey = Survey()
    for count in range(1500):
        survey.hear("artnet", reply("many", count), "10.0.0.1")
        survey.hear("artnet", reply("other"), f"10.1.{count >> 8}.{count & 255}")
    assert (len(survey.nodes), len(survey.nodes[0].universes), survey.overflowed) == (512, 1024, True)


def test_names_from_the_network_cannot_steer_the_terminal(monkeypatch, capsys):
    async def run(survey, _targets, _seconds):
        survey.hear("artnet", reply("a\x1b[2J\nb"), "10.0.0.1")
        survey.hear("ddp", ddp.build_reply(ddp.STATUS, rb'{"status":{"name":"\ud800\u0007"}}'), "10.0.0.1")

    monkeypatch.setattr(Survey, "run", run)
    assert main(["discover", "127.0.0.1"]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert len(lines) == 3 and all(map(str.isprintable, lines))
    assert main(["discover", "127.0.0.1", "--json"]) == 0
    assert [each["name"] for each in json.loads(capsys.readouterr().out)["nodes"]] == ["a�[2J�b", "��"]


def test_an_unknown_interface_is_refused_with_the_choices(capsys):
    assert main(["discover", "--interface", "nonesuch"]) == 1
    assert "nonesuch. Choose from lo" in capsys.readouterr().err
