"""Trees as nested lists, and the counts straight from the definitions."""

from collections import Counter
from itertools import combinations

from triquart import Counts

SIZES = {"triplet": 3, "quartet": 4}


def random_tree(names, rng, degree=None):
    degree = degree or rng.choice([2, 2, 3, 5, 9])
    forest, is_ladder = list(names), rng.random() < 0.2
    rng.shuffle(forest)
    while len(forest) > 1:
        if not is_ladder:
            rng.shuffle(forest)
        k = rng.randint(2, degree)
        forest = [forest[:k], *forest[k:]]
    return forest[0]


def taxa(n):
    return [f"t{i}" for i in range(n)]


def newick(tree):
    def text(node):
        return f"({','.join(map(text, node))})" if isinstance(node, list) else node

    return text(tree) + ";"


def ladder(names):
    first, *rest = map(str, names)
    return "(" * len(rest) + first + ("," + "),".join(rest) + ")" if rest else "") + ";"


def star(names):
    return f"({','.join(map(str, names))});"


def leaves(tree):
    return [leaf for child in tree for leaf in leaves(child)] if isinstance(tree, list) else [tree]


def clades(tree):
    if not isinstance(tree, list):
        return []
    return [set(leaves(tree)), *(clade for child in tree for clade in clades(child))]


def topology(family, group):
    """The pair that a clade cuts from the rest of a triplet, or the two pairs of a quartet."""
    for clade in family:
        if len(pair := frozenset(clade.intersection(group))) == 2:
            return pair if len(group) == 3 else frozenset([pair, frozenset(group) - pair])
    return None


def classified(first, second, kind):
    """Each set of shared leaves, with its Counts."""
    ours, theirs = clades(first), clades(second)
    for group in combinations(sorted(set(leaves(first)) & set(leaves(second))), SIZES[kind]):
        a, b = topology(ours, group), topology(theirs, group)
        name = {
            (True, True): "agree" if a == b else "disagree",
            (True, False): "only_first",
            (False, True): "only_second",
            (False, False): "unresolved",
        }[bool(a), bool(b)]
        yield group, Counts(**{name: 1})


def counts(first, second, kind):
    return sum((one for _, one in classified(first, second, kind)), Counts())


def conflicts(first, second, kind):
    differing = (group for group, one in classified(first, second, kind) if one.distance)
    return Counter(leaf for group in differing for leaf in group)
