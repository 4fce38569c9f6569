"""Writes species.tre and genes.tre beside itself: an invented history of 40 kinds of tree.

Genes coalesce inside the species tree, each lacks some species, and `medlar` is often mislabelled.
"""

from __future__ import annotations

import random
from pathlib import Path

NAMES = """alder almond apple ash aspen beech birch box cedar cherry chestnut cypress elder elm fig
fir hawthorn hazel holly hornbeam juniper larch laurel lime maple medlar myrtle oak olive pear pine
plane plum poplar quince rowan spruce walnut willow yew"""
GENES = 100
rng = random.Random(8)


def simulate(species: list[str]) -> tuple[str, list[list[str]]]:
    """A clade, and for each gene the lineages that leave the top of its branch."""
    if len(species) == 1:
        return species[0], [species * (rng.random() < 0.9) for _ in range(GENES)]
    cut = rng.randint(1, len(species) - 1)
    (left, lefts), (right, rights) = simulate(species[:cut]), simulate(species[cut:])
    length = 100 if len(species) == len(NAMES.split()) else rng.expovariate(0.7)
    return f"({left},{right})", [
        coalesce(a + b, length) for a, b in zip(lefts, rights, strict=True)
    ]


def coalesce(lineages: list[str], time: float) -> list[str]:
    """Each pair joins at rate 1."""
    while (k := len(lineages)) > 1 and (time := time - rng.expovariate(k * (k - 1) / 2)) > 0:
        rng.shuffle(lineages)
        lineages.append(f"({lineages.pop()},{lineages.pop()})")
    return lineages


def mislabelled(gene: str) -> str:
    """Exchanges medlar with some other species, in every other gene."""
    other = rng.choice(NAMES.split())
    if rng.random() > 0.5 or any(other in name for name in NAMES.split() if name != other):
        return gene
    return "medlar".join(part.replace("medlar", other) for part in gene.split(other))


if __name__ == "__main__":
    tree, genes = simulate(rng.sample(NAMES.split(), len(NAMES.split())))
    Path(__file__).with_name("species.tre").write_text(tree + ";\n")
    Path(__file__).with_name("genes.tre").write_text(
        "".join(mislabelled(g) + ";\n" for [g] in genes)
    )
