"""Progress bars."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager

Report = Callable[[int, int], None]


@contextmanager
def progress_bar(shown: bool, unit: str) -> Iterator[Report | None]:
    """A function to call with the steps done and expected, or None if no bar is `shown`."""
    if not shown:
        yield None
        return
    from tqdm.auto import tqdm

    with tqdm(unit=unit, unit_scale=True) as bar:

        def report(done: int, total: int) -> None:
            bar.total = total
            bar.update(done - bar.n)

        yield report
