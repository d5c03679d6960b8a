"""The settings file: what it may hold (model), how that is checked (kinds, reading), and how it is opened (file)."""
