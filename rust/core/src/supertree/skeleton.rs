//! A tree as a few inner nodes, and the node that each leaf hangs from.

use super::input::Triplet;
use crate::names::Strings;
use crate::tree::Nodes;
use crate::{Control, NONE, Result, Tree};

/// Up to this many nodes, every [`Fork`] is looked up.
const TABULATED: usize = 64;

/// Where the paths from two nodes to the root meet.
#[derive(Clone, Copy)]
pub(super) struct Fork {
    pub meet: u32,
    /// The child of `meet` towards the first node; 0 if that node is `meet` itself.
    pub side: u32,
}

/// Inner nodes are in preorder, and each has two or more children.
///
/// Trees are built and changed as an *outline*: a list of parents in which the leaves come first,
/// then the inner nodes in any order. Nodes with fewer than two children drop out of it.
#[derive(Clone)]
pub(super) struct Skeleton {
    pub parents: Vec<u32>,
    /// Just past each node's last descendant.
    pub ends: Vec<u32>,
    pub degrees: Vec<u32>,
    /// The parent of each leaf.
    pub homes: Vec<u32>,
    /// Row `k` has, for each run of `2^k` nodes, the last of those with the highest parent: as
    /// that parent, above the node with its bits flipped, so that the least entry wins.
    highest: Vec<u64>,
    forks: Vec<Fork>,
}

impl Skeleton {
    pub fn star(n_leaves: usize) -> Self {
        let mut outline = vec![n_leaves as u32; n_leaves];
        outline.push(NONE);
        Self::new(n_leaves, &outline)
    }

    pub fn new(n_leaves: usize, outline: &[u32]) -> Self {
        let (of_leaves, of_inner) = outline.split_at(n_leaves);
        let inner = |node: u32| node as usize - n_leaves;
        let order = preorder(of_inner, n_leaves);
        let mut sizes = vec![0; of_inner.len()];
        of_leaves.iter().for_each(|&home| sizes[inner(home)] += 1);
        order[1..].iter().rev().for_each(|&node| sizes[inner(of_inner[node])] += sizes[node]);

        let (mut parents, mut nearest) = (vec![NONE], vec![0; of_inner.len()]);
        for &node in &order[1..] {
            let above = inner(of_inner[node]);
            nearest[node] = nearest[above];
            if (2..sizes[above]).contains(&sizes[node]) {
                nearest[node] = parents.len() as u32;
                parents.push(nearest[above]);
            }
        }
        Self::indexed(parents, of_leaves.iter().map(|&home| nearest[inner(home)]).collect())
    }

    fn indexed(parents: Vec<u32>, homes: Vec<u32>) -> Self {
        let count = parents.len();
        let mut degrees = vec![0; count];
        homes.iter().chain(&parents[1..]).for_each(|&parent| degrees[parent as usize] += 1);
        let mut ends: Vec<u32> = (1..=count as u32).collect();
        for (node, &parent) in parents.iter().enumerate().skip(1).rev() {
            ends[parent as usize] = ends[parent as usize].max(ends[node]);
        }
        let mut highest = Vec::with_capacity(count * (count.ilog2() as usize + 1));
        highest
            .extend(parents.iter().zip(0u32..).map(|(&p, v)| u64::from(p) << 32 | u64::from(!v)));
        for level in 0..count.ilog2() as usize {
            highest.extend_from_within(level * count..);
            let (halves, row) = highest[level * count..].split_at_mut(count);
            row.iter_mut().zip(&halves[1 << level..]).for_each(|(to, &x)| *to = x.min(*to));
        }
        let mut tree = Self { parents, ends, degrees, homes, highest, forks: Vec::new() };
        if count <= TABULATED {
            let pairs = (0..count as u32).flat_map(|a| (0..count as u32).map(move |b| (a, b)));
            tree.forks = pairs.map(|(a, b)| tree.find_fork(a, b)).collect();
        }
        tree
    }

    pub fn outline(&self) -> Vec<u32> {
        let shift = |&parent: &u32| parent.saturating_add(self.n_leaves() as u32);
        self.homes.iter().chain(&self.parents).map(shift).collect()
    }

    pub fn n_leaves(&self) -> usize {
        self.homes.len()
    }

    /// The number of inner nodes.
    pub fn size(&self) -> usize {
        self.parents.len()
    }

