"""Comparing networks: two, or many."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, islice, product
from typing import TYPE_CHECKING, Any, Literal, overload

from . import _native
from ._counts import ratio
from ._errors import UnrootedWarning, warn
from ._network import Network, NetworkSource
from ._options import Leaves, thread_count
from ._pickling import check_version
from ._progress import Report

if TYPE_CHECKING:
    from numpy.typing import NDArray

NetworkMethod = Literal["auto", "blocks", "whole"]

# Pairs in one call of the core, which bounds the Python objects alive at a time.
PAIRS_AT_ONCE = 1 << 15


class NetworkCounts:
    """The triplets, resolved ones and fans, that are consistent with two networks.

    >>> counts = NetworkCounts(n_leaves=4, shared=3, only_first=2, only_second=2)
    >>> counts.distance, counts.normalized
    (4, 0.4)
    """

    __module__ = "triquart"
    __slots__ = ("_totals",)

    def __init__(self, n_leaves: int, shared: int, only_first: int, only_second: int) -> None:
        self._totals = (n_leaves, shared, only_first, only_second)

    @property
    def n_leaves(self) -> int:
        """The number of leaves that were compared."""
        return self._totals[0]

    @property
    def shared(self) -> int:
        """Consistent with both networks."""
        return self._totals[1]

    @property
    def only_first(self) -> int:
        """Consistent only with the first network."""
        return self._totals[2]

    @property
    def only_second(self) -> int:
        """Consistent only with the second network."""
        return self._totals[3]

    @property
    def distance(self) -> int:
        """Consistent with exactly one network."""
        return self._totals[2] + self._totals[3]

    @property
    def normalized(self) -> float:
        """The distance over the first network's triplets plus the second's; NaN with none."""
        return ratio(self.distance, self.distance + 2 * self.shared)

    def __eq__(self, other: object) -> bool:
        return self._totals == other._totals if isinstance(other, NetworkCounts) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._totals)

    def __repr__(self) -> str:
        form = "NetworkCounts(n_leaves={}, shared={}, only_first={}, only_second={})"
        return form.format(*self._totals)

    def __getstate__(self) -> tuple[Any, ...]:
        return (1, *self._totals)

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        self._totals = check_version(state, 1, "NetworkCounts")


def compare_networks(
    first: NetworkSource,
    second: NetworkSource,
    *,
    leaves: Leaves = "same",
    method: NetworkMethod = "auto",
    threads: int | None = None,
) -> NetworkCounts:
    """Count the triplets that are consistent with both of two rooted networks, or with one.

    A network is anything that `Network` takes. `leaves="shared"` counts the triplets on the leaves
    in common, judged in the full networks; otherwise different leaves are a `LeafMismatchError`.
    Every `method` gives the same counts. `threads=None` uses all cores.

    >>> compare_networks("((ash,(birch)#H1),(#H1,cedar));", "((ash,birch),cedar);")
    NetworkCounts(n_leaves=3, shared=1, only_first=1, only_second=0)
    """
    a, b = Network(first), Network(second)
    totals = a._core.compare(b._core, (leaves, method), thread_count(threads))
    warn_if_unrooted([("the first network", a), ("the second network", b)])
    return NetworkCounts(*totals)


@overload
def network_triplet_distance(
    first: NetworkSource,
    second: NetworkSource,
    *,
    normalize: Literal[False] = False,
    leaves: Leaves = "same",
    method: NetworkMethod = "auto",
    threads: int | None = None,
) -> int: ...
@overload
def network_triplet_distance(
    first: NetworkSource,
    second: NetworkSource,
    *,
    normalize: bool,
    leaves: Leaves = "same",
    method: NetworkMethod = "auto",
    threads: int | None = None,
) -> float: ...
def network_triplet_distance(
    first: NetworkSource,
    second: NetworkSource,
    *,
    normalize: bool = False,
    leaves: Leaves = "same",
    method: NetworkMethod = "auto",
    threads: int | None = None,
) -> float:
    """The number of triplets, fans too, that are consistent with exactly one of two networks.

    On two trees this is twice `triplet_distance`. With `normalize`, it is divided by the first
    network's triplets plus the second's. See `compare_networks` for the rest.
    """
    counts = compare_networks(first, second, leaves=leaves, method=method, threads=threads)
    return counts.normalized if normalize else counts.distance


def warn_if_unrooted(named_networks: Iterable[tuple[str, Network]]) -> None:
    """Warn once, about the first network whose root seems arbitrary."""
    name = next((name for name, n in named_networks if n._core.looks_unrooted()), None)
    if name is not None:
        warn(
            f"triplets depend on the root, and {name} looks unrooted or semi-directed: it is "
            "marked [&U], or has three children at the root and at most two elsewhere. Root it "
            "first (a tree with Tree.reroot), or mark it [&R] if its root is meant",
            UnrootedWarning,
        )


def compare_pairs(
    networks: Sequence[Network],
    names: list[str],
    pairs: Iterator[tuple[int, int]],
    total: int,
    *,
    leaves: Leaves,
    method: str,
    threads: int | None,
    report: Report | None,
) -> Iterator[tuple[int, int, NetworkCounts]]:
    """Each of `total` pairs of indices with its counts. Errors call the networks by `names`."""
    cores = [network._core for network in networks]
    batch = _native.NetworkBatch(cores, names, total, (leaves, method), thread_count(threads))
    done = 0

    def progress(more: int, _: int) -> None:
        if report:
            report(done + more, total)

    while some := list(islice(pairs, PAIRS_AT_ONCE)):
        for (i, j), totals in zip(some, batch.compare(some, progress), strict=True):
            yield i, j, NetworkCounts(*totals)
        done += len(some)


def network_tile(
    rows: list[Network],
    columns: list[Network] | None,
    *,
    leaves: Leaves,
    method: str,
    normalize: bool,
    threads: int | None,
    report: Report | None,
    row_start: int = 0,
    column_start: int = 0,
) -> NDArray[Any]:
    """The distances from `rows` to `columns`, or among `rows`. It does not warn about roots.

    Errors number the networks from the starts.
    """
    import numpy as np

    networks = [*rows, *(columns or [])]
    names = [f"network {row_start + i + 1}" for i in range(len(rows))]
    names += [f"network {column_start + j + 1}" for j in range(len(columns or []))]
    offset = 0 if columns is None else len(rows)
    tile = np.zeros((len(rows), len(networks) - offset), np.float64 if normalize else np.int64)
    pairs: Iterator[tuple[int, int]]
    if columns is None:
        pairs, total = combinations(range(len(rows)), 2), (tile.size - len(rows)) // 2
        if normalize:
            np.fill_diagonal(tile, [0 if row.n_leaves > 2 else np.nan for row in rows])
    else:
        pairs, total = product(range(offset), range(offset, len(networks))), tile.size
    for i, j, counts in compare_pairs(
        networks, names, pairs, total, leaves=leaves, method=method, threads=threads, report=report
    ):
        value = counts.normalized if normalize else counts.distance
        if value >= 1 << 63:
            tile = tile.astype(object, copy=False)
        tile[i, j - offset] = value
        if columns is None:
            tile[j, i] = value
    return tile
