"""Arguments in, exit status out. Importing a module here registers its commands."""

from limitlp.cli import limit, many, new, paths, sizing, starting, verdict
from limitlp.cli.app import app

__all__ = ["app", "limit", "many", "new", "paths", "sizing", "starting", "verdict"]
