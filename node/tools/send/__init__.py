"""Sends frames to a node as a console would."""
