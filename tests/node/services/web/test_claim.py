"""The rules of claiming that need a clock, a failing disk or an odd network."""

import asyncio
from ipaddress import IPv4Interface

import pytest

from node.app.state import CODE_VARIABLE, State
from node.base.errors import Refused
from node.base.interfaces import Interface
from node.services.web.claiming import Claim, Visitor

PHONE = Visitor("192.168.1.7", "192.168.1.2", ())
INTERFACES = [
    Interface(index, name, (IPv4Interface(address),), has_ipv6=False)
    for index, (name, address) in enumerate(
        {"eth0": "192.168.1.2/24", "eth1": "10.0.0.2/8", "docker0": "172.17.0.1/16"}.items(), 2
    )
]


def new_state(folder):
    state = State(folder)
    state.offer_claim()
    return state


def outcome(state, visitor=PHONE, after_s=0):
    try:
        assert asyncio.run(Claim(state, 5000).take(visitor, INTERFACES, 5000 + after_s)) == state.access_code
    except Refused as refused:
        return refused.code
    return "given"


def test_the_offer_ends_15_minutes_after_a_start_and_returns_with_the_next(tmp_path):
    assert outcome(new_state(tmp_path), after_s=900) == "too_late"
    assert outcome(State(tmp_path), after_s=899.9) == "given"
    assert outcome(State(tmp_path)) == "claimed"


@pytest.mark.parametrize(
    ("address", "arrived_at", "expected"),
    [
        ("10.200.3.4", "10.0.0.2", "given"),
        ("192.168.2.7", "192.168.1.2", "not_nearby"),
        ("10.200.3.4", "192.168.1.2", "not_nearby"),
        ("172.17.0.5", "172.17.0.1", "not_nearby"),
        ("172.17.0.5", "192.168.1.2", "not_nearby"),
    ],
)
def test_the_subnet_is_that_of_the_address_asked_and_not_of_a_container(tmp_path, address, arrived_at, expected):
    assert outcome(new_state(tmp_path), Visitor(address, arrived_at, ())) == expected


@pytest.mark.parametrize("is_at_first_start", [True, False])
def test_a_node_that_was_once_given_a_code_is_never_offered(tmp_path, monkeypatch, is_at_first_start):
    if not is_at_first_start:
        new_state(tmp_path)
    with monkeypatch.context() as environment:
        environment.setenv(CODE_VARIABLE, "VENUE-CODE")
        state = new_state(tmp_path)
        assert outcome(state) == "claimed"
        asyncio.run(state.note_shared_code())
    assert outcome(new_state(tmp_path)) == "claimed"


def test_a_damaged_state_does_not_make_a_node_new(tmp_path):
    (tmp_path / "state.json").write_text('{"access_co')
    assert outcome(new_state(tmp_path)) == "claimed"


def test_a_claim_that_cannot_be_stored_gives_no_code(tmp_path):
    state = new_state(tmp_path)
    state.path.unlink()
    state.path.mkdir()
    assert outcome(state) == "not_saved"
