"""The flags that subcommands share, and loading trees as the flags say."""

from __future__ import annotations

import argparse
import math
import os
import sys
from collections.abc import Callable, Sequence
from typing import IO, NamedTuple, TypeAlias

from .._errors import TriquartError, placed
from .._input.streams import NamedPath
from .._tree import Tree, iter_trees, share_of

Commands: TypeAlias = "argparse._SubParsersAction[argparse.ArgumentParser]"

TREE_METHODS = ("auto", "scan", "table", "hdt", "centres")
# Two files larger than this are read at the same time.
LARGE_FILE_BYTES = 200_000


class Input(NamedTuple):
    """The trees of one file, and their numbers in it."""

    name: str
    trees: list[Tree]
    numbers: range

    @property
    def labels(self) -> list[str]:
        """What the output calls the trees: their own names, if several have distinct ones."""
        names = [tree.name or "" for tree in self.trees]
        is_named = len(names) > 1 and all(names) and len(set(names)) == len(names)
        return names if is_named else numbered(self.name, self.numbers)

    @property
    def places(self) -> list[str]:
        """What messages call the trees."""
        if self.numbers == range(1, 2):
            return [self.name]
        return [f"tree {number} of {self.name}" for number in self.numbers]


def numbered(name: str, numbers: range) -> list[str]:
    """What the output calls the items of the file `name`."""
    return [name] if numbers == range(1, 2) else [f"{name}:{number}" for number in numbers]


def add_command(
    commands: Commands, name: str, summary: str, run: Callable[[argparse.Namespace], None]
) -> argparse.ArgumentParser:
    """A subcommand with --output and --threads."""
    # An abbreviation that works today would break with the next flag.
    parser = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
    parser.set_defaults(run=run)
    parser.add_argument("-o", "--output", metavar="FILE", help="write here, whole or not at all")
    parser.add_argument("--threads", type=positive, metavar="N", help="default: all cores")
    return parser


def add_comparison_flags(parser: argparse.ArgumentParser, methods: Sequence[str]) -> None:
    """--leaves and --method."""
    parser.add_argument(
        "--leaves",
        choices=("same", "shared"),
        default="same",
        help="refuse different leaf sets (default), or compare on the leaves in common",
    )
    parser.add_argument(
        "--method", choices=methods, default="auto", help="all give the same counts"
    )


def add_burnin_flag(parser: argparse.ArgumentParser) -> None:
    """--burnin."""
    parser.add_argument(
        "--burnin",
        type=_burnin,
        default=0,
        metavar="N",
        help="drop the start of each file with several trees: a number, a share (0.25) or 25%%",
    )


def add_tree_flags(parser: argparse.ArgumentParser) -> None:
    """The flags that `load_trees` obeys."""
    add_burnin_flag(parser)
    parser.add_argument(
        "--outgroup",
        action="append",
        metavar="NAMES",
        help="root each tree on these leaves; separate them by commas, or repeat the flag",
    )
    for what in ("support", "length"):
        parser.add_argument(
            f"--collapse-{what}",
            type=float,
            metavar="MAX",
            help=f"remove inner branches of at most this {what}",
        )


def positive(text: str) -> int:
    """An argument that counts something."""
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"expected a whole number from 1 up, not {text!r}")
    return int(text)


def _burnin(text: str) -> float:
    try:
        value = float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    except ValueError:
        value = math.nan
    if not (0 <= value < 1 or (value >= 1 and text.isdecimal())):
        raise argparse.ArgumentTypeError(f"expected a number of trees, 0.25 or 25%, not {text!r}")
    return value


def source(path: str) -> NamedPath | IO[bytes]:
    """The file that an argument names; `-` is standard input."""
    return sys.stdin.buffer if path == "-" else NamedPath(path)


def display_name(path: str) -> str:
    """What messages and output call the file."""
    return "stdin" if path == "-" else path


def after_burnin(name: str, count: int, burnin: float) -> range:
    """The numbers, from 1, of the items that stay. A file with only one keeps it."""
    dropped = 0 if count == 1 else share_of(count, burnin) if burnin < 1 else int(burnin)
    if dropped >= count:
        raise TriquartError(f"{name}: --burnin drops all of its {count} trees")
    return range(dropped + 1, count + 1)


def load_trees(paths: Sequence[str], args: argparse.Namespace) -> list[Input]:
    """The trees of each file, after --burnin, --collapse-* and --outgroup."""
    distinct = list(dict.fromkeys(paths))
    if len(distinct) == 2 and args.threads != 1 and all(map(_is_large, distinct)):
        inputs = _at_once(lambda: _load(distinct[0], args), lambda: _load(distinct[1], args))
    else:
        inputs = [_load(path, args) for path in distinct]
    return [inputs[distinct.index(path)] for path in paths]


def _is_large(path: str) -> bool:
    return os.path.isfile(path) and os.path.getsize(path) > LARGE_FILE_BYTES


def _at_once(first: Callable[[], Input], second: Callable[[], Input]) -> list[Input]:
    """The thread is a daemon, unlike those of an executor, so that an error need not wait."""
    import threading

    outcome: list[Input | Exception] = []

    def load_second() -> None:
        try:
            outcome.append(second())
        except Exception as error:
            outcome.append(error)

    thread = threading.Thread(target=load_second, daemon=True)
    thread.start()
    loaded = first()
    thread.join()
    if isinstance(outcome[0], Exception):
        raise outcome[0]
    return [loaded, outcome[0]]


def _load(path: str, args: argparse.Namespace) -> Input:
    return prepared(display_name(path), list(iter_trees(source(path))), args)


def prepared(name: str, trees: list[Tree], args: argparse.Namespace) -> Input:
    """The `trees` of the file `name`, as `load_trees` gives them."""
    numbers = after_burnin(name, len(trees), args.burnin)
    trees = trees[numbers.start - 1 :]
    collapses = args.collapse_support is not None or args.collapse_length is not None
    for index, number in enumerate(numbers if collapses or args.outgroup else ()):
        with placed(f"{name}: tree {number}"):
            if collapses:
                trees[index] = trees[index].collapse(
                    max_support=args.collapse_support, max_length=args.collapse_length
                )
            if args.outgroup:
                trees[index] = _rerooted(trees[index], args)
    return Input(name, trees, numbers)


def _rerooted(tree: Tree, args: argparse.Namespace) -> Tree:
    # A name may itself hold a comma.
    whole = set(tree.leaf_names) if any("," in names for names in args.outgroup) else set()
    lists = (
        [names] if names in whole else map(str.strip, names.split(",")) for names in args.outgroup
    )
    outgroup = [name for names in lists for name in names]
    return tree.reroot(outgroup, leaves=getattr(args, "leaves", "shared"))
