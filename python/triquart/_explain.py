"""Where two trees differ: by leaf, by depth and by branch."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, Any, NamedTuple, overload

from . import _native
from ._counts import Counts, ratio
from ._errors import warn
from ._options import thread_count
from ._pickling import check_version, public
from ._progress import progress_bar
from ._rooting import warn_if_unrooted
from ._tree import Tree, read
from ._types import Kind, Leaves, TreeSource, TreesSource

if TYPE_CHECKING:
    from ._native import _Branch


@public
def leaf_conflicts(
    first: TreeSource,
    second: TreeSource,
    *,
    kind: Kind = "quartet",
    leaves: Leaves = "same",
    threads: int | None = None,
    progress: bool | None = False,
) -> dict[str, int]:
    """For each leaf, the differing triplets or quartets that hold it; the highest first.

    That is how much the distance falls when the leaf is dropped, so rogue taxa lead. The values
    add up to 3 or 4 times the distance. Triplets take O(n log n) time, and quartets n times that.

    >>> leaf_conflicts("((((a,b),c),d),e);", "((((a,e),b),c),d);", kind="triplet")
    {'e': 6, 'a': 3, 'b': 3, 'c': 3, 'd': 3}
    """
    a, b = Tree(first), Tree(second)
    with progress_bar(progress, " leaves") as report:
        found = _native.leaf_conflicts(
            a._core, b._core, kind, leaves, thread_count(threads), report
        )
    if kind == "triplet":
        warn_if_unrooted([("the first tree", a), ("the second tree", b)])
    names = a.leaf_names
    return {names[leaf]: count for leaf, count in sorted(found, key=lambda item: -item[1])}


@public
def triplets_by_depth(
    first: TreeSource, second: TreeSource, *, leaves: Leaves = "same", threads: int | None = None
) -> dict[int, Counts]:
    """The counts of the triplets whose common ancestor in `first` has each depth.

    The root has depth 0, and only nodes with two or more children on the compared leaves add
    depth. Depths without a triplet are left out. The values add up to `compare_triplets`.

    >>> depths = triplets_by_depth("(((a,b),c),d);", "(((a,c),b),d);")
    >>> {depth: counts.normalized for depth, counts in depths.items()}
    {0: 0.0, 1: 1.0}
    """
    a, b = Tree(first), Tree(second)
    depths = _native.triplets_by_depth(a._core, b._core, leaves, thread_count(threads))
    warn_if_unrooted([("the first tree", a), ("the second tree", b)])
    return {depth: Counts(*counts) for depth, counts in enumerate(depths) if any(counts)}


@public
class Branch(NamedTuple):
    """The quartets around one inner branch, whose ends hold the subtrees A, B and C, D."""

    node: int
    """The node under the branch, as `Tree.to_parents` numbers it."""
    first_leaf: str
    last_leaf: str
    """The node is the common ancestor of these two leaves."""
    n_leaves: int
    total: int
    """Quartets with two leaves at each end, in four different subtrees, over all trees."""
    agree: int
    """AB|CD, as in the reference."""
    disagree: int
    second: int | None
    """AC|BD. None beside a polytomy, where only their sum `disagree` has a meaning."""
    third: int | None
    """AD|BC. None beside a polytomy."""
    unresolved: int
    support: float
    """agree / (agree + disagree), or NaN."""

    def __getstate__(self) -> tuple[int]:
        """The fields travel as the arguments of the tuple."""
        return (1,)

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        check_version(state, 1, "Branch")


@public
class BranchSupport(Sequence[Branch]):
    """The result of `branch_support`: a `Branch` for each inner branch of `tree`, in preorder.

    `pandas.DataFrame(result)` makes a table of it.
    """

    def __init__(self) -> None:
        raise TypeError("a BranchSupport comes from triquart.branch_support")

    def _fill(self, tree: Tree, found: list[_Branch]) -> None:
        self._tree = tree
        self._found = {branch[0][0]: branch for branch in found}
        self._names = names = tree.leaf_names
        self._branches = []
        for nodes, bounds, below, agree, disagree, others, unresolved in found:
            lo, hi = bounds[0], bounds[below]
            second, third = others or (None, None)
            counts = (agree + disagree + unresolved, agree, disagree, second, third, unresolved)
            support = ratio(agree, agree + disagree)
            self._branches.append(
                Branch(nodes[0], names[lo], names[hi - 1], hi - lo, *counts, support)
            )

    @property
    def tree(self) -> Tree:
        """The reference."""
        return self._tree

    def subtrees(self, branch: Branch) -> tuple[list[list[str]], list[list[str]]]:
        """The leaves of the subtrees at the two ends of `branch`: [A, B] and [C, D]."""
        _, bounds, below, *_ = self._found[branch.node]
        twice_round = self._names * 2
        groups = [twice_round[lo:hi] for lo, hi in pairwise(bounds)]
        return groups[:below], groups[below:]

    def to_dataframe(self) -> Any:
        """A pandas DataFrame with a row for each branch."""
        import pandas

        table = pandas.DataFrame(self._branches, columns=Branch._fields)
        # Beside a None, pandas would round whole numbers to floats.
        for column in ("second", "third"):
            values = [getattr(branch, column) for branch in self]
            fits = all(value is None or value < 1 << 63 for value in values)
            table[column] = pandas.array(values, dtype="Int64" if fits else object)
        return table

    def to_newick(self) -> str:
        """The reference with the counts in `[&key=value]` comments, for FigTree and Bio.Phylo.

        `q1`, `q2` and `q3` are `agree`, `second` and `third` as shares of those resolved.
        """
        comments = {node: _comment(branch) for node, branch in self._by_node()}
        return self._tree._core.to_newick(comments)

    def _by_node(self) -> Iterator[tuple[int, Branch]]:
        """A branch that the root divides belongs to both of the root's children."""
        return ((node, branch) for branch in self for node in self._found[branch.node][0])

    @overload
    def __getitem__(self, index: int) -> Branch: ...
    @overload
    def __getitem__(self, index: slice) -> list[Branch]: ...
    def __getitem__(self, index: int | slice) -> Branch | list[Branch]:
        return self._branches[index]

    def __len__(self) -> int:
        return len(self._branches)

    def __repr__(self) -> str:
        return f"<BranchSupport: {len(self)} branches of a tree of {self._tree.n_leaves} leaves>"

    def __getstate__(self) -> tuple[Any, ...]:
        return (1, self._tree, list(self._found.values()))

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        self._fill(*check_version(state, 1, "BranchSupport"))


