"""The command line: parse arguments, call the library, print."""

from cracklife.cli._app import main

__all__ = ["main"]
