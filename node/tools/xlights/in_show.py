"""Sets where a controller's strings lie in the show's sequences: shows.first_channel, and show_channel for the rest."""

from collections.abc import Collection, Sequence

from node.settings.document import Document
from node.settings.output_model import MAX_SHOW_CHANNELS
from node.settings.plan.addresses import Numbering, Place
from node.tools.xlights.feed import Feed
from node.tools.xlights.strings import Port

_KEY = "show_channel"


class InShow:
    """Where xLights does not say, the settings' own word counts. `begin`, and then `write` each port."""

    def __init__(self, feed: Feed, document: Document) -> None:
        self._feed, self._document = feed, document
        self._first, self._is_told = feed.show_channel, bool(feed.show_channel)  # of the controller's first channel
        self.notes: list[str] = []

    def begin(self, ports: Collection[Port], numbering: Numbering) -> None:
        feed, strings = self._feed, [each for port in ports for each in port.strings]
        if self._first and self._first - 1 + max(each.channels.stop for each in strings) > MAX_SHOW_CHANNELS:
            self.notes.append(f"It lies past channel {MAX_SHOW_CHANNELS} of the show, so it cannot play its sequences.")
            self._first, self._is_told = None, False
        elif self._first:
            self._document.setdefault("shows", {})["first_channel"] = self._first
        else:
            if not feed.universes or feed.universes[0].number == numbering.first(feed.protocol):
                self._first = _whole(self._document.get("shows", {}).get("first_channel"))
            if any(_KEY in each.table for each in ports) or any(_KEY in each.table for each in strings):
                self.notes.append("Each show_channel is kept. If models have moved in the show, import it again.")

    def write(self, port: Port, places: Sequence[Place]) -> None:
        if self._is_told:
            for each in (port.table, *(string.table for string in port.strings)):
                each.pop(_KEY, None)
        own = _whole(port.table.get(_KEY))
        for number, ((_, table, channels), place) in enumerate(zip(port.strings, places, strict=True)):
            if own and number:  # the output's would not run on into a string that has its own start
                table.setdefault(_KEY, max(own + channels.start - port.strings[0].channels.start, 1))
            elif not own and self._first and place.channels != channels:
                table.setdefault(_KEY, self._first + channels.start)


def _whole(written: object) -> int | None:
    """The settings take 9001 in quotes too."""
    return None if written is None else int(float(str(written)))
