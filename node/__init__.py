"""The application: settings, reception, the web server and the command line."""

__version__ = "0.1.0"
