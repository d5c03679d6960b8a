"""Announces the node by mDNS, and keeps its view of the others."""
