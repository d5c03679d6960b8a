"""Reads an xLights show folder, and turns its controllers into settings."""
