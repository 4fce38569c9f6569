"""What the benchmarks share: generated trees, timing, peers and the printed table."""

from __future__ import annotations

import os
import random
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple, TypeVar

Result = TypeVar("Result")

TRIQUART = str(Path(sys.executable).with_name("triquart"))


# A shared machine is slow for seconds on end, so rivals take turns, and each keeps its best time.
TURNS = 4
# A peer that takes longer than this has averaged over such spells, and gets one turn.
LONG_SECONDS = 20


class Run(NamedTuple):
    """One run of a command."""

    seconds: float
    megabytes: float
    output: str


def random_newick(shape: str, n: int, rng: random.Random, contract: float = 0.0) -> str:
    """A tree on the leaves 1..n, with each inner edge removed with probability `contract`.

    `shape` is "yule" (a uniform split at each node), "skewF" (the share F goes left, so skew0 is
    a ladder and skew0.5 balanced) or "degreeD" (balanced, with D children a node).
    """
    keys = [rng.random() for _ in range(n)]
    labels = sorted(range(n), key=keys.__getitem__)
    pieces: list[str] = []
    stack: list[int | str] = [n]
    while stack:
        size = stack.pop()
        if isinstance(size, str) or size == 1:
            pieces.append(size if isinstance(size, str) else str(labels.pop() + 1))
            continue
        if size == n or rng.random() >= contract:
            pieces.append("(")
            stack.append(")")
        first, *others = _child_sizes(shape, size, rng)
        stack.append(first)
        for other in others:
            stack += (",", other)
    return "".join(pieces) + ";\n"


def _child_sizes(shape: str, size: int, rng: random.Random) -> list[int]:
    if shape.startswith("degree"):
        degree = min(size, int(shape[len("degree") :]))
        return [(size + child) // degree for child in range(degree)]
    if shape == "yule":
        left = int(rng.random() * (size - 1)) + 1
    else:
        left = min(max(int(size * float(shape[len("skew") :])), 1), size - 1)
    return [left, size - left]


def tree_file(shape: str, n: int, seed: int, contract: float = 0.0, count: int = 1) -> Path:
    """A file of random trees, kept between runs in the system's temporary folder."""
    path = scratch() / f"{shape}-{n}-{contract}-{count}-{seed}.nwk"
    if not path.exists():
        rng = random.Random(seed)
        partial = path.with_suffix(f".{os.getpid()}")
        partial.write_text("".join(random_newick(shape, n, rng, contract) for _ in range(count)))
        partial.replace(path)
    return path


def scratch() -> Path:
    """The folder for generated inputs."""
    folder = Path(tempfile.gettempdir()) / f"triquart-benches-{os.getuid()}"
    folder.mkdir(exist_ok=True)
    return folder


def best_of(rounds: int, call: Callable[[], Result]) -> tuple[float, Result]:
    """The shortest time of `call` in seconds, and its result."""
    best = float("inf")
    for _ in range(rounds):
        start = time.perf_counter()
        result = call()
        best = min(best, time.perf_counter() - start)
    return best, result


# A child's peak memory starts at its parent's, so a small process stands between.
LAUNCHER = """
import os, sys, time
start = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawnp(sys.argv[2], sys.argv[2:], os.environ), 0)
with open(sys.argv[1], "w") as report:
    print(time.perf_counter() - start, usage.ru_maxrss, file=report)
sys.exit(status != 0)
"""


def run(command: Sequence[object], rounds: int = 1, deep_stack: bool = False) -> Run:
    """The fastest of some runs of `command`. Peers that recurse need a `deep_stack`."""

    def lift_stack_limit() -> None:
        hard = resource.getrlimit(resource.RLIMIT_STACK)[1]
        resource.setrlimit(resource.RLIMIT_STACK, (hard, hard))

    def once() -> Run:
        with tempfile.NamedTemporaryFile("r") as report:
            output = subprocess.run(
                [sys.executable, "-S", "-c", LAUNCHER, report.name, *map(str, command)],
                stdout=subprocess.PIPE,
                text=True,
                check=True,
                cwd=scratch(),
                preexec_fn=lift_stack_limit if deep_stack else None,
            ).stdout
            seconds, peak = map(float, report.read().split())
        return Run(seconds, peak / (1e6 if sys.platform == "darwin" else 1e6 / 1024), output)

    return min(once() for _ in range(rounds))


def executable(path: str) -> str:
    """An argument that names a peer; peers run in another folder."""
    return os.path.abspath(path)


def same_answer(work: str, ours: object, theirs: object) -> None:
    """A time means nothing beside a different answer."""
    if ours != theirs:
        sys.exit(f"{work}: triquart gives {ours}, and the peer gives {theirs}")


def header(*columns: str) -> None:
    """Start a Markdown table."""
    print()
    row(*columns)
    row(*["---"] * len(columns))


def row(*cells: object) -> None:
    """One row of a Markdown table."""
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def duration(seconds: float) -> str:
    """Three digits and a unit."""
    for unit, scale in (("µs", 1e-6), ("ms", 1e-3)):
        if seconds < 999.5 * scale:
            return f"{seconds / scale:.3g} {unit}"
    return f"{seconds:.3g} s"
