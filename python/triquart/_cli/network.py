"""`triquart network`."""

from __future__ import annotations

import argparse
from itertools import chain, product
from typing import Any, NamedTuple, cast

from .._errors import TriquartError
from .._network import Network, read_networks
from .._network_batch import Batch
from .._network_compare import warn_if_unrooted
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


class Input(NamedTuple):
    """The networks of one file, and what the output and the messages call them."""

    networks: list[Network]
    labels: list[str]
    places: list[str]


def load_networks(path: str, burnin: float) -> Input:
    """The networks of a file that --burnin leaves. They are labelled as trees are."""
    name, networks = arguments.display_name(path), read_networks(arguments.source(path))
    numbers = arguments.after_burnin(name, len(networks), burnin)
    kept = networks[numbers.start - 1 :]
    labels = arguments.Input(name, cast("list[Any]", kept), numbers).labels
    return Input(kept, labels, arguments.numbered(name, numbers))


def _run(args: argparse.Namespace) -> None:
    inputs = [load_networks(path, args.burnin) for path in dict.fromkeys([args.first, args.second])]
    networks, labels, places = (list(chain(*lists)) for lists in zip(*inputs, strict=True))
    ours = range(len(inputs[0].networks))
    theirs = range(len(networks) - len(inputs[-1].networks), len(networks))
    if args.paired and len(ours) != len(theirs):
        raise TriquartError(
            f"--paired needs equal numbers of networks, and there are {len(ours)} and {len(theirs)}"
        )
    pairs = list(zip(ours, theirs, strict=True) if args.paired else product(ours, theirs))
    with progress_bar(None if len(pairs) > 1 else False, " pairs") as report:
        words = (args.leaves, args.method)
        results = Batch(networks, places, len(pairs), words, args.threads, report).counts(pairs)
    warn_if_unrooted(zip(places, networks, strict=True))
    rows = (
        (labels[i], labels[j], counts.n_leaves, *(getattr(counts, column) for column in COLUMNS))
        for (i, j), counts in zip(pairs, results, strict=True)
    )
    output.write_table(args.output, args.format, ("first", "second", "leaves", *COLUMNS), rows)
