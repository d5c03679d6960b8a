"""A bar's node, with scenes and a playlist, and what its pixels show."""

import base64

from tests.support.waiting import wait_for

BAR = """
[shows]
fade_s = 0

[[outputs]]
name = "bar"
driver = "virtual"
chip = "ws2812b"
pixels = 10
gamma = 1

[[scenes]]
name = "Red"
colours = ["#ff0000"]

[[scenes]]
name = "Green"
colours = ["#00ff00"]

[[scenes]]
name = "Blue"
colours = ["#0000ff"]

[[playlists]]
name = "evening"
items = [{ play = "blue", seconds = 600 }, { play = "red", seconds = 600 }]
"""
RED, GREEN, BLUE, DARK = "ff0000", "00ff00", "0000ff", "000000"


def shown(node):
    return base64.b64decode(node.request("GET", "/api/v1/preview")[1]["outputs"][0]["rgb"])[:3].hex()


def shows(node, colour, meanwhile=lambda: None):
    """Waits for the first pixel to have that colour."""
    wait_for(lambda: meanwhile() or shown(node) == colour, lambda: f"{colour}, not {shown(node)}", 15)
