"""The routes of the shows folder's files."""
