"""Living in a process with others: Ctrl-C, threads, forks, memory limits and start-up."""

import multiprocessing
import subprocess
import sys
import textwrap
from concurrent.futures import ThreadPoolExecutor

import oracle
import pytest
import triquart as tq

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="needs fork, signals and rlimits")

PRELUDE = """
import random, triquart as tq
def ladder(n, seed=0):
    names = random.Random(seed).sample(range(n), n)
    return "(" * (n - 1) + str(names[0]) + "".join(f",{name})" for name in names[1:]) + ";"
def ladders(n, count=2):
    return [tq.Tree(ladder(n, seed)) for seed in range(count)]
"""


def python(script, timeout=120):
    code = PRELUDE + textwrap.dedent(script)
    done = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, timeout=timeout
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


@linux_only
def test_ctrl_c_stops_calls_that_would_take_minutes():
    printed = python(
        """
        import os, signal, threading
        large, medium, many = ladders(200_000), ladders(3500), ladders(1000, 900)
        for call in (
            lambda: tq.quartet_distance(*large, method="table"),
            lambda: tq.quartet_distance(*medium, method="centres"),
            lambda: tq.distance_matrix(many),
            lambda: tq.compare_many(many[0], many, method="centres"),
            lambda: tq.shared_quartets(ladders(1500, 3)),
            lambda: tq.leaf_conflicts(*large),
            lambda: tq.branch_support(*large),
        ):
            threading.Timer(0.4, os.kill, [os.getpid(), signal.SIGINT]).start()
            try:
                call()
            except KeyboardInterrupt:
                print("stopped")
        print(tq.quartet_distance(large[0], large[0]))
        """,
        timeout=60,
    )
    assert printed.split() == ["stopped"] * 7 + ["0"]


def distances(seed):
    names = [(leaf * (2 * seed + 1)) % 8192 for leaf in range(8192)]
    first, second = oracle.ladder(range(8192)), oracle.ladder(names)
    matrix = tq.distance_matrix([first, second, first], kind="triplet", threads=2)
    return tq.quartet_distance(first, second, threads=2), matrix.tolist()


def test_many_python_threads_at_once():
    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(distances, range(16))) == list(map(distances, range(16)))


@linux_only
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_children_forked_after_the_parent_used_threads():
    expected = list(map(distances, range(4)))
    with multiprocessing.get_context("fork").Pool(2) as pool:
        assert pool.map_async(distances, range(4)).get(timeout=60) == expected


@linux_only
def test_too_little_memory_is_an_error_and_never_an_abort():
    printed = python(
        """
        import pickle, resource
        text = ladder(1_000_000)
        tree = tq.Tree(text)
        used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_AS, (used + (40 << 20),) * 2)
        for call in (
            lambda: tq.Tree(text),
            lambda: tq.Tree(b"(" * 10**7),
            lambda: tq.triplet_distance(tree, tree),
            lambda: tq.quartet_distance(tree, tree),
            lambda: tq.quartet_distance(tree, tree, method="hdt"),
            lambda: tq.leaf_conflicts(tree, tree),
            lambda: tq.triplets_by_depth(tree, tree),
            lambda: tq.branch_support(tree, tree),
            lambda: tree.reroot("0"),
            lambda: pickle.dumps(tree),
        ):
            try:
                call()
            except (tq.TriquartError, MemoryError) as error:
                print(isinstance(error, MemoryError) or "memory" in str(error))
        print(tq.triplet_distance("((a,b),c);", "((a,c),b);"))
        """
    )
    assert printed.split() == ["True"] * 10 + ["1"]


def test_a_small_comparison_loads_no_heavy_library():
    printed = python(
        """
        import sys
        tq.quartet_distance(*ladders(10))
        print(*{"numpy", "Bio", "matplotlib", "tqdm", "pandas"} & set(sys.modules))
        """
    )
    assert printed.split() == []
