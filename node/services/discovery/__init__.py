"""Answers consoles that look for nodes."""
