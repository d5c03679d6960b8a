"""The stand-in for xLights against nodes on their real ports, and the web UI's part in an upload."""

import json
import re
import subprocess

import pytest
from playwright.sync_api import expect

from tests.support import xlights
from tests.support.browser import press
from tests.support.console import Console
from tests.support.process import PIXELNODE, Node, Ports
from tests.support.strip import Strip, random_picture

NO_RIGHTS = ["setpriv", "--bounding-set=-all"]


def variant(folder):
    subprocess.run([PIXELNODE, "export", "xlights"], cwd=folder, check=True)
    return xlights.variant_of(folder / "pixelnode.xcontroller", "pixelnode", "pixelnode")


def test_found_by_broadcast_uploaded_on_port_80_and_lit(venue, tmp_path):
    strip, picture, host = Strip(tmp_path, pixels=1), random_picture(1024), venue.add_host()
    settings = '[node]\nname = "porch"\n[web]\nport = 80\n[xlights]\nallow_upload = true\n' + strip.settings()
    with Node(settings, tmp_path, host=host) as node, venue.add_host().udp_socket() as udp:
        found = xlights.discover(udp, "10.77.0.255", Ports(), node)
        assert {ip: each["name"] for ip, each in found.items()} == {host.address: "porch"}
        xlights.Controller({1: [{"n": "Roof", "sc": 1, "ec": 1024}]}).upload(node.request, variant(tmp_path))
        strip.wait_for(picture, lambda: Console(udp, "ddp", host.address).send(picture))
        assert "porch" in host.run(PIXELNODE, "status")


def test_the_ping_is_heard_by_multicast(venue, tmp_path):
    host = venue.add_host()
    with Node(None, tmp_path, host=host), venue.add_host().udp_socket() as udp:
        udp.settimeout(30)
        udp.sendto(xlights.ping_discover(), ("239.70.80.80", 32320))
        assert xlights.read_ping(udp.recv(1500))["ip"] == host.address


@pytest.mark.parametrize(("lowest_port", "is_barred"), [(1024, True), (80, False)])
def test_doctor_says_that_xlights_needs_port_80_and_what_bars_it(lowest_port, is_barred, venue):
    host = venue.add_host()
    host.run("sysctl", "-w", f"net.ipv4.ip_unprivileged_port_start={lowest_port}")
    checks = json.loads(host.run(*NO_RIGHTS, PIXELNODE, "doctor", "--json"))["checks"]
    [remedy] = (each["remedy"] for each in checks if each["code"] == "xlights_port")
    assert "web.port = 80" in remedy and ("ip_unprivileged_port_start=80" in remedy) == is_barred


def test_the_web_ui_lets_an_upload_in_and_shows_each_outcome_as_text(booth, tmp_path):
    booth.run(Strip(tmp_path).settings())
    page, definition = booth.open(), variant(tmp_path)
    outcomes = page.get_by_role("list", name="Uploads, newest first").get_by_role("listitem")

    def upload(port):
        xlights.Controller({port: [{"n": "<b>Roof</b>", "sc": 1, "ec": 50}]}).upload(booth.node.request, definition)

    expect(page.get_by_text("xLights uploads only to port 80")).to_be_visible()
    upload(1)
    expect(outcomes.first).to_contain_text("Refused. Uploads are not allowed now.")
    press(page, "Allow uploads for 10 minutes")
    expect(page.get_by_text("xLights may upload.")).to_be_visible()
    upload(2)
    expect(outcomes.first).to_contain_text('Refused. "<b>Roof</b>" is on port 2')
    upload(1)
    expect(outcomes.first).to_contain_text("Accepted. 1 string, 50 pixels")
    booth.excuse("ERR_CONNECTION")
    press(page, "Move to port 80")
    press(page.get_by_role("dialog"), "Save")
    page.get_by_role("link", name="Go there").click()
    expect(page).to_have_url(re.compile(r"http://127\.0\.0\.1/"))
    expect(outcomes).to_have_count(3)
    expect(page.get_by_text("xLights uploads only to port 80")).to_be_hidden()
