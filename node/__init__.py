"""The application, in rooms that each import only from those below: see docs/internals/architecture.md."""
