"""A venue of real nodes, looked after from one node's web UI."""

import contextlib
import io
import re
import zipfile

import pytest
from playwright.sync_api import expect

from tests.support.browser import COUNT_TAPS, DESKTOP, MISFITS, PHONE, press, region
from tests.support.process import Node
from tests.support.waiting import wait_for

WARM = 'scenes = [{ name = "warm", colours = ["#ffa040"] }]\n'


def settings(name, universe, more=WARM):
    output = 'outputs = [{ name = "a", driver = "virtual", chip = "3838", pixels = 100 }]\n'
    return f'# Of {name}\nnode.name = "{name}"\ninputs.sacn.first_universe = {universe}\n{output}{more}'


@pytest.fixture
def site(chromium, tmp_path):
    browser, phone = chromium
    errors = []
    with contextlib.ExitStack() as stack:

        class Site:
            def start(self, text):
                (folder := tmp_path / f"node{len(list(tmp_path.iterdir()))}").mkdir()
                node = stack.enter_context(Node(text, folder, host=(host := phone.venue.add_host())))
                node.place, node.folder = f"{host.address}:8080", folder
                return node

            def visit(self, node, view="#fleet", size=PHONE):
                page = stack.enter_context(browser.new_context(**size)).new_page()
                page.on("pageerror", lambda error: errors.append(error.stack or error.message))
                page.goto(f"http://{node.place}/{view}")
                if view:
                    page.evaluate("code => (sessionStorage.code = JSON.stringify(code))", node.access_code)
                page.evaluate(COUNT_TAPS)
                return page

        yield Site()
    assert errors == []


def download(page, name):
    with page.expect_download() as started:
        press(page, name)
    return started.value.path().read_bytes()


def choose_backup(page, content):
    with page.expect_file_chooser() as chooser:
        press(page, "Restore to a spare…")
    chooser.value.set_files({"name": "backup.zip", "mimeType": "application/zip", "buffer": content})


def test_an_order_goes_to_confirmed_nodes_and_names_the_rest(site):
    left, centre = site.start(settings("left", 1)), site.start(settings("centre", 2, ""))
    right, dead = site.start(settings("right", 3)), site.start(settings("dead", 4))
    page = site.visit(left)
    expect(region(page, "Fleet")).to_contain_text("4 nodes")
    expect(region(page, "right")).to_contain_text(re.compile(r"version \d+\.\d+\.\d+"))
    dead.popen.kill()
    expect(region(page, "dead")).to_contain_text("No answer")
    orders, sent = region(page, "All nodes"), []
    page.on("request", lambda request: sent.append(request.post_data or ""))

    press(orders, "Black out all")
    expect(orders).to_contain_text("Blackout is on at 1 of 4 nodes.")
    expect(orders).to_contain_text("right: It is not confirmed")
    assert [each.status()["master"]["blackout"] for each in (left, centre, right)] == [True, False, False]
    assert page.evaluate(MISFITS) == []

    press(orders, "Confirm nodes, and try again…")
    page.get_by_label(f"centre, at {centre.place}").fill(centre.access_code)
    page.get_by_label(f"right, at {right.place}").fill(centre.access_code)
    press(page, "Confirm")
    expect(page.get_by_role("dialog")).to_contain_text("That is not its access code.")
    page.get_by_label(f"right, at {right.place}").fill(right.access_code.lower())
    press(page, "Confirm")
    expect(orders).to_contain_text("Blackout is on at 3 of 4 nodes.")
    expect(orders).to_contain_text("dead: It does not answer.")
    assert [each.status()["master"]["blackout"] for each in (left, centre, right)] == [True] * 3

    press(orders, "Lift blackout")
    expect(orders).to_contain_text("Blackout is lifted at 3 of 4")
    press(orders, "Play on all")
    expect(orders).to_contain_text("“warm” plays at 2 of 4 nodes.")
    expect(orders).to_contain_text("centre: It has no scene of that name.")
    assert [each.status()["playback"]["name"] for each in (left, right)] == ["warm"] * 2
    press(orders, "Lock all")
    expect(orders).to_contain_text("The show lock is on at 3 of 4")
    assert [(each.status()["locked"], each.status()["master"]["blackout"]) for each in (centre, right)] == [(1, 0)] * 2
    assert not any(left.access_code in each for each in sent)

    wait_for(lambda: len(right.request("GET", "/api/v1/fleet")[1]["nodes"]) >= 3, "right to have a list")
    press(region(page, "dead"), "Forget it")
    expect(region(page, "Fleet")).to_contain_text("3 nodes")
    assert "dead" not in [each["name"] for each in right.request("GET", "/api/v1/fleet")[1]["nodes"]]

    workspace = download(page, "Download the workspace").decode()
    assert all(each.place.partition(":")[0] in workspace for each in (left, centre, right))


def test_a_new_spare_replaces_a_dead_node_in_four_taps(site):
    left, right = site.start(settings("left", 1)), site.start(settings("right", 3))
    page = site.visit(left)
    expect(region(page, "Fleet")).to_contain_text("2 nodes")
    backup = download(page, "Back up all")
    expect(region(page, "Backup")).to_contain_text("The backup holds 2 nodes.")
    with zipfile.ZipFile(io.BytesIO(backup)) as archive:
        held = b"".join(map(archive.read, archive.namelist())).decode()
    assert settings("right", 3) in held
    assert left.access_code not in held

    right.popen.kill()
    spare = site.start(None)
    expect(page.get_by_text("New", exact=True)).to_be_visible()
    expect(region(page, "right")).to_contain_text("No answer")
    download(page, "Back up all")
    expect(region(page, "Backup")).to_contain_text("right: It does not answer.")
    choose_backup(page, backup[:-30])
    expect(page.get_by_text("The file is cut short or damaged.")).to_be_visible()
    choose_backup(page, backup)
    press(page, "Cancel")
    assert spare.request("GET", "/api/v1/summary")[1]["unclaimed"]

    page.evaluate("taps = 0")
    choose_backup(page, backup)
    expect(page.get_by_role("dialog")).to_contain_text(f"{spare.place} loses its own settings, and becomes “right”.")
    press(page, "Restore")
    expect(page.get_by_role("dialog", name="Restored")).to_contain_text(spare.access_code)
    expect(page.get_by_role("dialog")).to_contain_text(f"The old node was at {right.place.partition(':')[0]}.")
    press(page.get_by_role("dialog"), "Close")
    assert page.evaluate("taps") + 1 == 4  # and one for the file, in the browser's own list
    expect(region(page, "Fleet")).to_contain_text("2 nodes")
    expect(region(page, "right")).to_contain_text(spare.place)
    assert (spare.folder / "node.toml").read_text() == settings("right", 3)
    assert not spare.request("GET", "/api/v1/summary")[1]["unclaimed"]


def test_the_only_node_of_a_venue_is_replaced_from_the_spares_own_page(site):
    only = site.start(settings("bar", 7))
    page = site.visit(only, size=DESKTOP)
    expect(region(page, "Fleet")).to_contain_text("1 node")
    backup = download(page, "Back up all")
    page.goto("about:blank")
    only.popen.kill()

    spare = site.start(None)
    page = site.visit(spare, "")
    press(page, "Claim it to replace a dead node")
    choose_backup(page, backup)
    press(page, "Restore")
    expect(page.get_by_role("dialog", name="Restored")).to_contain_text(spare.access_code)
    assert (spare.status()["name"], (spare.folder / "node.toml").read_text()) == ("bar", settings("bar", 7))
