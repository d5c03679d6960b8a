"""From sources' levels to whole frames on the outputs. It knows no protocol, owns no socket, and is told the time."""
