"""The schedule and its clock, on a running node."""

import pytest

from node.sources.shows.wall_clock import is_synchronised
from tests.support.process import Node, Ports
from tests.support.reception import settings

ROW = '[[schedule]]\nplay = "a"\nstart = "{}"\nend = "{}"\ndays = {}\n'.format
TRUE_TIME = {"unix_s": 1_827_943_200}


@pytest.fixture(scope="module")
def node(tmp_path_factory):
    keys = '[shows]\ntimezone = "America/Chicago"\n' + ROW("17:30", "01:00", ["sat"])
    keys += "".join(ROW(f"{hour}:00", f"{hour}:30", ["mon", "tue", "wed", "thu", "fri"]) for hour in range(24))
    with Node(Ports.free().loopback_settings() + settings(1, keys=keys), tmp_path_factory.mktemp("node")) as node:
        yield node


def test_the_slots_of_a_weekend(node):
    answer = node.request("GET", "/api/v1/schedule?from=2027-12-04&days=2")[1]
    assert answer["timezone"] == "America/Chicago" and answer["slots"] == [
        {"play": "a", "start": "2027-12-04T17:30:00-06:00", "end": "2027-12-05T01:00:00-06:00", "row": 0}
    ]
    assert len(node.request("GET", "/api/v1/schedule")[1]["slots"]) == 1 + 5 * 24


@pytest.mark.parametrize(
    "query", ["from=soon", "from=9999-12-31", "from=", "days=0", "days=367", "days=nan", "days=366"]
)
def test_a_bad_or_too_large_question_is_refused(node, query):
    assert node.request("GET", f"/api/v1/schedule?{query}")[0] == 400


def test_a_browsers_time_needs_the_code_and_no_lock_and_counts_unless_the_machine_knows_better(node):
    assert node.request("PUT", "/api/v1/clock", TRUE_TIME, code=None)[0] == 401
    assert node.request("PUT", "/api/v1/clock", {"unix_s": 1_827_943_200_000})[0] == 422
    for is_locked, status in ((True, 423), (False, 200)):
        node.request("PUT", "/api/v1/lock", {"on": is_locked})
        assert node.request("PUT", "/api/v1/clock", TRUE_TIME)[0] == status
    answer = node.request("GET", "/api/v1/schedule")[1]
    expected = ("synchronised", False) if is_synchronised() else ("browser", True)
    assert (answer["clock"], answer["now"].startswith("2027-12-04T12:0")) == expected
    assert "clock_untrusted" not in node.findings()
