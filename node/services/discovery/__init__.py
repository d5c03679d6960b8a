"""Answers consoles that look for nodes, and looks for nodes itself."""
