"""From sources' levels to whole frames on the outputs."""
