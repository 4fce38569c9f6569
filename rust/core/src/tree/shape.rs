//! The bare topology that engines work on.

use std::hint::select_unpredictable as select;

use crate::NONE;

/// An inner node with two or more children, which holds the leaves `lo..hi`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Clade {
    /// Its first leaf.
    pub lo: u32,
    /// One past its last leaf.
    pub hi: u32,
    /// The index of its parent, [`NONE`] at the root.
    pub parent: u32,
}

impl Clade {
    /// How many leaves it holds.
    #[inline]
    pub fn size(&self) -> u32 {
        self.hi - self.lo
    }
}

/// A rooted tree without names, lengths or nodes with one child.
///
/// Leaves are numbered left to right, so each clade is a range. Clades are in preorder: read
/// backwards, children come before their parents.
///
/// ```text
///   ((a,b),c,(d,e,f))     clade 0: 0..6     clade 1: 0..2, parent 0     clade 2: 3..6, parent 0
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Shape {
    n_leaves: u32,
    clades: Vec<Clade>,
}

impl Shape {
    /// From the parent of each node in preorder.
    pub(crate) fn from_preorder(parents: &[u32]) -> Self {
        let is_leaf = |node: usize| parents.get(node + 1) != Some(&(node as u32));
        // Holds each node's size until the node is reached, then its nearest clade.
        let mut known: Vec<u32> = (0..parents.len()).map(|node| is_leaf(node).into()).collect();
        for node in (1..parents.len()).rev() {
            known[parents[node] as usize] += known[node];
        }
        let n_leaves = known.first().copied().unwrap_or(0);
        let mut clades: Vec<Clade> = Vec::with_capacity(n_leaves as usize);
        let mut lo = 0;
        for (node, &parent) in parents.iter().enumerate() {
            if is_leaf(node) {
                lo += 1;
                continue;
            }
            let parent = if node == 0 { NONE } else { known[parent as usize] };
            let size = std::mem::replace(&mut known[node], parent);
            if size > known[node + 1] {
                known[node] = clades.len() as u32;
                clades.push(Clade { lo, hi: lo + size, parent });
            }
        }
        clades.shrink_to_fit();
        Self { n_leaves, clades }
    }

    /// From nested ranges of leaves in preorder. Repeats, and those below two leaves, are dropped.
    pub(crate) fn from_ranges(n_leaves: u32, ranges: impl Iterator<Item = (u32, u32)>) -> Self {
        let mut clades: Vec<Clade> = Vec::with_capacity(ranges.size_hint().0);
        for (lo, hi) in ranges.filter(|&(lo, hi)| lo + 1 < hi) {
            let mut parent = (clades.len() as u32).wrapping_sub(1);
            while parent != NONE && clades[parent as usize].hi < hi {
                parent = clades[parent as usize].parent;
            }
            if clades.get(parent as usize).is_none_or(|above| above.size() > hi - lo) {
                clades.push(Clade { lo, hi, parent });
            }
        }
        Self { n_leaves, clades }
    }

    /// How many leaves there are.
    #[inline]
    pub fn n_leaves(&self) -> usize {
        self.n_leaves as usize
    }

    /// The inner nodes, in preorder.
    #[inline]
    pub fn clades(&self) -> &[Clade] {
        &self.clades
    }

    /// Whether every inner node has two children.
    pub fn is_binary(&self) -> bool {
        self.clades.len() + 1 >= self.n_leaves()
    }

    /// The number of children of each clade, leaves included.
    pub fn degrees(&self) -> Vec<u32> {
        let mut degrees: Vec<u32> = self.clades.iter().map(Clade::size).collect();
        for clade in self.clades.iter().skip(1) {
            degrees[clade.parent as usize] -= clade.size() - 1;
        }
        degrees
    }

    /// For each clade, the index just past its last descendant. The inner children of `c` are
    /// `c + 1`, `ends[c + 1]` and so on, below `ends[c]`.
    pub fn ends(&self) -> Vec<u32> {
        if self.is_binary() {
            return self.clades.iter().zip(0..).map(|(clade, at)| at + clade.size() - 1).collect();
        }
        let mut ends: Vec<u32> = (1..=self.clades.len() as u32).collect();
        for (index, clade) in self.clades.iter().enumerate().skip(1).rev() {
            ends[clade.parent as usize] = ends[clade.parent as usize].max(ends[index]);
        }
        ends
    }

    /// One past the last leaf of a clade's first child.
    #[inline]
    pub(crate) fn first_child_end(&self, clade: usize) -> u32 {
        let lo = self.clades[clade].lo;
        let next = self.clades.get(clade + 1).map_or((NONE, 0), |next| (next.lo, next.hi));
        select(next.0 == lo, next.1, lo + 1)
    }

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

    /// The clade that each leaf hangs from; [`NONE`] for a lone leaf.
    pub fn leaf_parents(&self) -> Vec<u32> {
        let (mut open, mut next) = (NONE, 0);
        let parent_of = |leaf| {
            while open != NONE && self.clades[open as usize].hi <= leaf {
                open = self.clades[open as usize].parent;
            }
            while self.clades.get(next).is_some_and(|clade| clade.lo == leaf) {
                (open, next) = (next as u32, next + 1);
            }
            open
        };
        (0..self.n_leaves).map(parent_of).collect()
    }

    /// A key that is equal for two shapes just when they are the same tree on the leaves `ids`.
    ///
    /// A clade is known by its least id and its size. The key lists each leaf and each clade with
    /// its parent, sorted.
    pub(crate) fn canonical(&self, ids: &[u32]) -> Vec<[u32; 4]> {
        let leaf_parents = self.leaf_parents();
        let mut least = vec![NONE; self.clades.len()];
        let mut lower = |parent: u32, id: u32| {
            least.get_mut(parent as usize).into_iter().for_each(|least| *least = id.min(*least));
        };
        leaf_parents.iter().zip(ids).for_each(|(&parent, &id)| lower(parent, id));
        for (index, clade) in self.clades.iter().enumerate().skip(1).rev() {
            least[clade.parent as usize] = least[clade.parent as usize].min(least[index]);
        }
        let entry = |id: u32, size: u32, parent: u32| match self.clades.get(parent as usize) {
            Some(above) => [id, size, least[parent as usize], above.size()],
            None => [id, size, NONE, 0],
        };
        let leaves = ids.iter().zip(leaf_parents).map(|(&id, parent)| entry(id, 1, parent));
        let inner = self.clades.iter().zip(&least).map(|(c, &id)| entry(id, c.size(), c.parent));
        let mut key: Vec<[u32; 4]> = leaves.chain(inner).collect();
        key.sort_unstable();
        key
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

/// The children of a clade that are clades too, left to right, given [`Shape::ends`].
#[inline]
pub(crate) fn inner_children(ends: &[u32], clade: usize) -> impl Iterator<Item = usize> + Clone {
    let inside = move |child: usize| (child < ends[clade] as usize).then_some(child);
    std::iter::successors(inside(clade + 1), move |&child| inside(ends[child] as usize))
}

/// How many of the first `i` flags are set, for each `i` up to their number.
pub(crate) fn ranks(flags: impl Iterator<Item = bool>) -> Vec<u32> {
    let mut count = 0;
    let running = flags.map(|flag| {
        count += u32::from(flag);
        count
    });
    std::iter::once(0).chain(running).collect()
}
