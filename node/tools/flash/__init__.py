"""Puts firmware on a Raspberry Pi Pico."""
