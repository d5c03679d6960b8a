"""The engine by itself, with a source that is no sender."""

import re
from pathlib import Path

from node.engine import engine
from node.engine.streams import Policy, Source, Stream
from tests.support.packets import TERMINATED
from tests.support.reception import LOST, Desk, picture

A, B, C = (picture(seed) for seed in range(3))


def test_it_knows_no_protocol_and_no_socket():
    for file in Path(engine.__file__).parent.glob("*.py"):
        assert not re.findall(r"(?i)sacn|art-?net|ddp|import socket", file.read_text()), file.name


def test_a_source_with_no_socket_is_taken_over_by_a_console_and_never_times_out():
    desk = Desk(keys='on_loss = "blackout"')
    source = Source("file", Policy(), desk.now)
    stream = Stream(0, 0, 1200, 50, desk.now, desk.now, source.groups[0], source=source)
    desk.engine.sources.add(source)
    desk.engine.sources.add_stream(stream)
    desk.engine.sources.feed(stream)
    desk.engine.take(stream, A, 1, desk.now)
    desk.wait(3600)
    assert desk.shown == [A]
    desk.play(0.2, lambda: desk.send("sacn", B), lambda: desk.engine.take(stream, A, 1, desk.now))
    assert desk.shown[-1] == B
    desk.send("sacn", B, options=TERMINATED)
    desk.engine.take(stream, C, 1, desk.now)
    desk.wait(3600)
    assert desk.shown[-1] == C and LOST not in desk.shown
