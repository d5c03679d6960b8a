"""Commands from MQTT: how they are read, merged and paced. And the settings, which take no password."""

import json
from contextlib import suppress
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from node.base.errors import UserError
from node.services.mqtt import inbox
from node.services.mqtt.link import Link, Setup
from node.services.mqtt.looks import look
from node.services.mqtt.wishes import Wish, read_wish
from node.settings.mqtt_model import Broker
from node.settings.plan import compile_text
from node.settings.problems import BadSettings
from node.settings.scene_model import SceneSettings
from tests.support.mqtt import SHOWS

PLAN = compile_text(SHOWS)


@pytest.mark.parametrize(
    ("key", "payload", "wish"),
    [
        ("power", "\ufeff Off\r\n", Wish(is_on=False)),
        ("brightness", "49.6", Wish(level=50)),
        ("play", "EVENING", Wish(play="Evening")),
        ("color", "255, 160, 64", Wish(colour="#ffa040")),
        ("colour", "#FA4", Wish(colour="#ffaa44")),
        ("effect", "Color-Cycle", Wish(effect="colour cycle")),
        ("", '{"state": "OFF", "transition": 2}', Wish(is_on=False)),
        (
            "",
            '{"power": true, "color": {"r": 1, "g": 2, "b": 3}, "transition": 2}',
            Wish(True, colour="#010203", fade_s=2),
        ),
    ],
)
def test_a_command_is_read_as_people_write_it(key, payload, wish):
    assert read_wish(key, payload.encode(), PLAN.settings) == wish


@pytest.mark.parametrize(
    ("key", "payload", "told"),
    [
        ("", b"ON", "no JSON object"),
        ("", b"[" * 1000, "no JSON object"),
        ("", b"{}" + b" " * 1024, "over 1024 bytes"),
        ("", b'{"brightness": NaN}', "from 0 to 100"),
        ("", b'{"color": {"r": 256, "g": 0, "b": 0}}', "from 0 to 255"),
        ("", b'{"play": "red", "effect": "fire"}', "one or the other"),
        ("", b'{"lock": false}', "Choose from state"),
        ("power", b"\xff", "not UTF-8"),
        ("brightness", b"255", "from 0 to 100"),
        ("play", b"carol.fseq", "Choose from red"),
        ("effect", b"rainbo", "Did you mean rainbow?"),
    ],
)
def test_a_bad_command_is_told_why(key, payload, told):
    with pytest.raises(UserError) as refusal:
        read_wish(key, payload, PLAN.settings)
    assert told in str(refusal.value)


def test_only_what_staff_may_play_can_be_played():
    settings = compile_text(f'[staff]\ntiles = ["evening"]{SHOWS}').settings
    assert read_wish("play", b"Evening", settings) == Wish(play="Evening")
    with pytest.raises(UserError, match="Choose from Evening"):
        read_wish("play", b"red", settings)


VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(st.characters(), max_size=8),
    lambda inner: st.lists(inner, max_size=3) | st.fixed_dictionaries(dict.fromkeys("rgb", inner)),
    max_leaves=4,
)


@given(st.dictionaries(st.sampled_from(["state", "brightness", "color", "effect", "play", "transition"]), VALUES))
def test_any_json_is_a_wish_or_a_refusal(command):
    with suppress(UserError):
        assert read_wish("", json.dumps(command).encode(), PLAN.settings).level in (None, *range(101))


@pytest.mark.parametrize(
    ("before", "asked", "after"),
    [
        ("comet", ("#0000ff", None), ("comet", ("#0000ff",))),
        ("rainbow", ("#0000ff", None), ("solid", ("#0000ff",))),
        ("solid", (None, "comet"), ("comet", ("#ff0000",))),
        ("solid", (None, "fire"), ("fire", ())),
        ("solid", ("#0000ff", "fire"), ("fire", ("#0000ff",))),
    ],
)
def test_colour_and_effect_keep_each_other_where_they_suit(before, asked, after):
    scene = look(SceneSettings(name="x", effect=before, colours=["red"]), *asked)
    assert (scene.effect, scene.colours) == after


class FakeApp:
    def __init__(self):
        self.done, self.blackout = [], False
        self.commands = SimpleNamespace(set_master=self._master, playback=SimpleNamespace(play=self._play))
        self.link = Link(None, None)
        self.inbox = inbox.Inbox(self, self.link, Setup("0", Broker("h", 1, False), None, None, None, "bar", None))

    def snapshot(self):
        return SimpleNamespace(plan=PLAN, blackout=self.blackout)

    async def _master(self, master, by):
        self.done.append(master.blackout if master.level is None else master.level)
        self.blackout = self.blackout if master.blackout is None else master.blackout

    async def _play(self, play, by):
        self.done.append(play.name)


async def test_of_a_burst_the_latest_of_each_kind_is_done():
    app = FakeApp()
    for key, payload in (("colour", "blue"), ("play", "red"), *(("brightness", str(n)) for n in range(40))):
        app.inbox.take(f"bar/{key}/set", payload.encode(), False, 0)
    await app.inbox.step(0)
    await app.inbox.step(1)
    assert app.done == ["red", 39]


async def test_what_is_logged_or_stored_is_rationed_and_the_last_is_not_lost():
    app = FakeApp()
    for tick in range(600):
        command = {"state": "OFF" if tick % 2 else "ON", "play": "red" if tick < 599 else "Evening"}
        app.inbox.take("bar/set", json.dumps(command).encode(), False, tick / 10)
        await app.inbox.step(tick / 10)
    await app.inbox.step(66)
    assert len(app.done) <= 2 * (inbox.SWITCHES_AT_ONCE + 66 * inbox.SWITCHES_PER_S)
    assert app.blackout
    assert "Evening" in app.done[-2:]


def test_a_flood_of_junk_is_soon_not_read():
    app = FakeApp()
    for _ in range(inbox.MESSAGES_AT_ONCE // inbox.REFUSAL_COST):
        app.inbox.take("bar/set", b"junk", False, 0)
    assert [each.code for each in app.link.notices(1)] == ["mqtt_command", "mqtt_flood"]
    assert app.link.notices(31) == []


@pytest.mark.parametrize(
    ("written", "told"),
    [
        ('[mqtt]\npassword = "s3cret"', "PIXELNODE_MQTT_PASSWORD"),
        ('[mqtt]\nPass = "s3cret"', "PIXELNODE_MQTT_PASSWORD"),
        ("[mqtt]\npassword = s3cret", "line 2 seems to hold a password"),
        ('[[mqtt]]\npassword = "s3cret"', "in single brackets"),
        ('[mqtt]\nhost = "mqtt://bar:s3cret@10.0.0.5"', "no mqtt:// before it"),
        ('[mqtt]\nhost = "10.0.0.5:1883"', "its own key"),
        ('[mqtt]\ntopic_prefix = "bar/#"', "cannot begin a topic"),
    ],
)
def test_bad_settings_get_a_remedy_and_no_password_is_repeated(written, told):
    with pytest.raises(BadSettings) as refusal:
        compile_text(written + SHOWS)
    assert told in str(refusal.value)
    assert "s3cret" not in str(refusal.value)


@pytest.mark.parametrize(
    ("keys", "broker"),
    [('host = "Home.local"', ("home.local", 1883, False)), ('host = "fd00::5"\ntls = true', ("fd00::5", 8883, True))],
)
def test_the_port_follows_tls(keys, broker):
    assert compile_text(f"[mqtt]\n{keys}{SHOWS}").settings.mqtt.broker == broker
