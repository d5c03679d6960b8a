"""What is made of announcements and summaries, with no network."""

import json
import socket
from ipaddress import IPv4Address, IPv4Interface

import pytest
from hypothesis import given
from hypothesis import strategies as st

from node.settings.plan import compile_text
from node.tools.fleet.clashes import clashes
from node.tools.fleet.listing import Listing, best_addresses
from node.tools.fleet.roll import call_roll, report
from node.tools.fleet.summary import Summary, parts_of
from tests.support.fleet import IDLE, idle


def summary(name, pixels, keys="", tables="", protocols=()):
    plan = compile_text(
        f'{tables}[[outputs]]\nname = "o"\ndriver = "virtual"\nchip = "ws2811"\npixels = {pixels}\n{keys}'
    )
    return idle(name=name, protocols=list(protocols), patch={"sacn": parts_of(plan, "sacn")})


def messages(*nodes):
    return [each.message for each in clashes({f"10.0.0.{at}:80": node for at, node in enumerate(nodes, 1)})]


def test_the_same_channels_on_two_nodes_are_named():
    later = summary("b", 340, tables="[inputs.sacn]\nfirst_universe = 2\n")
    assert messages(summary("a", 500), later, summary("c", 10, "sacn_universe = 9")) == [
        "sACN universes 2–3 are patched on more than one node: a (10.0.0.1:80), b (10.0.0.2:80)."
    ]


@pytest.mark.parametrize(("start", "count"), [(300, 1), (301, 0)])
def test_nodes_may_share_a_universe_but_not_a_channel(start, count):
    assert len(messages(summary("a", 100), summary("b", 10, f"start_channel = {start}"))) == count


def test_a_shared_dimmer_and_a_protocol_that_is_not_in_use_are_no_clash():
    dimmer = "[dimmer]\nsacn_universe = 20\n"
    assert messages(summary("a", 1, tables=dimmer), summary("b", 1, "sacn_universe = 2", dimmer)) == []
    assert messages(summary("a", 1), summary("b", 1, protocols=["ddp"])) == []


def test_a_name_twice_in_any_case():
    assert messages(idle(name="Left"), IDLE, idle(name="left")) == [
        '2 nodes are called "Left": 10.0.0.1:80, 10.0.0.3:80.'
    ]


@pytest.mark.parametrize(
    ("announced", "expected"),
    [
        (["172.17.0.1", "10.0.0.2"], (["10.0.0.2"], True)),
        (["172.17.0.1", "2.0.0.9"], (["2.0.0.9"], False)),
        (["172.17.0.1", "10.0.0.1"], (["10.0.0.1", "172.17.0.1"], True)),
        (["127.0.0.1"], (["127.0.0.1"], False)),
    ],
    ids=["neighbour", "other range", "this machine", "its own loopback"],
)
def test_the_address_to_ask(announced, expected):
    own = [IPv4Interface("10.0.0.1/24"), IPv4Interface("172.17.0.1/16")]
    assert best_addresses(list(map(IPv4Address, announced)), own) == expected


def test_an_address_in_another_range_is_explained_and_not_asked():
    with socket.create_server(("127.0.0.1", 0)) as server:
        [node] = report(call_roll([Listing("far", *server.getsockname(), is_attached=False)]), []).nodes
        server.setblocking(False)
        with pytest.raises(BlockingIOError):
            server.accept()
    assert (node.health, node.findings[0].code) == ("unreachable", "other_network")


def test_a_summary_survives_json_and_keys_of_a_later_release():
    ours = summary("a", 500)
    assert Summary.model_validate(json.loads(json.dumps(ours.model_dump())) | {"new": 1}) == ours
    assert Summary.model_validate(ours.model_dump() | {"name": "\x1b[2J"}).name == "\ufffd[2J"


_JSON = st.recursive(
    st.none() | st.integers(-1, 600) | st.floats() | st.text(max_size=3),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(["sacn", "code"]), inner),
)


@given(st.dictionaries(st.sampled_from(list(vars(IDLE))), _JSON, max_size=2))
def test_any_answer_is_refused_or_can_be_compared(changes):
    try:
        read = Summary.model_validate(IDLE.model_dump() | changes)
    except ValueError:
        return
    assert clashes({"here": read, "there": read})[0].code == "duplicate_name"
