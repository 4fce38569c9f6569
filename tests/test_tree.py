"""Trees as objects: editing, equality, writing and pickling."""

import pickle
import random

import oracle
import pytest
import triquart as tq

RICH = "[&U] (('red ash':0.5,birch:1e-9)90:2,((cedar)x:1,'it''s')inner[&support=0.7]:3)root;"


def random_trees(rounds):
    for seed in range(rounds):
        rng = random.Random(seed)
        yield oracle.random_tree(oracle.taxa(rng.randint(3, 12)), rng), rng


def test_newick_keeps_everything():
    assert tq.Tree(RICH).to_newick() == RICH


def test_equality_is_by_names_and_rooted_topology():
    tree = tq.Tree("((a_b:1,c)9,(d,e));")
    for same in ("((e,d),(c,'a b'));", "((((a_b),c),(d,e)));"):
        assert tree == tq.Tree(same) and hash(tree) == hash(tq.Tree(same))
    for other in ("(a_b,(c,(d,e)));", "((a_b,d),(c,e));", "((a_b,c),(d,f));", "((a_b,c),d);"):
        assert tree != tq.Tree(other)
    assert tree != "((a_b,c),(d,e));"


def test_repr_and_immutability():
    tree = tq.Tree("#NEXUS begin trees; tree best = ((a,b),c,d);")
    assert repr(tree) == "<Tree 'best': 4 leaves ('a', 'b', 'c', ...), 2 inner nodes>"
    tree.leaf_names.clear()
    with pytest.raises(AttributeError):
        tree.n_leaves = 3
    assert tree.leaf_names == ["a", "b", "c", "d"]


@pytest.mark.parametrize("protocol", range(pickle.HIGHEST_PROTOCOL + 1))
def test_pickles_keep_everything(protocol):
    assert pickle.loads(pickle.dumps(tq.Tree(RICH), protocol)).to_newick() == RICH


def test_a_ladder_of_a_million_leaves_needs_no_recursion():
    text = oracle.ladder(range(10**6))
    tree = tq.Tree(text)
    assert tree.to_newick() == text
    assert pickle.loads(pickle.dumps(tree)) == tree
    turned = tree.reroot("0")
    assert tq.triplet_distance(tree, turned) > 0 == tq.quartet_distance(tree, turned)


def test_restrict_keeps_the_clades_on_those_leaves():
    for tree, rng in random_trees(100):
        names = set(rng.sample(oracle.leaves(tree), rng.randint(1, len(oracle.leaves(tree)))))
        small = tq.Tree(oracle.newick(tree)).restrict(names)
        clades = {frozenset(c & names) for c in oracle.clades(tree) if len(c & names) > 1}
        assert (set(small.leaf_names), len(small.to_parents()[0])) == (
            names,
            len(names) + len(clades),
        )
        assert tq.triplet_distance(small, oracle.newick(tree), leaves="shared") == 0


def test_restrict_joins_branches_and_names_what_is_missing():
    tree = tq.Tree("(((a:1,b:1)70:2,c:1)90:3,d:1);")
    assert tree.restrict([*"abd"]).to_newick() == "((a:1,b:1)70[&support=90]:5,d:1);"
    assert tree.restrict(["a", "d", "z"], leaves="shared").to_newick() == "(a:6,d:1);"
    with pytest.raises(tq.TriquartError, match="has no leaf 'z'"):
        tree.restrict(["a", "z"])
    with pytest.raises(tq.TriquartError, match="no leaf was named"):
        tree.restrict([])


def test_reroot_puts_either_side_of_any_branch_beside_the_root():
    for nested, rng in random_trees(200):
        tree, everything = tq.Tree(oracle.newick(nested)), set(oracle.leaves(nested))
        side = rng.choice([*oracle.clades(nested)[1:], *({leaf} for leaf in sorted(everything))])
        outgroup = rng.choice([side, everything - side])
        rooted = tree.reroot(outgroup)
        halves = [
            {leaf.name for leaf in half.get_terminals()} for half in rooted.to_biopython().root
        ]
        assert halves in ([side, everything - side], [everything - side, side])
        assert tq.quartet_distance(tree, rooted) == 0


def test_reroot_keeps_lengths_and_supports_with_their_branches():
    tree = tq.Tree("(((a:2,b:1)70:4,c:1)90:8,d:1,e:1);")
    assert tree.reroot("a").to_newick() == "((((d:1,e:1)90:8,c:1)70:4,b:1):1,a:1);"
    assert tq.Tree("(a,b,c,d,e);").reroot(["a", "b"]) == tq.Tree("((a,b),(c,d,e));")


@pytest.mark.parametrize(
    ("outgroup", "message"),
    [("z", "no leaf 'z'"), (["a", "c"], "no branch separates"), ([*"abcd"], "every leaf")],
)
def test_a_bad_outgroup_is_refused(outgroup, message):
    with pytest.raises(tq.TriquartError, match=message):
        tq.Tree("((a,b),(c,d));").reroot(outgroup)


def test_collapse_removes_inner_branches_up_to_the_limit():
    tree = tq.Tree("(((a:0,b:0)10:1,c:0)11:0,(d:0,e:0))0:0;")
    assert tree.collapse(max_support=10) == tq.Tree("((a,b,c),(d,e));")
    assert tree.collapse(max_length=0) == tq.Tree("((a,b),c,(d,e));")
    assert tq.Tree("((((a,b):0):1),c);").collapse(max_length=0) == tq.Tree("((a,b),c);")
    with pytest.warns(UserWarning, match="no supports"):
        tq.Tree("(((a,b),c),d);").collapse(max_support=10)
    with pytest.raises(tq.TriquartError, match="needs a number"):
        tree.collapse()


def test_arrays_take_bytes_for_names_and_only_numbers_for_lengths():
    assert tq.Tree.from_parents([-1, 0, 0], [b"caf\xe9", "é".encode()]).leaf_names == ["café", "é"]
    with pytest.raises(tq.TriquartError, match="lengths must be an array of numbers"):
        tq.Tree.from_parents([-1, 0, 0], lengths=[1, "x", 3])
