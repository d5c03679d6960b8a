"""Debouncing, in simulated time."""

import asyncio

from node.services.buttons.contact import CHANGES_AT_ONCE, REST_S, Position, positions
from tests.support.simulated import simulated

RELEASED, PRESSED, CHATTERING = Position


class Contact:
    def __init__(self, is_pressed=False):
        self.is_pressed, self.looks, self.seen, self._moved = is_pressed, 0, [], asyncio.Event()
        self._watching = asyncio.create_task(self._watch())

    async def _watch(self):
        async for position in positions(self, 0.02):
            self.seen.append(position)

    def has_moved(self):
        self.looks, has_moved = self.looks + 1, self._moved.is_set()
        self._moved.clear()
        return has_moved

    async def movement(self):
        await self._moved.wait()

    async def flip(self, times, each_s, then_s=0.1):
        for _ in range(times):
            await asyncio.sleep(each_s)
            self.is_pressed = not self.is_pressed
            self._moved.set()
        await asyncio.sleep(then_s)


@simulated
async def test_bounces_make_one_press_a_spike_none_and_rest_costs_nothing():
    contact = Contact()
    await asyncio.sleep(1)
    for edges in (2, 7, 2, 9):
        await contact.flip(edges, 0.003)
    assert contact.seen == [RELEASED, PRESSED, RELEASED]
    looks = contact.looks
    await asyncio.sleep(3600)
    assert contact.looks == looks


@simulated
async def test_a_contact_that_never_rests_is_left_alone_until_it_does():
    contact = Contact()
    await asyncio.sleep(1)
    await contact.flip(6001, 0.005)
    assert contact.seen == [RELEASED, CHATTERING]
    assert contact.looks < 70
    await asyncio.sleep(2 * REST_S)
    assert contact.seen[2:] == [PRESSED]


@simulated
async def test_a_contact_that_flaps_all_hour_is_obeyed_only_at_first():
    contact = Contact()
    await contact.flip(3600, 1)
    assert len(contact.seen) < 1.5 * CHANGES_AT_ONCE
    assert contact.seen[-1] is CHATTERING
    await asyncio.sleep(3 * REST_S)
    await contact.flip(1, 0.1)
    assert contact.seen[-2:] == [RELEASED, PRESSED]
