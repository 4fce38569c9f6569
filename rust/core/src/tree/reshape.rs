//! New shapes from old, as the engines need them: rerooted, restricted and reordered.

use std::hint::select_unpredictable as select;
use std::ops::Range;

use super::{Clade, Shape, inner_children};
use crate::NONE;

impl Shape {
    /// The same unrooted tree with two children at the root, if it has three.
    pub(crate) fn with_binary_root(&self) -> Option<Self> {
        let root = *self.clades.first().filter(|_| !self.is_binary())?;
        let inner = self.clades.iter().filter(|clade| clade.parent == 0);
        if root.size() - inner.map(|child| child.size() - 1).sum::<u32>() != 3 {
            return None;
        }
        // A new clade, right after the first child's subtree, holds the other two children.
        let lo = self.first_child_end(0);
        let at = self.clades.partition_point(|clade| clade.lo < lo);
        let shifted = |clade: &Clade| Clade { parent: (clade.parent + 1).max(at as u32), ..*clade };
        let mut clades = self.clades[..at].to_vec();
        clades.push(Clade { lo, hi: root.hi, parent: 0 });
        clades.extend(self.clades[at..].iter().map(shifted));
        Some(Self { n_leaves: self.n_leaves, clades })
    }

    /// The tree that hangs from `leaf`, without it. The others are numbered from `leaf + 1` round.
    pub(crate) fn hanging_from(&self, leaf: u32) -> Self {
        let n = self.n_leaves;
        let (earlier, later) = self.clades.split_at(self.clades.partition_point(|c| c.lo <= leaf));
        // What was outside an ancestor becomes a clade.
        let ancestors = earlier.iter().rev().filter(|clade| clade.hi > leaf);
        let mut outsides = ancestors.map(|c| (c.hi - leaf - 1, c.lo + n - leaf - 1)).peekable();
        let mut ranges = Vec::with_capacity(self.clades.len() + 1);
        ranges.push((0, n - 1));
        for clade in later {
            let range = (clade.lo - leaf - 1, clade.hi - leaf - 1);
            ranges.extend(std::iter::from_fn(|| outsides.next_if(|outside| outside.0 <= range.0)));
            ranges.push(range);
        }
        ranges.extend(outsides);
        let before = earlier.iter().filter(|clade| clade.hi <= leaf);
        ranges.extend(before.map(|clade| (clade.lo + n - leaf - 1, clade.hi + n - leaf - 1)));
        Self::from_ranges(n - 1, ranges.into_iter())
    }

    /// A clade and its descendants, given their indices.
    pub(crate) fn subtree(&self, indices: Range<usize>) -> Self {
        let (top, shift) = (self.clades[indices.start], indices.start as u32);
        let moved = |clade: &Clade| Clade {
            lo: clade.lo - top.lo,
            hi: clade.hi - top.lo,
            parent: clade.parent.wrapping_sub(shift),
        };
        let mut clades: Vec<Clade> = self.clades[indices].iter().map(moved).collect();
        clades[0].parent = NONE;
        Self { n_leaves: top.size(), clades }
    }

    /// The shape on some leaves. `rank[i]` counts those kept among the first `i`.
    pub(crate) fn restricted(&self, rank: &[u32]) -> Self {
        let mut clades: Vec<Clade> = Vec::with_capacity(self.clades.len());
        let mut nearest: Vec<u32> = Vec::with_capacity(self.clades.len());
        for clade in &self.clades {
            let parent = nearest.get(clade.parent as usize).copied().unwrap_or(NONE);
            let kept = Clade { lo: rank[clade.lo as usize], hi: rank[clade.hi as usize], parent };
            let above = clades.get(parent as usize).map_or(NONE, Clade::size);
            let survives = 1 < kept.size() && kept.size() < above;
            nearest.push(if survives { clades.len() as u32 } else { parent });
            clades.extend(survives.then_some(kept));
        }
        Self { n_leaves: rank[self.n_leaves()], clades }
    }

    /// The same tree with each clade's largest child first, then its other inner children, then
    /// its leaves; and the new number of each leaf.
    pub(crate) fn heavy_first(&self) -> (Self, Vec<u32>) {
        let old = &self.clades;
        if old.is_empty() {
            return (self.clone(), (0..self.n_leaves).collect());
        }
        if self.is_binary() {
            return self.heavy_first_binary();
        }
        let ends = self.ends();
        let mut numbers = vec![0; self.n_leaves()];
        let mut clades = old.clone();
        let mut moved_to = vec![0; old.len()];
        for (index, clade) in old.iter().enumerate() {
            let parent = moved_to[index];
            let (mut lo, mut next) = (clades[parent as usize].lo, parent + 1);
            let heavy = inner_children(&ends, index).max_by_key(|&child| old[child].size());
            let light = inner_children(&ends, index).filter(|&child| Some(child) != heavy);
            for child in heavy.into_iter().chain(light) {
                moved_to[child] = next;
                clades[next as usize] = Clade { lo, hi: lo + old[child].size(), parent };
                lo += old[child].size();
                next += ends[child] - child as u32;
            }
            let mut from = clade.lo;
            let inner = inner_children(&ends, index).map(|child| (old[child].lo, old[child].hi));
            for (until, resume) in inner.chain([(clade.hi, clade.hi)]) {
                for leaf in from..until {
                    numbers[leaf as usize] = lo;
                    lo += 1;
                }
                from = resume;
            }
        }
        (Self { n_leaves: self.n_leaves, clades }, numbers)
    }

    /// The same without a branch, since none could be predicted. A subtree of k leaves has k - 1
    /// clades, which gives the index of each child.
    fn heavy_first_binary(&self) -> (Self, Vec<u32>) {
        let unused = self.clades.len();
        let mut numbers = vec![0; self.n_leaves()];
        let mut clades = vec![self.clades[0]; unused + 1];
        let mut moved_to = vec![0; unused + 1];
        for (index, clade) in self.clades.iter().enumerate() {
            let (parent, middle) = (moved_to[index], self.first_child_end(index));
            let (lo, left, right) =
                (clades[parent as usize].lo, middle - clade.lo, clade.hi - middle);
            let (before_left, before_right) = select(left < right, (right, 0), (0, left));
            for (first, size, old, before) in
                [(clade.lo, left, 1, before_left), (middle, right, left, before_right)]
            {
                let (lo, new) = (lo + before, parent + before.max(1));
                // The children of an inner child will overwrite this.
                numbers[first as usize] = lo;
                moved_to[select(size > 1, index + old as usize, unused)] = new;
                clades[select(size > 1, new as usize, unused)] =
                    Clade { lo, hi: lo + size, parent };
            }
        }
        clades.pop();
        (Self { n_leaves: self.n_leaves, clades }, numbers)
    }
}
