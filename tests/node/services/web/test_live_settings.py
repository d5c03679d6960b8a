import signal
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support.console import Console
from tests.support.process import Ports
from tests.support.strip import random_picture
from tests.support.waiting import wait_for

PICTURE = random_picture(200)
CONFIG = "/api/v1/config"


def frames(strip):
    return [strip.latched(each).rgb for each in strip.device.transfers()]


def test_a_change_applies_at_once_with_no_black_frame_and_is_saved_with_the_comments(rig):
    rig.strips[1].wait_for(b"\xc8" * 300, lambda: rig.console.send(b"\xc8" * 600))
    before = rig.node.file.read_text()
    assert rig.node.change((["outputs", 1, "brightness"], 50)) == 200
    rig.strips[1].wait_for(b"\x92" * 300)  # half the light, on a chip with its own gamma: 200 × 0.5 ** (1 / 2.2)
    shown = frames(rig.strips[1])
    assert set(shown[shown.index(b"\xc8" * 300) :]) == {b"\xc8" * 300, b"\x92" * 300}
    assert rig.node.file.read_text() == before + "brightness = 50\n"
    assert rig.node.file.with_suffix(".toml.previous").read_text() == before


def test_an_untouched_output_loses_no_frame_even_when_the_change_comes_in_mid_frame(rig):
    assert rig.node.change((["outputs", 1, "start_channel"], 400)) == 200
    rig.strips[0].wait_for(bytes(300))
    sent = [random_picture(340, seed) for seed in range(6)]
    for number, picture in enumerate(sent):
        first, second = rig.console.next_frame(picture)
        rig.udp.sendto(*first)
        assert (
            rig.node.change((["outputs", 1, "pixels"], 101 + number), (["inputs", "ddp", "first_channel"], 2 + number))
            == 200
        )
        rig.udp.sendto(*second)
        rig.strips[0].wait_for(picture[:300])
    assert list(dict.fromkeys(frames(rig.strips[0]))) == [bytes(300), *(each[:300] for each in sent)]
    assert rig.node.status()["sources"][0]["gaps"] == 0
    wait_for(lambda: rig.strips[1].showing() == sent[-1][399:717], "the longer chain")


def test_outputs_come_and_go_and_a_removed_one_ends_black(rig):
    rig.strips[1].wait_for(PICTURE[300:], lambda: rig.console.send(PICTURE))
    document = rig.node.request("GET", CONFIG)[1]
    removed = document["outputs"].pop()
    assert rig.node.request("PUT", CONFIG, document)[0] == 200
    rig.strips[1].wait_for(bytes(300))
    document["outputs"].append(
        {"name": "far", "driver": "virtual", "chip": removed["chip"], "pixels": 1, "sacn_universe": 4}
    )
    assert rig.node.request("PUT", CONFIG, document)[0] == 200
    wait_for(
        lambda: (
            rig.console.send(b"abc" * 600)
            or rig.node.request("GET", "/api/v1/preview")[1]["outputs"][1]["rgb"] == "YWJj"
        ),
        "the new output",
    )


@pytest.mark.parametrize("change", [("name", "renamed"), ("pixels", 101), ("gamma", 1.01)])
def test_a_changed_output_leaves_no_load_behind_on_its_supply(rig, change):
    assert (
        rig.node.change((["supplies"], [{"name": "psu", "max_current_a": 1.5}]), (["outputs", 0, "supply"], "psu"))
        == 200
    )
    wait_for(lambda: rig.console.send(b"\xff" * 600) or rig.node.status()["outputs"][0]["limiting"], "the limit")
    assert rig.node.change((["outputs", 0, change[0]], change[1])) == 200
    wait_for(lambda: rig.console.send(b"\x80" * 600) or rig.strips[0].showing()[0] >= 127, "the full level")


def test_ports_and_protocols_change_live(rig):
    ports = Ports.free()
    assert rig.node.change((["inputs", "ddp", "port"], ports.ddp), (["inputs", "artnet", "enabled"], False)) == 200
    rig.strips[0].wait_for(PICTURE[:300], lambda: Console(rig.udp, "ddp", "127.0.0.1", ports).send(PICTURE))
    assert list(rig.node.status()["inputs"]) == ["sacn", "ddp"]
    assert rig.node.change((["web", "port"], ports.web)) == 200
    with pytest.raises(ConnectionRefusedError):
        rig.node.status()
    rig.node._web = ("127.0.0.1", ports.web)
    assert rig.node.status()["outputs"]


