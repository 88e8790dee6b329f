"""The `tenax` command. Results go to standard output, and all else to standard error."""

from tenaxlib.cli.app import app

__all__ = ["app"]
