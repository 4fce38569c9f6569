"""The `triquart` command. Each module beside this one adds its own subcommands."""

from __future__ import annotations

import argparse
import os
import sys
import warnings
from collections.abc import Sequence

from .. import __version__
from .._errors import TriquartError
from . import compare, explain, matrix, network, supertree

COMMANDS = (compare, matrix, network, supertree, explain)

# What a shell reports for a program that SIGINT or SIGPIPE ended.
INTERRUPTED = 130
CLOSED_PIPE = 141


def main(argv: Sequence[str] | None = None) -> int:
    """Run one subcommand, and return the exit status."""
    parser = argparse.ArgumentParser(
        prog="triquart",
        description="Exact triplet and quartet distances between evolutionary trees.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"triquart {__version__}")
    commands = parser.add_subparsers(title="commands", required=True, metavar="COMMAND")
    for module in COMMANDS:
        module.add_commands(commands)
    args = parser.parse_args(argv)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_: _tell(f"warning: {message}")
            args.run(args)
        sys.stdout.flush()
    except BrokenPipeError:
        _discard_output()
        return CLOSED_PIPE
    except KeyboardInterrupt:
        return INTERRUPTED
    except OSError as error:
        _tell(f"error: {error.filename}: {error.strerror}" if error.filename else f"error: {error}")
        _discard_output()
        return 1
    except MemoryError:
        _tell("error: out of memory")
        return 1
    except TriquartError as error:
        _tell("error: " + str(error).replace('leaves="shared"', "--leaves shared"))
        return 1
    return 0


def _tell(message: str) -> None:
    print(f"triquart: {message}", file=sys.stderr)


def _discard_output() -> None:
    """Python flushes at exit, and would complain about the same failure again."""
    if sys.stdout is sys.__stdout__:
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
