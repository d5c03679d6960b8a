"""Nodes find each other by mDNS on a network with no default route, and so do `pixelnode fleet` and Prometheus."""

import contextlib
import json
import os
import re
import shutil
import subprocess
import urllib.parse
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.support.api import Api
from tests.support.browser import PHONE, press
from tests.support.console import Console
from tests.support.process import PIXELNODE, Node, Process
from tests.support.strip import Strip, random_picture
from tests.support.waiting import wait_for

PROMETHEUS = Path(__file__).parents[2] / "config/prometheus"


def settings(name, first_universe, output='[[outputs]]\nname = "a"\ndriver = "virtual"\nchip = "3838"\npixels = 200\n'):
    inputs = f"inputs.artnet.enabled = false\ninputs.sacn.first_universe = {first_universe}\n"
    return f"# Of {name}\nnode.name = {json.dumps(name)}\n{inputs}{output}"


@pytest.fixture
def start(venue, tmp_path):
    with contextlib.ExitStack() as stack:

        def start(text, host=None):
            (folder := tmp_path / f"node{len(list(tmp_path.iterdir()))}").mkdir()
            return stack.enter_context(Node(text, folder, host=host or venue.add_host()))

        yield start


@pytest.fixture
def fleet(venue, tmp_path):
    laptop = venue.add_host()

    def run(*words, code=""):
        command, env = laptop.command(PIXELNODE, "fleet", *words), os.environ | {"PIXELNODE_ACCESS_CODE": code}
        return subprocess.run(command, cwd=tmp_path, env=env, input="", capture_output=True, text=True, timeout=60)

    return run


def listed(node):
    return {each["name"]: each["health"] for each in node.request("GET", "/api/v1/fleet")[1]["nodes"]}


def test_the_command_lists_health_findings_and_clashes(start, fleet, tmp_path):
    assert "No node is announced" in fleet("--seconds", "0.2").stdout
    missing = Strip(tmp_path)
    missing.device.path.unlink()
    first = start(settings("left", 1))
    start(settings("Left", 2))
    start(settings("Bühne.3", 50, missing.settings()))
    wait_for(lambda: len(listed(first)) == 3, "all to be announced")
    answer = json.loads(fleet("--json").stdout)
    assert [(each["name"], each["address"], each["health"]) for each in answer["nodes"]] == [
        ("Bühne.3", "10.77.0.4:8080", "degraded"),
        ("left", "10.77.0.2:8080", "ok"),
        ("Left", "10.77.0.3:8080", "ok"),
    ]
    assert [each["code"] for each in answer["warnings"]] == ["duplicate_name", "patched_twice"]
    text = fleet().stdout
    assert "sACN universe 2 is patched on more than one node" in text and "! Bühne.3: Output strip0" in text
    assert "Name one by its address" in fleet("identify", "left").stderr
    assert fleet("--node=10.77.0.2:9", "backup", "saved", "--node=10.77.0.2").returncode == 1
    assert sorted(each.stem for each in (tmp_path / "saved").iterdir()) == [
        "bühne-3",
        "left-10-77-0-2-8080",
        "left-10-77-0-3-8080",
    ]


def test_a_node_with_two_addresses_is_one_and_is_listed_at_the_askers(start, venue):
    host = venue.add_host()
    host.run("ip", "address", "add", "2.0.0.5/8", "dev", "eth0")
    node = start(settings("both", 1), host)
    [target] = wait_for(lambda: node.request("GET", "/api/v1/fleet/targets")[1], "the announcement")
    assert target["targets"] == [node.request("GET", "/api/v1/fleet")[1]["nodes"][0]["address"]] == ["10.77.0.1:8080"]
    answer = json.loads(host.run(PIXELNODE, "fleet", "--json", "--node=localhost"))
    assert (len(answer["nodes"]), answer["warnings"]) == (1, [])


def test_a_rename_a_goodbye_and_a_crash_all_show(start):
    watcher, renamed, stopped, killed = (start(settings(name, 1)) for name in "abcd")
    wait_for(lambda: listed(watcher) == dict.fromkeys("abcd", "ok"), "all to be announced")
    assert renamed.change((["node", "name"], "e"), (["web", "port"], 80)) == 200
    stopped.stop()
    killed.popen.kill()
    wait_for(lambda: listed(watcher) == {"a": "ok", "d": "unreachable", "e": "ok"}, lambda: listed(watcher))


def test_a_node_that_is_told_not_to_announce_is_silent_but_can_be_named(start, fleet):
    start("node.announce = false\n" + settings("shy", 1))
    assert json.loads(fleet("--json").stdout)["nodes"] == []
    nodes = json.loads(fleet("--json", "--seconds=0.1", "--node=10.77.0.2", "--node=10.77.0.2:9").stdout)["nodes"]
    assert [(each["name"], each["health"]) for each in nodes] == [("10.77.0.2", "unreachable"), ("shy", "ok")]


