"""The routes of audio."""

import asyncio
import math
from time import monotonic

from node.base.answer import Answer
from node.services.web.routes import Call, route
from node.settings.audio_device import is_sound_card
from outputs.findings import Fault

_FRESH_S = 10.0


class AudioDevice(Answer, frozen=True):
    name: str  # for shows.audio_device
    description: str


class AudioDevices(Answer, frozen=True):
    devices: list[AudioDevice]


class _Listing:
    """Anyone may ask, and each look starts an mpv, so one look serves for a while."""

    def __init__(self) -> None:
        self._turn, self._at_s = asyncio.Lock(), -math.inf
        self._devices: list[AudioDevice] = []

    async def devices(self) -> list[AudioDevice]:
        from node.sources.shows.mpv import Mpv

        async with self._turn:
            if monotonic() - self._at_s > _FRESH_S:
                mpv = Mpv()
                try:
                    listed = await mpv.get("audio-device-list") or []
                    self._devices = [AudioDevice(**each) for each in listed if is_sound_card(each["name"])]
                except Fault:
                    self._devices = []
                finally:
                    self._at_s = monotonic()
                    await mpv.close()
            return self._devices


_listing = _Listing()


@route("GET", "/api/v1/audio-devices", gives=AudioDevices)
async def get_audio_devices(call: Call) -> AudioDevices:
    """What shows.audio_device may name, as it was at most 10 s ago. With no mpv there is none."""
    return AudioDevices(devices=await _listing.devices())