@pytest.mark.parametrize(
    ("path", "value", "words"),
    [
        (["outputs", 1, "pixels"], 0, "out of range"),
        (["outputs", 1, "device"], "/etc/hostname", "not among the usual spi devices"),
        (["outputs", 1, "device"], "/dev/spidev0.0/../../etc/hostname", "not among the usual spi devices"),
        (["outputs", 1, "backup", "device"], "/dev/sda", "not among the usual spi devices"),
        (["node", "interface"], "nothing0", "would be cut off"),
    ],
)
def test_a_bad_change_names_its_key_and_leaves_file_and_node_alone(rig, path, value, words):
    before = rig.node.file.read_text(), rig.node.request("GET", CONFIG)[1]
    status, answer, _ = rig.node.request("PATCH", CONFIG, [{"path": path, "value": value}])
    assert (status, answer["problems"][0]["path"]) == (422, path)
    assert words in answer["problems"][0]["cause"]
    assert (rig.node.file.read_text(), rig.node.request("GET", CONFIG)[1]) == before


def test_a_port_that_is_taken_is_refused_before_anything_changes(rig):
    rig.udp.bind(("127.0.0.1", 0))
    assert rig.node.change((["inputs", "ddp", "port"], rig.udp.getsockname()[1])) == 422


def test_a_read_only_file_refuses_the_change(rig):
    rig.node.file.chmod(0o444)
    status, answer, _ = rig.node.request("PATCH", CONFIG, [{"path": ["outputs", 0, "pixels"], "value": 5}])
    assert (status, "read-only" in answer["message"], rig.node.output("strip0")["pixels"]) == (507, True, 100)


def test_of_two_editors_at_once_one_is_told_to_load_again(rig):
    _, document, headers = rig.node.request("GET", CONFIG)

    def save(name):
        return rig.node.request(
            "PUT", CONFIG, document | {"node": {"name": name, "interface": "lo"}}, If_Match=headers["ETag"]
        )[0]

    with ThreadPoolExecutor() as editors:
        statuses = dict(zip(editors.map(save, "ab"), "ab", strict=True))
    assert sorted(statuses) == [200, 412]
    assert rig.node.status()["name"] == statuses[200]


def test_an_edit_on_the_node_is_not_overwritten_and_sighup_applies_it_unless_it_is_bad(rig):
    good = rig.node.file.read_text() + "brightness = 0\n"
    rig.node.file.write_text(good + "gama = 2\n")
    assert rig.node.change((["outputs", 0, "gamma"], 2)) == 409
    rig.node.popen.send_signal(signal.SIGHUP)
    wait_for(
        lambda: any("Did you mean gamma" in each["message"] for each in rig.node.status()["findings"]), "the finding"
    )
    rig.strips[1].wait_for(PICTURE[300:], lambda: rig.console.send(PICTURE))
    rig.node.file.write_text(good)
    rig.node.popen.send_signal(signal.SIGHUP)
    rig.strips[1].wait_for(bytes(300))
    assert "reload_refused" not in [each["code"] for each in rig.node.status()["findings"]]


def test_a_download_restores_also_as_windows_saved_it(rig):
    saved = rig.node.request("GET", f"{CONFIG}.toml")[1]
    assert rig.node.change((["outputs", 0, "pixels"], 5)) == 200
    assert rig.node.request("PUT", f"{CONFIG}.toml", saved.decode().replace("\n", "\r\n").encode("utf-16"))[0] == 200
    assert (rig.node.file.read_bytes(), rig.node.output("strip0")["pixels"]) == (saved, 100)


def test_new_pixels_do_not_show_a_sender_that_is_gone(rig):
    rig.strips[1].wait_for(b"\xff" * 300, lambda: rig.console.send(b"\xff" * 1020))
    wait_for(lambda: not rig.node.status()["sources"], "the sender to be lost")
    assert rig.node.change((["outputs", 1, "start_channel"], 451)) == 200
    rig.strips[1].wait_for(b"\xff" * 150 + bytes(150))