    /// Whether `node` is `top` or lies under it.
    #[inline]
    pub fn contains(&self, top: u32, node: u32) -> bool {
        node.wrapping_sub(top) < self.ends[top as usize] - top
    }

    /// The fork of the parents of two leaves.
    #[inline]
    pub fn fork(&self, x: u32, y: u32) -> Fork {
        let (a, b) = (self.homes[x as usize], self.homes[y as usize]);
        let known = self.forks.get(a as usize * self.size() + b as usize);
        known.copied().unwrap_or_else(|| self.find_fork(a, b))
    }

    #[inline]
    fn find_fork(&self, a: u32, b: u32) -> Fork {
        let meet = if a == b { a } else { (self.highest_after(a.min(b), a.max(b)) >> 32) as u32 };
        Fork { meet, side: if a == meet { 0 } else { !self.highest_after(meet, a) as u32 } }
    }

    /// Of the nodes after `first`, up to `last`: the child of their common ancestor towards `last`.
    #[inline]
    fn highest_after(&self, first: u32, last: u32) -> u64 {
        let level = (last - first).ilog2();
        let row = &self.highest[level as usize * self.size()..];
        row[first as usize + 1].min(row[last as usize + 1 - (1 << level)])
    }

    /// The weight of the triplets that the tree keeps.
    pub fn score(&self, triplets: &[Triplet], control: &Control) -> Result<u64> {
        let kept = |&Triplet { leaves: [x, y, z], weight }: &Triplet| {
            weight * u64::from(!self.contains(self.fork(x, y).meet, self.homes[z as usize]))
        };
        let of_batch =
            |batch: &[Triplet]| control.check().map(|()| batch.iter().map(kept).sum::<u64>());
        triplets.chunks(1 << 16).map(of_batch).sum()
    }

    /// The tree with only the `kept` inner nodes, which include the root.
    pub fn contracted(&self, kept: &[bool]) -> Self {
        let (mut parents, mut nearest) = (Vec::new(), Vec::with_capacity(self.size()));
        for (&parent, &kept) in self.parents.iter().zip(kept) {
            let above = nearest.get(parent as usize).copied().unwrap_or(NONE);
            nearest.push(if kept { parents.len() as u32 } else { above });
            parents.extend(kept.then_some(above));
        }
        Self::indexed(parents, self.homes.iter().map(|&home| nearest[home as usize]).collect())
    }

    /// The tree with `size` inner nodes. Each new one joins two children of a node that has more,
    /// which loses no triplet (Lemma 18).
    pub fn padded(&self, size: usize) -> Self {
        let n = self.n_leaves();
        let (mut outline, mut degrees) = (self.outline(), self.degrees.clone());
        let mut waiting = vec![NONE; self.size()];
        for child in (0..outline.len()).filter(|&child| child != n) {
            let parent = outline[child] as usize - n;
            if outline.len() == n + size || degrees[parent] == 2 {
                continue;
            }
            let mut joined = child as u32;
            if waiting[parent] != NONE {
                joined = outline.len() as u32;
                outline.push(outline[child]);
                (outline[child], outline[waiting[parent] as usize]) = (joined, joined);
                degrees[parent] -= 1;
            }
            waiting[parent] = joined;
        }
        Self::new(n, &outline)
    }

    pub fn to_tree(&self, names: &Strings) -> Result<Tree> {
        let signed = |parent: u32| if parent == NONE { -1 } else { i64::from(parent) };
        let parents = self.outline().into_iter().map(signed).collect();
        Nodes { parents, labels: names.clone(), rooted: Some(true), ..Nodes::default() }.into_tree()
    }
}

/// The inner nodes of an outline, counted from the first of them.
fn preorder(parents: &[u32], n_leaves: usize) -> Vec<usize> {
    let (mut first_child, mut next_sibling) =
        (vec![NONE; parents.len()], vec![NONE; parents.len()]);
    let mut pending = Vec::new();
    for (node, &parent) in parents.iter().enumerate().rev() {
        match first_child.get_mut(parent as usize - n_leaves) {
            Some(first) => next_sibling[node] = std::mem::replace(first, node as u32),
            None => pending.push(node),
        }
    }
    let mut order = Vec::with_capacity(parents.len());
    while let Some(node) = pending.pop() {
        order.push(node);
        let next = [next_sibling[node], first_child[node]];
        pending.extend(next.into_iter().filter(|&x| x != NONE).map(|x| x as usize));
    }
    order
}
