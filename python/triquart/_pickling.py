"""Every pickled state is a tuple that starts with its format version."""

from __future__ import annotations

from typing import Any

from ._errors import TriquartError


def check_version(state: tuple[Any, ...], known: int, what: str) -> tuple[Any, ...]:
    """The rest of `state`, if its version is the `known` one."""
    if state[0] != known:
        raise TriquartError(
            f"this {what} was pickled in format {state[0]}, and this release of triquart reads "
            f"format {known}: upgrade triquart"
        )
    return state[1:]
