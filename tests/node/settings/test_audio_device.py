"""shows.audio_device can be set over the network, so it names only sound cards."""

import json

import pytest

from node.settings.plan import compile_text
from node.settings.problems import BadSettings
from tests.support.reception import settings


def read(name):
    return compile_text(settings(keys=f"[shows]\naudio_device = {json.dumps(name)}\n")).settings.shows.audio_device


@pytest.mark.parametrize(
    "name",
    [
        *("auto", "null", "alsa", "alsa/plughw:CARD=Headphones,DEV=0", "alsa/sysdefault:CARD=vc4hdmi0"),
        *("pulse/alsa_output.usb-C-Media_Inc._USB-00.analog-stereo", "pipewire/bluez_output.00_11_22.1"),
    ],
)
def test_a_sound_card_is_named_as_mpv_lists_it(name):
    assert read(name) == name


def test_or_as_aplay_does():
    assert read(" plughw:1,0 ") == "alsa/plughw:1,0"


@pytest.mark.parametrize(
    "name",
    [
        *("pcm", "pcm/out.wav", "lavc", "jack", "sdl", "alsa/file:out.raw", "alsa/file:|true", "tee:null,out.raw"),
        *("alsa/plug:file", "alsa/dmix:SLAVE=file", "alsa/hw:{ @func concat }", "alsa/pulse:SERVER=x", "pulse/a b"),
        *("alsa/hw:0,0,pcm", "alsa/shm:socket", "null,pcm"),
    ],
)
def test_anything_else_is_refused(name):
    with pytest.raises(BadSettings, match="not the name of a sound card"):
        read(name)
