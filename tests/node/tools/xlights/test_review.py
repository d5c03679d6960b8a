"""The import as the web UI asks for it, and what an import or an upload does to scenes."""

import json
import tomllib

import pytest

from node.settings import file
from node.settings.document import document_of, with_document
from node.settings.plan import compile_text
from node.tools.xlights.feed import Feed
from node.tools.xlights.folder.review import review
from node.tools.xlights.review_model import MAX_FILE_BYTES, Choices
from node.tools.xlights.strings import PortString
from node.tools.xlights.upload import Upload
from node.tools.xlights.uploading import apply_upload
from tests.support.process import Node, Ports
from tests.support.xlights_show import LAYOUT, NETWORKS, show

LANE = {"driver": "serial", "protocol": "pixelnode", "device": "/dev/ttyACM0", "chip": "ws2812b"}
REST = """
web.port = 80
mqtt.host = "broker"
scenes = [{ name = "Warm", colours = ["#ffa040"] }]
schedule = [{ play = "Warm", start = "17:00", end = "02:00" }]
"""


def reviewed(text=file.DEFAULT, **choices):
    return review(show(stakes=3), text, Choices.model_validate(choices))


def test_all_that_the_show_does_not_speak_of_stays_but_a_new_nodes_first_output():
    settings = reviewed(REST + file.DEFAULT, controller=0, ports={2: LANE | {"lane": 5}}).settings
    assert {key: settings[key] for key in settings.keys() - {"outputs", "props", "shows"}} == tomllib.loads(REST)
    assert [each["name"] for each in settings["outputs"]] == [f"port {n}" for n in range(1, 9)]
    assert settings["outputs"][1].items() >= (LANE | {"lane": 5}).items()


def test_hardware_that_would_not_work_is_told_and_cannot_be_applied():
    result = reviewed(controller=0, ports={1: LANE, 2: LANE})
    assert result.settings is None
    assert [each.partition(" of this")[0] for each in result.problems] == [
        f'Output "port {port}": Another output has lane 1' for port in (1, 2)
    ]


def test_given_ports_are_known_again_at_the_next_import():
    first = reviewed(controller=1, models={"Stake 1": {"port": 2, "spreads": True}, "Stake 3": {"port": 3}})
    assert [(each.number, [(s.name, s.pixels) for s in each.strings]) for each in first.ports] == [
        (2, [("Stake 1-str-1", 5)]),
        (3, [("Stake 1-str-2", 5), ("Stake 3", 10)]),
    ]
    again = reviewed(with_document("", first.settings), controller=1)
    assert [(each.port, each.spreads) for each in again.portless] == [(2, True), (None, False), (3, False)]
    assert again.settings == first.settings


OUTPUTS = """outputs = [
{ name = "a", driver = "virtual", chip = "ws2811", strings = [{ name = "x", pixels = 1 }, { name = "y", pixels = 1 }] },
{ name = "b", driver = "virtual", chip = "ws2811", strings = [{ name = "z", pixels = 1 }] }]
"""
RED = 'colours = ["#ff0000"]'


@pytest.mark.parametrize(
    ("ports", "before", "after", "told"),
    [
        ("yx z", 'strings = ["X"]', 'strings = ["X"]', None),
        ("wy z", 'strings = "x"', 'strings = ["w"]', '"x" is now "w"'),
        ("x yz", 'strings = ["a/y"]', 'strings = ["y"]', '"a/y" is now "y"'),
        ("y z", 'strings = ["x", "z"]', 'strings = ["z"]', '"x" is gone'),
        ("x z", f'{RED}, strings = ["y"]', f"{RED}, level = 0", "its level is now 0"),
        ("x z", f'looks = [{{ {RED}, strings = ["y"] }}]', f"{RED}, level = 0", "its level is now 0"),
        ("x z", f'{RED}, looks = [{{ strings = ["a/#2"] }}]', RED, '"a/#2" is gone'),
        ("x z", f'{RED}, strings = ["y"], looks = [{{ strings = ["z"] }}]', 'looks = [{ strings = ["z"] }]', "gone"),
    ],
)
def test_a_scene_follows_its_strings_and_never_spreads_to_others(ports, before, after, told):
    text, starts = f'{OUTPUTS}scenes = [{{ name = "S", {before} }}]', iter(range(1, 99, 3))
    upload = Upload(Feed("ddp"), [[PortString(name, next(starts), 1) for name in port] for port in ports.split()])
    notes = apply_upload(upload, compile_text(text), document := document_of(text))
    compile_text(with_document(text, document))
    assert document["scenes"] == tomllib.loads(f'scenes = [{{ name = "S", {after} }}]')["scenes"]
    assert told in notes[0] if told else notes == []


def test_a_show_past_a_limit_is_refused_and_changes_nothing(tmp_path):
    def post(parts, **options):
        head = '--cut\r\nContent-Disposition: form-data; name="{}"\r\n\r\n'
        body = b"".join(head.format(name).encode() + content + b"\r\n" for name, content in parts.items())
        options["Content_Type"] = "multipart/form-data; boundary=cut"
        status, answer, _ = node.request("POST", "/api/v1/xlights/review", body + b"--cut--\r\n", **options)
        return status, json.dumps(answer)

    files, text = show(stakes=1), Ports.free().loopback_settings() + file.DEFAULT
    with Node(text, tmp_path) as node:
        for parts, options, status, cause in (
            (files, {"code": None}, 401, "code"),
            (files, {"Content_Length": str(3 * MAX_FILE_BYTES)}, 413, "16 MiB"),
            (files | {LAYOUT: bytes(MAX_FILE_BYTES + 1)}, {}, 413, "16 MiB"),
            ({NETWORKS: files[NETWORKS]}, {}, 400, LAYOUT),
            (files | {"other": b""}, {}, 400, "unknown"),
            (files | {"choices": b'{"models": {"a": {"port": 129}}}'}, {}, 400, "128"),
            (files | {"choices": b"[" * 100_000}, {}, 400, "choices"),
            (files | {LAYOUT: b"<xrgb>" * 33}, {}, 422, "32 deep"),
            (files | {LAYOUT: b'<!DOCTYPE x [<!ENTITY a "b">]><xrgb>&a;</xrgb>'}, {}, 422, "entities"),
            (files | {"choices": b'{"controller": 0}'}, {}, 200, "Wreath"),
        ):
            answer = post(parts, **options)
            assert answer[0] == status and cause in answer[1], answer
        assert node.file.read_text() == text and "Traceback" not in node.log()
