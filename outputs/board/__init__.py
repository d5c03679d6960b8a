"""The board that the node runs on, for any driver that uses its pins. What cannot be read is simply not known."""