def test_a_taken_mdns_port_is_a_finding_until_it_is_free(start, venue):
    host = venue.add_host()
    with host.udp_socket() as squatter:
        squatter.bind(("", 5353))
        node = start(settings("a", 1), host)
        wait_for(lambda: "not_announced" in node.findings(), "the finding")
    wait_for(lambda: listed(node) == {"a": "ok"}, "the announcement")
    assert "not_announced" not in node.findings()


def test_identify_then_back_up_and_restore_onto_a_spare(start, fleet, venue, tmp_path):
    strip, picture = Strip(tmp_path, pixels=100), random_picture(100)
    old, spare = start(settings("../Stage left", 1, strip.settings())), start(settings("spare", 90))
    wait_for(lambda: len(listed(spare)) == 2, "both to be announced")
    assert "PIXELNODE_ACCESS_CODE" in fleet("identify", "spare").stderr
    assert "run: pixelnode fleet identify 10.77.0.3:8080" in fleet("identify", "SPARE", code=spare.access_code).stderr
    assert "not this node's access code" in fleet("identify", "10.77.0.3", code=old.access_code).stderr
    assert spare.status()["test"] is None
    assert fleet("identify", "10.77.0.3:8080", code=spare.access_code).returncode == 0
    assert (spare.status()["test"]["pattern"], old.status()["test"]) == ("identify", None)

    assert fleet("backup", "saved").returncode == 0
    assert {each.name: each.read_text() for each in (tmp_path / "saved").iterdir()} == {
        "stage-left.toml": old.file.read_text(),
        "spare.toml": spare.file.read_text(),
    }
    old.stop()
    failed = fleet("backup", "saved", "--node", "10.77.0.2")
    assert failed.returncode == 1 and "10.77.0.2 is not backed up" in failed.stderr

    # The stand-in's device is not under /dev, so over HTTP only a node that has it already may keep it.
    spare.stop()
    spare = start(settings("spare", 90, strip.settings(pixels=1)))
    spare.file.write_text(f"{spare.file.read_text()}# edited on the node\n")
    restored = fleet("restore", "saved/stage-left.toml", "10.77.0.4", code=spare.access_code)
    assert restored.returncode == 0
    assert f"kept there as {spare.file}.previous" in restored.stdout
    assert spare.file.read_text() == old.file.read_text()
    with venue.add_host().udp_socket() as udp:
        console = Console(udp, "sacn")
        strip.wait_for(picture, lambda: console.send(picture))


def test_a_backup_names_each_dead_node_and_keeps_its_file(start, fleet, tmp_path):
    nodes = [start(settings(name, 1)) for name in ("twin", "twin", "Stage left")]
    wait_for(lambda: len(nodes[0].request("GET", "/api/v1/fleet/targets")[1]) == 3, "all to be announced")
    (saved := tmp_path / "saved").mkdir()
    (saved / "pyproject.toml").write_text("[project]\n")
    assert fleet("backup", "saved").returncode == 0
    before = {each.name: each.read_text() for each in saved.iterdir()}
    for each in nodes[1:]:
        each.popen.kill()
    failed = fleet("backup", "saved")
    assert failed.returncode == 1
    assert re.findall(r"(Stage left|twin) is not backed up. No node answers for (\S+),", failed.stderr) == [
        ("Stage left", "saved/stage-left.toml"),
        ("twin", "saved/twin-10-77-0-3-8080.toml"),
    ]
    nodes[0].popen.kill()
    assert fleet("backup", "saved", "--seconds=0.2").stderr.count("is not backed up") == 3
    assert {each.name: each.read_text() for each in saved.iterdir()} == before


def test_a_restore_says_where_the_web_ui_has_moved(start, fleet, tmp_path):
    spare = start(settings("spare", 90))
    (tmp_path / "moved.toml").write_text(settings("spare", 90) + '\n[Web]\nport = "8081"\n')
    restored = fleet("restore", "moved.toml", "10.77.0.2", code=spare.access_code)
    assert restored.returncode == 0
    assert "Its web UI has moved to http://10.77.0.2:8081/" in restored.stdout


