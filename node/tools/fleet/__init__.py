"""Many nodes, with no leader: each announces itself by mDNS, and whoever wants the list asks them all."""
