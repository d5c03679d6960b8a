"""The running node: how it is built, its commands, its snapshot, and the diagnosis."""
