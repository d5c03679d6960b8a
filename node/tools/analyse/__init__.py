"""Judges a logic analyser's capture of a data line against a chip's datasheet."""
