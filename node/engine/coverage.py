"""Which channels the senders carry, and which of the wanted ones they leave out."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator

from node.engine.sources import Sources
from node.settings.plan.strings import merged


def carried(sources: Sources, now: float) -> list[range]:
    """In order. A short packet stops before its universe does."""
    streams = (stream for source in sources.by_key.values() for stream in source.streams.values() if stream.feeds)
    return merged(filter(None, (range(each.start, each.reach(now)) for each in streams)))


def gaps(wanted: Iterable[range], sent: list[range]) -> Iterator[range]:
    """`sent` is in order, with no overlap."""
    for channels in wanted:
        at, index = channels.start, bisect_right(sent, channels.start, key=lambda each: each.stop)
        while index < len(sent) and sent[index].start < channels.stop:
            if at < sent[index].start:
                yield range(at, sent[index].start)
            at, index = sent[index].stop, index + 1
        if at < channels.stop:
            yield range(at, channels.stop)
