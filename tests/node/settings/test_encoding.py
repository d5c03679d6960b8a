import json
import os
from unittest.mock import patch

import pytest

from node.cli import main
from node.settings.plan import load
from node.settings.problems import BadSettings
from node.tools.fleet.backup import back_up
from node.tools.fleet.listing import Listing
from node.tools.fleet.roll import call_roll
from tests.support.process import Node, Ports

OUTPUT = '[[outputs]]\nname = "{}"\ndriver = "virtual"\nchip = "ws2811"\npixels = 10\n'
STRAY = OUTPUT.format("Bühne").encode() + b"# caf\xe9\n"


@pytest.fixture
def path(tmp_path):
    return tmp_path / "node.toml"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("name", ["Bühne", "Scène à côté", "é", "±½×µ° – 5 €"])
@pytest.mark.parametrize("end", ["", "\x1a", "\0" * 50, "# coding: cp1252\n", "#" + "=-*|" * 900])
def test_names_are_read_right_and_only_a_guess_is_a_warning(path, capsys, encoding, name, end):
    path.write_bytes((OUTPUT.format(name) + end).encode(encoding))
    assert main(["check", str(path), "--json"]) == 0
    plan = json.loads(capsys.readouterr().out)
    assert plan["outputs"][0]["name"] == name
    assert [each["code"] for each in plan["warnings"]] == ["not_unicode"] * (encoding == "cp1252")


def test_every_command_tells_of_a_stray_byte(path, caplog):
    path.write_bytes(STRAY)
    load(path)
    assert "Windows-1252" in caplog.text and "save it as UTF-8" in caplog.text


def test_bytes_that_are_no_text_are_refused(path):
    path.write_bytes(OUTPUT.format("a").encode() + b"# \x81\n")
    with pytest.raises(BadSettings, match="Save it as UTF-8"):
        load(path)


def test_a_stray_byte_is_a_finding_and_no_save_garbles_a_name(tmp_path):
    head = Ports.free().loopback_settings()
    good = head + OUTPUT.format("Bühne")
    with Node(good, tmp_path) as node:
        assert node.request("PUT", "/api/v1/config.toml", head.encode() + STRAY)[0] == 200
        assert "not_unicode" in node.findings()
        assert node.change((["outputs", 0, "pixels"], 20)) == 200
        saved = node.file.read_bytes()
        assert saved == head.encode() + STRAY.replace(b"10", b"20")
        assert "not_unicode" in node.findings()

        assert node.change((["outputs", 0, "name"], "舞台")) == 507
        assert node.file.read_bytes() == saved

        for content, is_found in ((good.encode(), False), (saved, True)):
            node.file.write_bytes(content)
            assert node.request("POST", "/api/v1/config/reload")[0] == 200
            assert ("not_unicode" in node.findings()) == is_found


def test_a_backup_and_a_restore_garble_no_name(tmp_path):
    ports = Ports.free()
    content, place = ports.loopback_settings().encode() + STRAY, f"127.0.0.1:{ports.web}"
    with Node(ports.loopback_settings() + OUTPUT.format("a"), tmp_path) as node:
        node.request("PUT", "/api/v1/config.toml", content)
        [(_, copy)] = back_up(call_roll([Listing("a", "127.0.0.1", ports.web)]), tmp_path / "saved")
        assert copy.read_bytes() == content
        node.request("PUT", "/api/v1/config.toml", ports.loopback_settings() + OUTPUT.format("a"))
        with patch.dict(os.environ, PIXELNODE_ACCESS_CODE=node.access_code):
            assert main(["fleet", "restore", str(copy), place, "--interface", "lo", "--seconds", "0.1"]) == 0
        assert node.file.read_bytes() == content
