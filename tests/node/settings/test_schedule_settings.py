"""The schedule and playlists as people write them, and as the web UI saves them."""

import json
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from node.settings.document import document_of, with_changes, with_document
from node.settings.kinds import Invalid
from node.settings.plan import compile_text
from node.settings.problems import BadSettings
from node.settings.times import Day, TimeOfDay
from tests.support import reception


def text(shows="latitude = 1\nlongitude = 2", **keys):
    lines = "".join(f"{key} = {value}\n" for key, value in ({"start": '"17:00"', "end": '"23:00"'} | keys).items())
    return reception.settings(1, keys=f'[shows]\n{shows}\n[[schedule]]\nplay = "a"\n{lines}')


@pytest.mark.parametrize(
    ("key", "plain", "spellings"),
    [
        ("start", "17:30", ["17:30:00", '"5:30 pm"', '"5.30PM"', '" 17:30:00"', '"5:30\u202fp.m."']),
        ("end", "00:00", ['"12 am"', '"Midnight"', '"0:00"']),
        ("end", "12:00", ['"12pm"', '"noon"']),
        ("start", "sunset-15", ['"Sunset - 15"', '"SunSet –15 min"']),
        ("start", "dawn", ['"DAWN+0"']),
        ("first_day", "2027-12-01", ["2027-12-01", '"2027/12/1"', '"1 Dec 2027"', '"December 1st, 2027"']),
        ("last_day", "02-29", ['"2-29"', '"Feb 29"']),
        ("days", ["fri"], ['"Friday"', '["FRI"]', '["Fridays"]']),
    ],
)
def test_each_spelling_gives_the_same_and_is_left_as_it_is_by_a_save(key, plain, spellings):
    for written in (text(**{key: each}) for each in spellings):
        assert compile_text(written).settings.schedule[0].model_dump(mode="json")[key] == plain
        document = json.loads(json.dumps(document_of(written)))
        assert document["schedule"][0][key] == plain and with_document(written, document) == written


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        *(({"start": each}, "is no time of day") for each in ('"24:01"', '"17:60"', '"13 pm"', "1730", "17.30", '"5"')),
        ({"start": "17:30"}, 'in double quotes, as in "17:30"'),
        ({"start": '"sunset+999"'}, "Keep to 360 minutes"),
        *(
            ({"last_day": each}, "month before the day")
            for each in ('"25-12"', '"01/12"', '"2027-02-29"', '"0000-1-1"')
        ),
        ({"first_day": '"12-01"', "last_day": "2028-01-06"}, "Give both a year, or neither"),
        ({"first_day": "2027-12-01", "last_day": "2027-01-06"}, "last_day: It is before first_day"),
        ({"days": '["fry"]'}, "Did you mean fri?"),
        ({"shows": "latitude = 0", "end": '"dusk"'}, "shows.longitude: It is missing, and row 1"),
        *(({"shows": f'timezone = "{each}"'}, 'mean "Europe/Berlin"?') for each in ("Europe/Berln", "Berlin")),
        *(({"shows": f'timezone = "{each}"'}, "is no time zone") for each in ("../x", "Europe", "UTC+1", "zone.tab")),
    ],
)
def test_what_is_wrong_or_unclear_is_named(keys, words):
    with pytest.raises(BadSettings) as bad:
        compile_text(text(**keys))
    assert words in str(bad.value) and len(bad.value.problems) == 1


def test_a_zone_in_any_letter_case():
    assert compile_text(text('timezone = "america/new york"')).settings.shows.timezone == "America/New_York"


@settings(derandomize=True)
@given(st.lists(st.sampled_from([*"0129:.-+/ ²٣", "12", "2027", "pm", "dusk", "dec", "th"]), max_size=7).map("".join))
def test_a_time_or_a_day_is_refused_or_has_one_plain_form(written):
    for kind in (TimeOfDay, Day):
        with suppress(Invalid):
            plain = kind.of(written)
            assert [kind.of(str(plain))] == [plain]


SHOW = (
    reception.settings(1)
    + """
# The main one
[[playlists]]
name = "evening"
items = [
    # Always first
    "a, #1.fseq",  # loud
    { seconds = 5 },  # for applause
    'b.fseq'
    # "c.fseq",
]  # ends here

# Weekends
[[schedule]]
play = "evening"
start = "5 pm"  # doors
end = "23:00"

# Weekdays
[[schedule]]
play = "evening"
start = "18:00"
end = "22:00"  # neighbours
"""
)


def test_items_take_their_comments_with_them():
    items = [{"play": "b.fseq"}, {"seconds": 2.5}, "a, #1.fseq", {"play": "Ö", "seconds": 9}]
    assert (
        'items = [\n    "b.fseq",\n    { seconds = 2.5 },  # for applause\n    # Always first\n'
        '    "a, #1.fseq",  # loud\n    { play = "Ö", seconds = 9 },\n    # "c.fseq",\n]  # ends here\n'
    ) in with_changes(SHOW, [(("playlists", 0, "items"), items)])


def test_a_bare_name_can_be_given_seconds():
    assert '{ play = "b.fseq", seconds = 3 },' in with_changes(SHOW, [(("playlists", 0, "items", 2, "seconds"), 3)])


def test_rows_take_their_comments_with_them():
    document = document_of(SHOW)
    document["schedule"].reverse()
    document["schedule"][0]["start"] = "18:30"
    assert with_document(SHOW, document).endswith(
        '\n\n# Weekdays\n[[schedule]]\nplay = "evening"\nstart = "18:30"\nend = "22:00"  # neighbours\n'
        '\n# Weekends\n[[schedule]]\nplay = "evening"\nstart = "5 pm"  # doors\nend = "23:00"\n'
    )


ITEMS = st.lists(
    st.sampled_from(["a, #1.fseq", '"\\]', "x" * 70, {"seconds": 5}, {"play": "b", "seconds": 1}]), min_size=1
)
PLAYLISTS = st.dictionaries(st.sampled_from(["evening", "day", "late"]), st.tuples(ITEMS, ITEMS), min_size=1)
HEADED = '[[playlists]]\nname = "day"\n[[playlists.items]]\nplay = "a"\n[[playlists.items]]\nseconds = 1\n'


@settings(derandomize=True, max_examples=60, deadline=None)
@given(
    st.sampled_from([SHOW, SHOW.replace("\n", "\r\n"), reception.settings(1), reception.settings(1) + HEADED]),
    PLAYLISTS,
)
def test_any_playlists_are_saved_and_get_no_headings_for_their_items(before, playlists):
    wanted = [{"name": name, "items": items, "lead_out": out} for name, (items, out) in playlists.items()]
    after = with_changes(before, [(("playlists",), wanted)])
    assert document_of(after)["playlists"] == wanted and compile_text(after)
    assert "[[playlists." in before or "[[playlists." not in after
