"""Whatever makes levels for the engine."""
