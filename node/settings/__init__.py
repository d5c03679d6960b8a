"""The settings file: what it may hold (model), how values are checked (kinds), and how it is read (file)."""
