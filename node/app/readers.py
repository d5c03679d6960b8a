"""What a service tells the diagnosis of other nodes."""

from collections.abc import Mapping

Readers = Mapping[tuple[str, int], str]  # by protocol and universe, the name of another node that reads it
