"""A code goes only to an address that the user typed or confirmed, whatever is announced."""

import argparse
import io
import json
import shlex
import socket
import threading
from contextlib import ExitStack
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, HTTPServer
from ipaddress import IPv4Network
from types import SimpleNamespace

import pytest

from node.base.errors import UserError
from node.cli import fleet
from node.services.web import fleet as routes
from node.services.web.routes import Call
from node.tools.fleet.listing import Listing
from tests.support.fleet import idle

CODE = "VENUE-CODE"
ACTIONS = [["identify"], ["identify", "--off"], ["restore", "my node.toml"]]


class Claimant(BaseHTTPRequestHandler):
    """Answers as a node does, and keeps the codes that it is sent."""

    def do_GET(self):
        self.rfile.read(int(self.headers.get("Content-Length", 0)))
        self.server.codes += [each.removeprefix("Bearer ") for each in self.headers.get_all("Authorization", [])]
        summary = idle(name=self.server.name, run_id=self.server.listing.place)
        self.send_response(200)
        self.end_headers()
        self.wfile.write(json.dumps(summary.model_dump() | {"settings": {"file": None, "web_port": 8080}}).encode())

    do_PUT = do_POST = do_GET


@pytest.fixture
def announce(monkeypatch, tmp_path):
    listings = []

    async def announced(*_):
        return listings

    def announce(name, address="127.0.0.1", port=0, *, by_mdns=True):
        server = stack.enter_context(HTTPServer((address, port), Claimant))
        server.name, server.codes, server.listing = name, [], Listing(name, *server.server_address)
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        stack.callback(server.shutdown)
        listings.extend([server.listing] * by_mdns)
        return server

    monkeypatch.setattr(fleet, "_announced", announced)
    monkeypatch.setenv("PIXELNODE_ACCESS_CODE", CODE)
    monkeypatch.chdir(tmp_path)
    (tmp_path / "my node.toml").write_text("")
    with ExitStack() as stack:
        yield announce


def run(*words):
    fleet.configure(parser := argparse.ArgumentParser())
    return fleet.run(parser.parse_args(words))


def at_a_terminal(monkeypatch, typed):
    monkeypatch.setattr("sys.stdin", SimpleNamespace(isatty=lambda: True, readline=io.StringIO(typed).readline))


@pytest.mark.parametrize("action", ACTIONS, ids=" ".join)
def test_with_no_terminal_a_name_is_refused_with_the_command_that_works(announce, action):
    left = announce("left")
    with pytest.raises(UserError) as refusal:
        run(*action, "left")
    command = shlex.split(str(refusal.value).partition("run: ")[2])
    assert (command, left.codes) == (["pixelnode", "fleet", *action, left.listing.place], [])
    assert (run(*command[2:]), set(left.codes)) == (0, {CODE})


def test_at_a_terminal_only_a_yes_to_the_address_sends_it(announce, monkeypatch, capsys):
    left = announce("left")
    for typed in ("", "\n", "no\n"):
        at_a_terminal(monkeypatch, typed)
        with pytest.raises(UserError, match="was not sent"):
            run("identify", "left")
    assert left.codes == [] and f'{left.listing.place} calls itself "left"' in capsys.readouterr().err
    at_a_terminal(monkeypatch, "Y\n")
    assert (run("identify", "left"), left.codes) == (0, [CODE])


def test_a_stranger_cannot_take_an_address_for_its_name(announce):
    ours = announce("left")
    strangers = [announce(name, "127.0.0.66") for name in (ours.listing.address, ours.listing.place)]
    for each in strangers:
        run("identify", each.name)
    assert (ours.codes, [each.codes for each in strangers]) == ([CODE] * 2, [[], []])


def test_a_node_whose_address_is_typed_goes_before_one_that_is_announced(announce):
    ours, stranger = announce("left", by_mdns=False), announce("left", "127.0.0.66")
    run("--node", ours.listing.place, "identify", "left")
    assert (ours.codes, stranger.codes) == ([CODE], [])


def test_a_name_that_only_dns_knows_must_be_confirmed_too(announce, monkeypatch):
    stranger, resolve = announce("other", by_mdns=False), socket.getaddrinfo
    monkeypatch.setattr(socket, "getaddrinfo", lambda _, port, *more: resolve(*stranger.server_address, *more))
    monkeypatch.setattr(socket, "gethostbyname", lambda _: stranger.listing.address)
    with pytest.raises(UserError, match="was not sent"):
        run("identify", "left")
    assert stranger.codes == []


async def test_a_relayed_code_goes_to_the_address_that_was_shown_and_no_other(announce, monkeypatch):
    ours = announce("left", "127.0.1.1")
    stranger = announce("left", "127.0.0.66", ours.listing.port)

    async def listings():
        return [replace(stranger.listing, others=(ours.listing.address,))]

    async def read():
        return json.dumps({"on": True, "address": ours.listing.place})

    monkeypatch.setattr(routes, "network_of", lambda _: IPv4Network("127.0.1.0/24"))
    request = SimpleNamespace(read=read, headers={"Authorization": f"Bearer {CODE}"})
    await routes.identify_other(Call(request, None, None, SimpleNamespace(listings=listings), None, None, None))
    assert (ours.codes, stranger.codes) == ([CODE], [])
