import logging

import pytest

from node.app.diagnosis import Symptom
from node.app.diagnosis.journal import Journal
from node.app.events import MAX_CHARACTERS, MAX_EVENTS, Events
from node.base.rates import BURST_LINES
from outputs.findings import Finding, Logged
from tests.support.reception import Desk, picture


@pytest.fixture
def events(caplog):
    caplog.set_level(logging.INFO, "pixelnode")
    with (events := Events()).recording():
        yield events


@pytest.fixture
def journal(events):
    return Journal(events)


@pytest.fixture
def lines(events):
    return lambda: [event.message for event in events.recent()]


def test_a_flapping_finding_whose_figures_change_is_told_once_and_cleared_once(journal, lines):
    for tick in range(100):
        stands = tick < 90 and tick % 3 < 2
        journal.note_findings([Symptom("loss", f"{tick} lost.", "Mend it.")] * stands, 2 * tick)
    assert lines() == ["1 lost. Mend it.", "Cleared: 1 lost."]


def test_each_outputs_warning_is_told_at_once_unless_its_driver_has(journal, lines):
    found = [Finding("slow", "Slow.", "Split it.").about(f"Output {name}") for name in "ab"]
    journal.note_findings([*found, Logged("clock", "Wrong.", "Set it.").about("Output a")], 0)
    assert lines() == ["Output a: Slow. Split it.", "Output b: Slow. Split it."]


def test_a_sender_that_keeps_changing_its_address_cannot_fill_the_log(journal, lines):
    desk = Desk()
    for tick in range(300):  # ten minutes
        address = f"10.1.0.{tick // 2}"
        for _ in range(2):
            desk.send("sacn", picture(1), address)
        journal.note_sources(desk.receiver.senders, desk.now)
        journal.note_findings([Symptom("refused", "Refused.", "", address)], desk.now)
        desk.wait(2)
    assert sum("too often" in line for line in lines()) == 2
    assert len(lines()) <= 2 * (2 * (BURST_LINES + 10) + 1)


def test_a_source_is_told_as_it_comes_and_goes_and_its_name_forges_no_line(journal, lines):
    desk = Desk()
    desk.play(1, lambda: desk.send("sacn", picture(1), name=b"a\nb"))
    for _ in range(4):
        journal.note_sources(desk.receiver.senders, desk.now)
        desk.wait(2)
    assert lines() == [
        f"sACN from 10.0.0.1 (a\N{REPLACEMENT CHARACTER}b) has {verb}." for verb in ("started", "stopped")
    ]


def test_the_record_keeps_only_the_latest_events_and_cuts_long_ones(lines):
    for number in range(MAX_EVENTS + 5):
        logging.getLogger("pixelnode").info("%d %s", number, "x" * 2000)
    assert [len(line) for line in lines()] == [MAX_CHARACTERS] * MAX_EVENTS
    assert lines()[0].startswith("5 ")
