"""The names of sound cards. mpv and ALSA also have outputs that write a file, run a command or reach a host."""

import re

from node.settings.kinds import Check, Invalid, Text
from node.settings.problems import quoted
from node.settings.schema import Schema

_ALSA_KIND = "default|sysdefault|hw|plughw|dmix|front|hdmi|iec958|surround[0-9]{2}"
_ALSA = rf"({_ALSA_KIND})(:(CARD=)?[\w-]+(,(DEV=)?[0-9]+)?)?"
_SOUND_CARD = re.compile(rf"auto|null|alsa(/{_ALSA})?|(pulse|pipewire)(/\w[\w.:+-]*)?", re.ASCII)


def is_sound_card(name: str) -> bool:
    return bool(_SOUND_CARD.fullmatch(name))


class AudioDeviceName(Text):
    """As mpv spells it, or as aplay does."""

    def read(self, written: object, check: Check) -> object:
        name = str(super().read(written, check))
        for spelling in (name, f"alsa/{name}"):
            if is_sound_card(spelling):
                return spelling
        remedy = 'Choose one on the Shows page, or write one such as "alsa/plughw:CARD=Headphones,DEV=0".'
        raise Invalid(f"{quoted(name)} is not the name of a sound card.", remedy)

    def describe(self, schema: Schema) -> Schema:
        pattern = f"^({_SOUND_CARD.pattern}|{_ALSA})$"
        return super().describe(schema) | {"pattern": pattern, "examples": ["alsa/plughw:CARD=Headphones,DEV=0"]}
