"""`triquart triplet` and `triquart quartet`."""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from functools import partial
from itertools import chain

from .. import _native
from .._counts import FIELDS, Counts, ratio
from .._errors import TriquartError, placed
from .._many import Job, prepare
from .._progress import progress_bar
from . import arguments, output
from .arguments import Input

HEADER = ("first", "second", "leaves", "distance", "normalized", "total", *FIELDS)
# Pairs are compared and written this many at a time, so memory does not grow with their number.
PAIRS_AT_ONCE = 1 << 18

# The two trees' labels, the leaves compared, and the counts.
Result = tuple[str, str, "int | None", Counts]


def add_commands(commands: arguments.Commands) -> None:
    """Add both subcommands."""
    for kind in ("triplet", "quartet"):
        summary = f"the {kind} distance of each tree in A to each tree in B"
        parser = arguments.add_command(commands, kind, summary, partial(run, kind))
        for name in "AB":
            parser.add_argument(name, help="a file of one or more trees, or - for standard input")
        parser.add_argument("--paired", action="store_true", help="first with first, and so on")
        parser.add_argument("--sum", action="store_true", help="add all pairs up into one row")
        parser.add_argument("--format", choices=("tsv", "json", "tqdist"), default="tsv")
        methods = [m for m in arguments.TREE_METHODS if kind == "quartet" or m != "centres"]
        arguments.add_comparison_flags(parser, methods)
        arguments.add_tree_flags(parser)


def run(kind: str, args: argparse.Namespace) -> None:
    """Compare, and write a row for each pair."""
    first, second = arguments.load_trees([args.A, args.B], args)
    if args.paired and len(first.trees) != len(second.trees):
        raise TriquartError(
            f"--paired needs equal numbers of trees: {first.name} has {len(first.trees)}, "
            f"and {second.name} has {len(second.trees)}"
        )
    words = (kind, args.leaves, args.method)
    job = prepare(first.trees + second.trees, first.places + second.places, words, args.threads)
    results = _results(job, first, second, args.paired)
    # Any fault shows by the first result, and so before the header.
    results = iter([_sum(results, first, second)]) if args.sum else chain([next(results)], results)
    if args.format == "tqdist":
        with output.text_output(args.output) as out:
            out.writelines(_tqdist_line(leaves, counts) for _, _, leaves, counts in results)
    else:
        rows = ((*start, c.distance, c.normalized, c.total, *c) for *start, c in results)
        output.write_table(args.output, args.format, HEADER, rows)


def _results(job: Job, first: Input, second: Input, paired: bool) -> Iterator[Result]:
    labels, n, m = first.labels + second.labels, len(first.trees), len(second.trees)
    if n == m == 1:
        with placed(" and ".join(job.places)):
            leaves, counts = _native.compare(job.cores[0], job.cores[1], job.words, job.threads)
        yield labels[0], labels[1], leaves, Counts(*counts)
        return
    step, total = (n, n) if paired else (max(PAIRS_AT_ONCE // m, 1), n * m)
    if step < n:
        _native.originals(job)
    with progress_bar(None, " pairs") as report:
        for start in range(0, n, step):
            rows = range(start, min(start + step, n))
            pairs = [(i, n + j) for i in rows for j in ([i] if paired else range(m))]

            def overall(
                done: int, of: int, before: int = start * m, size: int = len(pairs)
            ) -> None:
                if report:
                    report(before + size * done // (of or 1), total)

            found = _native.compare_pairs(job, pairs, overall)
            for (i, j), (leaves, counts) in zip(pairs, found, strict=True):
                yield labels[i], labels[j], leaves, Counts(*counts)


def _sum(results: Iterator[Result], first: Input, second: Input) -> Result:
    """The sum has a number of leaves only if all pairs have the same."""
    total, sizes = Counts(), set()
    for _, _, leaves, counts in results:
        total += counts
        sizes.add(leaves)
    return first.name, second.name, sizes.pop() if len(sizes) == 1 else None, total


def _tqdist_line(leaves: int | None, counts: Counts) -> str:
    cells = [output.cell(leaves), str(counts.total)]
    for count in (counts.distance, counts.agree, counts.unresolved):
        cells += [str(count), f"{ratio(count, counts.total):g}"]
    return "\t".join(cells) + "\n"
