"""Chips as data, the timing solver, the drivers and the Rust encoder."""
