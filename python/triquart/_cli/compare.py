"""`triquart triplet` and `triquart quartet`."""

from __future__ import annotations

from . import arguments


def add_commands(commands: arguments.Commands) -> None:
    """Add both subcommands."""
