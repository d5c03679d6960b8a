"""A workspace for QLC+: the node's strings as fixtures and groups, patched to its address and universes."""
