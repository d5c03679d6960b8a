"""What needs no running node."""
