"""The trees of other libraries. None of them is imported: they are known by their attributes."""

from __future__ import annotations

import sys
from array import array
from collections.abc import Callable, Iterable, Sequence
from itertools import chain, repeat
from math import nan
from operator import attrgetter
from typing import Any

from .. import _native
from .._errors import TriquartError


def converter(source: object) -> Callable[[Any], _native.Tree] | None:
    """The function that converts `source`, if it is a tree or node of a library that we know."""
    if hasattr(source, "clades") or hasattr(getattr(source, "root", None), "clades"):
        return from_biopython
    if hasattr(source, "seed_node") or hasattr(source, "child_nodes"):
        return _from_dendropy
    if hasattr(source, "children") and hasattr(source, "dist"):
        return _from_ete
    return None


def from_biopython(source: Any) -> _native.Tree:
    """From a Bio.Phylo tree or clade. Its `rooted` is False for all Newick, so only True counts."""
    is_tree = not hasattr(source, "clades")
    root = source.root if is_tree else source
    nodes, parents = _walk(root, attrgetter("clades"))
    if hasattr(root, "taxonomies"):
        names = [_phyloxml_name(node) for node in nodes]
        supports = [(getattr(n, "confidences", None) or [None])[0] for n in nodes]
        supports = [getattr(support, "value", None) for support in supports]
    else:
        names = [node.name or "" for node in nodes]
        supports = [node.confidence for node in nodes]
    # Biopython's NEXUS reader leaves quotes on names. It names its trees; the Newick reader not.
    from_nexus = type(root).__module__ == "Bio.Phylo.Newick" and (not is_tree or source.name)
    if from_nexus:
        names = [_unquoted(str(name)) for name in names]
    lengths = [node.branch_length for node in nodes]
    rooted = True if is_tree and source.rooted else None
    return build(parents, names, lengths, supports, rooted, source.name if is_tree else "")


def to_biopython(tree: _native.Tree) -> Any:
    """A Bio.Phylo tree."""
    from Bio.Phylo.BaseTree import Clade, Tree

    parents, labels, lengths, supports = tree.arrays()
    clades: list[Any] = []
    for parent, label, length, support in zip(
        _unpack("q", parents), labels, _unpack("d", lengths), _unpack("d", supports), strict=True
    ):
        length, support = (None if value != value else value for value in (length, support))
        clades.append(Clade(length, label or None, confidence=support))
        if parent >= 0:
            clades[parent].clades.append(clades[-1])
    for clade in clades:
        # Biopython would write a label that is just the support twice.
        if clade.clades and clade.name and _is_number(clade.name, clade.confidence):
            clade.name = None
    result = Tree(rooted=not tree.looks_unrooted(), name=tree.title or None)
    result.root = clades[0]
    return result


def build(
    parents: bytes,
    labels: Sequence[object],
    lengths: Sequence[float | None] = (),
    supports: Sequence[float | None] = (),
    rooted: bool | None = None,
    title: object = "",
) -> _native.Tree:
    """A tree from packed parents, and a label for each node or each leaf."""
    rest = (_pack_numbers(lengths), _pack_numbers(supports), rooted, str(title or ""))
    try:
        return _native.Tree(parents, labels, *rest)  # type: ignore[arg-type]
    except TypeError:
        return _native.Tree(parents, [label_text(label) for label in labels], *rest)


def label_text(label: object) -> str:
    """A name of any type, as text."""
    if isinstance(label, bytes):
        return label.decode()
    return "" if label is None else str(label)


def _from_dendropy(source: Any) -> _native.Tree:
    nodes, parents = _walk(getattr(source, "seed_node", source), lambda node: node.child_nodes())
    names = [node.label if node.taxon is None else node.taxon.label for node in nodes]
    lengths = [node.edge.length for node in nodes]
    supports = [_dendropy_support(node) for node in nodes]
    rooted = getattr(source, "is_rooted", None)
    title = source.label if hasattr(source, "seed_node") else ""
    return build(parents, names, lengths, supports, rooted, title)


def _dendropy_support(node: Any) -> float | None:
    # Asking for the annotations of a node that has none would create them.
    notes = {note.name: note.value for note in node.annotations} if node.has_annotations else {}
    values = (notes.get(key) for key in ("support", "posterior", "prob", "bootstrap"))
    return next((float(value) for value in values if _is_number(value)), None)  # type: ignore[arg-type]


def _from_ete(source: Any) -> _native.Tree:
    nodes, parents = _walk(source, attrgetter("children"))
    supports = [node.support if node.children else None for node in nodes]
    return build(parents, [node.name for node in nodes], [node.dist for node in nodes], supports)


def _walk(root: Any, children_of: Callable[[Any], Sequence[Any]]) -> tuple[list[Any], bytes]:
    """The nodes level by level, and their packed parents."""
    nodes, degrees, check_at = [root], [], 1 << 22
    for node in nodes:
        children = children_of(node)
        degrees.append(len(children))
        if children:
            nodes += children
            # A shared node repeats a leaf name and is caught later; a cycle would never end.
            if len(nodes) > check_at:
                check_at *= 2
                if len(set(map(id, nodes))) < len(nodes):
                    raise TriquartError("the nodes make no tree: one lies on a cycle or is shared")
    parents = chain([-1], chain.from_iterable(map(repeat, range(len(nodes)), degrees)))
    return nodes, _pack("q", parents)


def _phyloxml_name(clade: Any) -> Any:
    """In phyloXML a leaf may have only a taxonomy or a sequence to be known by."""
    if clade.name or clade.clades:
        return clade.name
    taxa = (x for t in clade.taxonomies for x in (t.scientific_name, t.code, *t.common_names))
    sequences = (x for s in clade.sequences for x in (s.name, s.symbol))
    return next(filter(None, chain(taxa, sequences)), None)


def _unquoted(name: str) -> str:
    inside = name[1:-1]
    is_quoted = len(name) > 2 and name[0] == name[-1] == "'" and "'" not in inside.replace("''", "")
    return inside.replace("''", "'") if is_quoted else name


def _is_number(text: Any, equal_to: float | None = None) -> bool:
    try:
        return equal_to in (None, float(text))
    except (TypeError, ValueError):
        return False


def _pack_numbers(values: Sequence[float | None]) -> bytes:
    if values.count(None) == len(values):
        return b""
    try:
        return _pack("d", [nan if value is None else value for value in values])
    except TypeError:
        return _pack("d", [float(value) if _is_number(value) else nan for value in values])  # type: ignore[arg-type]


def _pack(code: str, values: Iterable[Any]) -> bytes:
    packed = array(code, values)
    if sys.byteorder == "big":
        packed.byteswap()
    return packed.tobytes()


def _unpack(code: str, data: bytes) -> Sequence[Any]:
    values = array(code, data)
    if sys.byteorder == "big":
        values.byteswap()
    return values