def _comment(branch: Branch) -> str:
    resolved = branch.agree + branch.disagree
    counts = {"q1": branch.agree, "q2": branch.second, "q3": branch.third} if resolved else {}
    shares = [f"{key}={count / resolved:.6g}" for key, count in counts.items() if count is not None]
    keys = ("agree", "disagree", "second", "third", "unresolved")
    known = (key for key in keys if getattr(branch, key) is not None)
    return ",".join([*shares, *(f"{key}={getattr(branch, key)}" for key in known)])


@public
def branch_support(
    reference: TreeSource,
    trees: TreesSource,
    *,
    leaves: Leaves = "shared",
    threads: int | None = None,
    progress: bool | None = False,
) -> BranchSupport:
    """How `trees` resolve the quartets around each inner branch of `reference`. Roots are ignored.

    A quartet counts in each tree that has its four leaves. Leaves that the reference lacks are
    left out with a warning; `leaves="same"` refuses any difference.

    >>> [branch] = branch_support("((a,b),(c,d));", "((a,b),(c,d)); ((a,c),(b,d)); (a,b,c,d);")
    >>> branch.agree, branch.second, branch.third, branch.unresolved
    (1, 1, 0, 1)
    """
    tree, cores = Tree(reference), [gene._core for gene in read(trees)]
    with progress_bar(progress, " branches") as report:
        found, strangers = _native.branch_support(
            tree._core, cores, leaves, thread_count(threads), report
        )
    if strangers:
        warn(f"{strangers} leaves of the trees are not in the reference, and were left out")
    support = BranchSupport.__new__(BranchSupport)
    support._fill(tree, found)
    return support
