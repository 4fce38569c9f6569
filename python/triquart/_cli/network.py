"""`triquart network`."""

from __future__ import annotations

import argparse
from itertools import product

from .._errors import TriquartError
from .._network import Network, read_networks
from .._network_compare import compare_pairs, warn_if_unrooted
from .._progress import progress_bar
from . import arguments, output

METHODS = ("auto", "blocks", "whole")
COLUMNS = ("distance", "normalized", "shared", "only_first", "only_second")


def add_commands(commands: arguments.Commands) -> None:
    """Add the subcommand."""
    summary = "the triplet distance from each rooted network of A to each of B"
    parser = arguments.add_command(commands, "network", summary, _run)
    formats = "extended Newick, NEXUS, an edge list or trees; - is standard input"
    parser.add_argument("first", metavar="A", help=formats)
    parser.add_argument("second", metavar="B", help="the same")
    parser.add_argument(
        "--paired", action="store_true", help="compare only networks at the same place in A and B"
    )
    parser.add_argument("--format", choices=("tsv", "json"), default="tsv", help="default: tsv")
    arguments.add_comparison_flags(parser, METHODS)
    arguments.add_burnin_flag(parser)


def load_networks(path: str, burnin: float) -> dict[str, Network]:
    """The networks of a file that --burnin leaves, by what the output calls them."""
    name, networks = arguments.display_name(path), read_networks(arguments.source(path))
    numbers = arguments.after_burnin(name, len(networks), burnin)
    return dict(zip(arguments.numbered(name, numbers), networks[numbers.start - 1 :], strict=True))


def _run(args: argparse.Namespace) -> None:
    first = load_networks(args.first, args.burnin)
    second = {} if args.second == args.first else load_networks(args.second, args.burnin)
    names, networks = [*first, *second], [*first.values(), *second.values()]
    ours = range(len(first))
    theirs = range(len(first), len(names)) if second else ours
    if args.paired and len(ours) != len(theirs):
        raise TriquartError(
            f"--paired needs as many networks in each file, and there are {len(ours)} and "
            f"{len(theirs)}"
        )
    pairs = zip(ours, theirs, strict=True) if args.paired else product(ours, theirs)
    total = len(ours) * (1 if args.paired else len(theirs))
    options = {"leaves": args.leaves, "method": args.method, "threads": args.threads}
    with progress_bar(total > 1 and arguments.shows_progress(), "pair") as report:
        results = list(compare_pairs(networks, names, pairs, total, report=report, **options))
    warn_if_unrooted(zip(names, networks, strict=True))
    rows = (
        (names[i], names[j], counts.n_leaves, *(getattr(counts, column) for column in COLUMNS))
        for i, j, counts in results
    )
    output.write_table(args.output, args.format, ("first", "second", "leaves", *COLUMNS), rows)
