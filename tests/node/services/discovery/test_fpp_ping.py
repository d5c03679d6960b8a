from ipaddress import IPv4Interface

import pytest

from node.services.discovery.fpp import announcement
from node.services.discovery.identity import Identity
from node.settings.plan import compile_text
from tests.support.reception import settings
from tests.support.xlights import read_ping

CONNECT = "[xlights]\nfpp_connect = true\n"


def ping(text):
    packet = announcement(compile_text(text), Identity(IPv4Interface("10.0.0.9/8"), b""))
    return read_ping(packet)["type"], packet[14], read_ping(packet)["ranges"]


@pytest.mark.parametrize(
    ("keys", "told"),
    [
        ("", (0xC0, 1, "0-299")),
        ('[shows]\nmultisync = "follow"', (0xC0, 8, "0-299")),
        ('[shows]\nmultisync = "lead"', (0xC0, 6, "0-299")),
        (CONNECT, (0xAF, 2, "")),
        (CONNECT + "[shows]\nfirst_channel = 1", (0xAF, 2, "0-299")),
        (CONNECT + '[shows]\nfirst_channel = 901\nmultisync = "follow"', (0xAF, 8, "900-1199")),
        ("show_channel = 5001\n" + CONNECT, (0xAF, 2, "5000-5299")),
    ],
)
def test_type_mode_and_channels(keys, told):
    assert ping(settings(100, keys=keys)) == told


@pytest.mark.parametrize(("strings", "ranges"), [(2, "99999-100001,199999-200001"), (12, "99999-1200001")])
def test_scattered_strings_are_all_within_the_announced_ranges(strings, ranges):
    tables = "".join(
        f'[[outputs.strings]]\nname = "s{n}"\npixels = 1\nshow_channel = {n + 1}00000\n' for n in range(strings)
    )
    text = settings(1).replace("pixels = 1\n", "") + tables + CONNECT + "[shows]\nfirst_channel = 1"
    assert ping(text)[2] == ranges
