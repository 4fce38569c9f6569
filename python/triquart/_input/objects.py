"""The trees of other libraries. None of them is imported: they are known by their attributes."""

from __future__ import annotations

import struct
from collections.abc import Callable
from itertools import chain
from operator import attrgetter, methodcaller

from .. import _native
from .streams import decoded

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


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
    root, title = (source.root, source.name) if is_tree else (source, None)
    name: str | Callable[[Any], object] = "name"
    support: str | Callable[[Any], object] = "confidence"
    if hasattr(root, "taxonomies"):
        name, support = _phyloxml_name, _phyloxml_support
    elif type(root).__module__ == "Bio.Phylo.Newick" and (title or not is_tree):
        # Biopython's NEXUS reader leaves quotes on names. It names its trees; the Newick one not.
        name = _unquoted_name
    rooted = True if is_tree and source.rooted else None
    getters = ("clades", name, "branch_length", support)
    return _native.Tree.from_objects(root, getters, rooted, str(title or ""))


def to_biopython(tree: _native.Tree) -> Any:
    """A Bio.Phylo tree."""
    from Bio.Phylo.BaseTree import Clade, Tree

    parents, labels, *numbers = tree.arrays()
    lengths, supports = (
        [None if value != value else value for (value,) in struct.iter_unpack("<d", packed)]
        for packed in numbers
    )
    clades = list(map(Clade, lengths, labels, [None] * len(labels), supports))
    for clade, (parent,) in zip(clades[1:], struct.iter_unpack("<q", parents[8:]), strict=True):
        clades[parent].clades.append(clade)
    for clade in clades:
        # Biopython would write a label that is just the support twice.
        if not clade.name or (clade.clades and _states(clade.name, clade.confidence)):
            clade.name = None
    result = Tree(rooted=not tree.looks_unrooted(), name=tree.title or None)
    result.root = clades[0]
    return result


def label_text(label: object) -> str:
    """A name of any type, as text."""
    if isinstance(label, bytes):
        return decoded(label)
    return "" if label is None else str(label)


def _from_dendropy(source: Any) -> _native.Tree:
    def name(node: Any) -> object:
        return node.label if node.taxon is None else node.taxon.label

    def support(node: Any) -> object:
        # Asking for the annotations of a node that has none would create them.
        notes = node.annotations if node.has_annotations else ()
        keys = ("support", "posterior", "prob", "bootstrap")
        return next((note.value for note in notes if note.name in keys), None)

    getters = (methodcaller("child_nodes"), name, attrgetter("edge.length"), support)
    if not hasattr(source, "seed_node"):
        return _native.Tree.from_objects(source, getters, None, "")
    return _native.Tree.from_objects(
        source.seed_node, getters, source.is_rooted, source.label or ""
    )


def _from_ete(source: Any) -> _native.Tree:
    def support(node: Any) -> object:
        return node.support if node.children else None

    return _native.Tree.from_objects(source, ("children", "name", "dist", support), None, "")


def _phyloxml_name(clade: Any) -> object:
    """In phyloXML a leaf may have only a taxonomy or a sequence to be known by."""
    if clade.name or clade.clades:
        return clade.name
    taxa = (x for t in clade.taxonomies for x in (t.scientific_name, t.code, *t.common_names))
    sequences = (x for s in clade.sequences for x in (s.name, s.symbol))
    return next(filter(None, chain(taxa, sequences)), None)


def _phyloxml_support(clade: Any) -> object:
    """Its `confidence` fails where there are several."""
    return next((float(confidence) for confidence in getattr(clade, "confidences", ())), None)


def _unquoted_name(clade: Any) -> object:
    name = clade.name
    if not (isinstance(name, str) and len(name) > 2 and name[0] == name[-1] == "'"):
        return name
    return name if "'" in name[1:-1].replace("''", "") else name[1:-1].replace("''", "'")


def _states(label: str, support: float | None) -> bool:
    try:
        return float(label) == support
    except ValueError:
        return False
