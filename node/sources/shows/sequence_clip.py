"""A sequence as a clip: decoded ahead, in a thread, and only the node's own channels."""

from pathlib import Path

from node.settings.plan import Plan
from node.sources.shows.clip import Clip


async def open_sequence(path: Path, plan: Plan, position_s: float) -> Clip:
    """Its picture at that position is ready. Raises Refused. Cancelled, it leaves no file or thread open."""
    raise NotImplementedError
