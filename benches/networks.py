"""The triplet distance between networks, against `second` of ntd (Mampentzidis 2019).

python benches/networks.py [--ntd PATH] [--network FILE FILE]
"""

from __future__ import annotations

import argparse
import os
import random
from pathlib import Path

import triquart as tq
from harness import (
    TRIQUART,
    Run,
    best_of,
    duration,
    executable,
    header,
    row,
    run,
    same_answer,
    scratch,
)

Edges = list[tuple[int, int]]


def random_edges(n: int, added: int, seed: int, subdivide: bool = False) -> Edges:
    """The random model of the thesis (section 3.4, p = 0): leaves are 0..n-1, and the root is n.

    A uniform binary tree gets `added` edges, each from an inner node to a deeper one. With
    `subdivide` both ends are new nodes, so the network stays binary, with `added` reticulations.
    """
    rng = random.Random(seed)
    # Remy's algorithm: each leaf joins on a random edge, or above the root.
    parents = {0: -1}
    nodes = [0]
    for leaf in range(1, n):
        below, joint = rng.choice(nodes), n + leaf - 1
        parents.update({joint: parents[below], below: joint, leaf: joint})
        nodes += (leaf, joint)
    depths = {-1: 0}
    for node in nodes:
        path = []
        while node not in depths:
            path.append(node)
            node = parents[node]
        depths.update((lower, depths[node] + i) for i, lower in enumerate(reversed(path), 1))
    root = next(node for node in nodes if parents[node] == -1)
    ends = [node for node in nodes if (node != root if subdivide else node >= n)]
    extra: set[tuple[int, int]] = set()
    while len(extra) < added:
        upper, lower = rng.choice(ends), rng.choice(ends)
        if depths[upper] >= depths[lower] or parents[lower] == upper:
            continue
        if subdivide:
            for end in (upper, lower):
                middle = len(parents)
                parents.update({middle: parents[end], end: middle})
            upper, lower = parents[upper], parents[lower]
        extra.add((upper, lower))
    swap = {root: n, n: root}
    edges = [(parent, node) for node, parent in parents.items() if parent >= 0] + sorted(extra)
    return [(swap.get(parent, parent), swap.get(child, child)) for parent, child in edges]


def newick_file(edges: Edges, name: str) -> Path:
    path = scratch() / f"network-{name}.enwk"
    path.write_text("[&R] " + tq.Network(edges).to_newick().removeprefix("[&R] ") + "\n")
    return path


def adjacency_file(edges: Edges, name: str) -> Path:
    """The number of nodes, then a line for each with its children."""
    lines = [[node] for node in range(max(map(max, edges)) + 1)]
    for parent, child in edges:
        lines[parent].append(child)
    path = scratch() / f"network-{name}.txt"
    path.write_text("\n".join([str(len(lines)), *(" ".join(map(str, x)) for x in lines)]) + "\n")
    return path


def command(files: list[Path], *flags: str, rounds: int = 3) -> tuple[Run, int]:
    """A run of the whole command, and its distance."""
    done = run([TRIQUART, "network", *files, *flags], rounds)
    columns, values = (line.split("\t") for line in done.output.splitlines()[:2])
    return done, int(values[columns.index("distance")])


def against_peer(ntd: str) -> None:
    header("leaves", "added edges", "ntd", "command", "ratio", "in memory, 1 thread", "ratio")
    for n, added in ((500, 10), (500, 50)):
        pair = [random_edges(n, added, seed) for seed in (1, 2)]
        files = [newick_file(edges, str(i)) for i, edges in enumerate(pair)]
        ours, distance = command(files)
        seconds, _ = in_memory(files, "auto")
        peer = run([ntd, *(adjacency_file(e, str(i)) for i, e in enumerate(pair))], deep_stack=True)
        same_answer(f"{n} leaves, {added} edges", distance, int(peer.output.split()[0]))
        ratios = [f"{peer.seconds / time:,.0f}x" for time in (ours.seconds, seconds)]
        row(n, added, cost(peer), cost(ours), ratios[0], duration(seconds), ratios[1])


def in_memory(files: list[Path], method: str) -> tuple[float, int]:
    first, second = map(tq.Network, files)
    return best_of(3, lambda: tq.network_triplet_distance(first, second, method=method, threads=1))


def cost(done: Run) -> str:
    return f"{duration(done.seconds)}, {done.megabytes:,.0f} MB"


def methods(published: list[Path] | None) -> None:
    header("networks", "levels", "auto", "blocks", "whole")
    for n, added in ((30, 3), (100, 10), (500, 10), (500, 50), (500, 500)):
        files = [newick_file(random_edges(n, added, seed), str(seed)) for seed in (1, 2)]
        by_method(f"{n} leaves, {added} added edges", files)
    if published:
        by_method(published[0].name, published)


def by_method(work: str, files: list[Path]) -> None:
    times, distances = zip(*(in_memory(files, m) for m in ("auto", "blocks", "whole")), strict=True)
    same_answer(work, distances[:2], distances[1:])
    row(work, ", ".join(str(tq.Network(file).level) for file in files), *map(duration, times))


def large() -> None:
    header("leaves", "reticulations", "model", "1 thread", "all threads")
    for n, added, subdivide in ((10_000, 20, False), (10_000, 20, True), (10_000, 200, True)):
        files = [newick_file(random_edges(n, added, seed, subdivide), str(seed)) for seed in (1, 2)]
        (one, distance), (every, again) = (
            command(files, *flags, rounds=1) for flags in (["--threads", "1"], [])
        )
        same_answer(f"{n} leaves on all threads", again, distance)
        found = ", ".join(str(tq.Network(file).n_reticulations) for file in files)
        row(f"{n:,}", found, "binary" if subdivide else "thesis", cost(one), cost(every))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--ntd", type=executable, help="ntd's `second`; it needs about 17 GB")
    parser.add_argument("--network", type=Path, nargs=2, help="a further pair, for each method")
    args = parser.parse_args()
    methods(args.network)
    large()
    if args.ntd and os.path.exists(args.ntd):
        against_peer(args.ntd)
    else:
        print("\nntd is absent (--ntd), so the comparison with it is skipped.")


if __name__ == "__main__":
    main()
