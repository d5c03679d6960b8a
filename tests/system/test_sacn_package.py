"""The `sacn` package's sender, on a host of its own, drives the strip by multicast."""

import contextlib
from unittest import mock

import sacn

from tests.support.console import split
from tests.support.process import Node
from tests.support.strip import Strip, random_picture
from tests.support.waiting import wait_for

PIXELS = 340


@contextlib.contextmanager
def desk(host, name, picture, priority=100):
    with host.inside():
        sender = sacn.sACNsender(host.address, 0, name, universeDiscovery=False, sync_universe=7000)
    for universe in (1, 2):
        sender.activate_output(universe)
        sender[universe].multicast, sender[universe].priority = True, priority
    load(sender, picture)
    sender.start()
    try:
        yield sender
    finally:
        sender.stop()


def load(sender, picture):
    for universe, data in enumerate(split(picture), 1):
        sender[universe].dmx_data = tuple(data)


def test_the_backup_takes_over_when_the_main_desk_terminates(venue, tmp_path):
    strip, spare, show = Strip(tmp_path, pixels=PIXELS), random_picture(PIXELS, 1), random_picture(PIXELS, 2)
    with Node(strip.settings(), tmp_path, host=venue.add_host()) as node, desk(venue.add_host(), "backup", spare, 90):
        strip.wait_for(spare)
        with desk(venue.add_host(), "main", show, 120) as main:
            strip.wait_for(show)

            def sources():
                return {source["name"]: source for source in node.status()["sources"]}

            heard = sources()["backup"]["packets"]
            wait_for(lambda: sources()["backup"]["packets"] >= heard + 2, "the backup to repeat itself")
            assert strip.showing() == show
            states = {name: (source["priority"], source["in_control"]) for name, source in sources().items()}
            assert states == {"main": (120, True), "backup": (90, False)}
            for universe in (1, 2):
                main.deactivate_output(universe)
            wait_for(lambda: "main" not in sources(), "the main desk to go")
            strip.wait_for(spare)


def test_data_waits_for_the_sync_on_its_own_group(venue, tmp_path):
    strip, first, second = Strip(tmp_path, pixels=PIXELS), random_picture(PIXELS, 1), random_picture(PIXELS, 2)
    with Node(strip.settings(), tmp_path, host=venue.add_host()) as node, desk(venue.add_host(), "desk", first) as main:
        main.manual_flush = True

        def synced():
            main.flush()
            return any(source["synced"] for source in node.status()["sources"])

        wait_for(synced, "the node to hear the sync")
        strip.wait_for(first, main.flush)

        # The package never sends data without its sync, so for a while the syncs go to a group that nobody hears.
        load(main, second)
        with mock.patch("sacn.sending.sender_handler.calculate_multicast_addr", return_value="239.255.200.200"):
            repeats = len(strip.device.transfers()) + 2

            def repeated():
                main.flush()
                return len(strip.device.transfers()) > repeats

            wait_for(repeated, "the strip to be sent more frames")
            assert strip.showing() == first
        strip.wait_for(second, main.flush)
