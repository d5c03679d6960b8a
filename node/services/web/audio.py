"""The routes of audio."""