def test_prometheus_finds_and_scrapes_every_node_with_the_shipped_configuration(start, venue, tmp_path):
    first, _, server = start(settings("a", 1)), start(settings("b", 5)), venue.add_host()
    wait_for(lambda: len(listed(first)) == 2, "both to be announced")
    shutil.copy(PROMETHEUS / "alerts.yml", tmp_path)
    text = (PROMETHEUS / "prometheus.yml").read_text().replace("10.0.0.21", "10.77.0.1").replace("15s", "1s")
    (tmp_path / "prometheus.yml").write_text(text)
    api = Api(("127.0.0.1", 9090), server)

    def query(expression):
        with contextlib.suppress(OSError, TypeError):
            answer = api.request("GET", f"/api/v1/query?query={urllib.parse.quote(expression)}")[1]
            return sorted(each["metric"]["node"] for each in answer["data"]["result"])

    with Process(["prometheus", "--config.file=prometheus.yml", "--storage.tsdb.path=data"], tmp_path, host=server):
        wait_for(lambda: query("pixelnode_output_up == 1") == ["a", "b"], "both to be scraped")
        first.popen.kill()
        wait_for(lambda: query('ALERTS{alertname="NodeDown"}') == ["a"], "the alert")
        for metric in set(re.findall(r"pixelnode_\w+", (PROMETHEUS / "alerts.yml").read_text())):
            assert "b" in query(metric), metric


def test_each_alert_fires_for_its_cause_only(tmp_path):
    def case(alert, series, labels, summary):
        expected = {"exp_labels": {"node": "bad", **labels}, "exp_annotations": {"summary": summary}}
        return {
            "interval": "15s",
            "input_series": [{"series": name, "values": values} for name, values in series.items()],
            "alert_rule_test": [{"eval_time": "8m", "alertname": alert, "exp_alerts": [expected]}],
        }

    def pair(metric, labels, good, bad):
        return {f'pixelnode_{metric}{{node="{name}",{labels}}}': each for name, each in (("good", good), ("bad", bad))}

    critical, warning = {"severity": "critical"}, {"severity": "warning"}
    tests = [
        case(
            "NodeDown",
            {
                'up{job="pixelnode",node="bad",instance="namesake"}': "1x40",
                'up{job="pixelnode",node="bad",instance="dead"}': "1x4 stale",
            },
            {"job": "pixelnode", "instance": "dead", **critical},
            "bad does not answer. Check its power and its cable.",
        ),
        case(
            "OutputFault",
            pair("output_up", 'output="o"', "1x40", "0x40"),
            {"output": "o", **critical},
            "Output o of bad cannot use its device. Its web UI says why.",
        ),
        case(
            "UniversesMissing",
            pair("universes", 'state="fed"', "0x40", "5x40") | pair("universes", 'state="unfed"', "7x40", "2x40"),
            {"state": "unfed", **warning},
            "bad gets only some of its universes. Check the sender's patch.",
        ),
        case(
            "PacketsDropped",
            pair("kernel_drops_total", 'protocol="ddp"', "9x40", "0+1x40"),
            {"protocol": "ddp", **warning},
            "bad cannot keep up with ddp. Run pixelnode doctor on it.",
        ),
        case(
            "PowerLimited",
            pair("output_power_scale_ratio", 'output="o"', "0.9x40", "0.5x40"),
            {"output": "o", **warning},
            "Output o of bad is dimmed to spare its supply.",
        ),
    ]
    (tmp_path / "test.yml").write_text(json.dumps({"rule_files": [str(PROMETHEUS / "alerts.yml")], "tests": tests}))
    subprocess.run(["promtool", "test", "rules", tmp_path / "test.yml"], check=True)


def test_the_web_ui_lists_the_fleet_and_identifies_another_node_with_that_nodes_code(booth, start):
    booth.run(settings("here", 1))
    ports = "inputs.sacn.port = 5570\ninputs.ddp.port = 4050\nxlights.answer_ping = false\nweb.port = 8081\n"
    other = start(ports + settings("<b>there</b>", 2), booth.host)
    page = booth.open("fleet", PHONE)
    there = page.get_by_role("region", name="<b>there</b>")
    expect(there).to_contain_text("200 pixels on 1 output")
    expect(page.get_by_role("region", name="Fleet")).to_contain_text("sACN universe 2 is patched on more than one")
    expect(there.get_by_role("link")).to_have_attribute("href", f"http://{booth.host.address}:8081/")
    press(there, "Identify")
    expect(page.get_by_role("dialog")).to_contain_text(f"{booth.host.address}:8081")
    page.get_by_label("Access code", exact=True).fill(other.access_code)
    press(page, "Continue")
    expect(there.get_by_role("button")).to_have_text("Stop blinking")
    assert (other.status()["test"]["pattern"], booth.node.status()["test"]) == ("identify", None)
    with page.expect_request("**/identify") as own:
        press(page.get_by_role("region", name="here", exact=True), "Identify")
    assert own.value.url.endswith("/api/v1/identify")  # its own code is not relayed
    body = {"address": "127.0.0.1:8081", "on": False}
    assert booth.node.request("PUT", "/api/v1/fleet/identify", body, code=other.access_code)[0] == 404
    other.popen.kill()
    expect(there).to_contain_text("No answer")
