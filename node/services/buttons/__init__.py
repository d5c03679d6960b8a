"""Contacts on GPIO pins, which play, step, black out or hold."""
