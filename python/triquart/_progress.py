"""Progress bars."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

Report = Callable[[int, int], None]


@contextmanager
def progress_bar(shown: bool | None, unit: str) -> Iterator[Report | None]:
    """A function to call with the steps done and expected, or None if no bar is `shown`.

    `shown=None` shows one on a terminal, once the work has taken a moment.
    """
    if not (sys.stderr and sys.stderr.isatty() if shown is None else shown):
        yield None
        return
    from tqdm.auto import tqdm

    with tqdm(unit=unit, unit_scale=True, delay=0 if shown else 0.5) as bar:

        def report(done: int, total: int) -> None:
            bar.total = total
            bar.update(done - bar.n)

        yield report
