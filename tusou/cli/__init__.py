"""The command line: thin commands over the public API. Each imports what it needs when it runs."""

from tusou.cli.app import main

__all__ = ["main"]
