"""What others ask a running node, or are told by it."""
