"""The public names, and where each is defined."""

from ._compare import compare_quartets, compare_triplets, quartet_distance, triplet_distance
from ._counts import Counts
from ._errors import ConflictError, LeafMismatchError, ParseError, TriquartError, UnrootedWarning
from ._explain import Branch, BranchSupport, branch_support, leaf_conflicts, triplets_by_depth
from ._many import compare_many, shared_quartets
from ._matrix import distance_matrix
from ._network import Network, read_networks
from ._network.compare import NetworkCounts, compare_networks, network_triplet_distance
from ._supertree import Supertree, compress, supertree
from ._tree import Tree, iter_trees, read

__all__ = [
    "Branch",
    "BranchSupport",
    "ConflictError",
    "Counts",
    "LeafMismatchError",
    "Network",
    "NetworkCounts",
    "ParseError",
    "Supertree",
    "Tree",
    "TriquartError",
    "UnrootedWarning",
    "branch_support",
    "compare_many",
    "compare_networks",
    "compare_quartets",
    "compare_triplets",
    "compress",
    "distance_matrix",
    "iter_trees",
    "leaf_conflicts",
    "network_triplet_distance",
    "quartet_distance",
    "read",
    "read_networks",
    "shared_quartets",
    "supertree",
    "triplet_distance",
    "triplets_by_depth",
]
