"""Exact triplet and quartet distances between evolutionary trees.

>>> import triquart as tq
>>> tq.triplet_distance("((ash,birch),(cedar,elm));", "(((ash,birch),cedar),elm);")
2
"""

from ._compare import compare_quartets, compare_triplets, quartet_distance, triplet_distance
from ._counts import Counts
from ._errors import LeafMismatchError, ParseError, TriquartError, UnrootedWarning
from ._native import VERSION
from ._tree import Tree, iter_trees, read

__version__ = VERSION
del VERSION

__all__ = [
    "Counts",
    "LeafMismatchError",
    "ParseError",
    "Tree",
    "TriquartError",
    "UnrootedWarning",
    "compare_quartets",
    "compare_triplets",
    "iter_trees",
    "quartet_distance",
    "read",
    "triplet_distance",
]
