//! What is the same across many trees: their taxa, and their topologies.

use std::borrow::Cow;
use std::hash::BuildHasher;

use foldhash::HashMap;
use foldhash::quality::RandomState;

use super::Kind;
use crate::Tree;
use crate::names::{Names, loose};
use crate::tree::Shape;

/// Larger trees are matched faster by their own indexes than they are numbered.
const MAX_NUMBERED: usize = 1 << 15;

/// Numbers the names of all trees.
#[derive(Default)]
pub(super) struct Taxa<'a> {
    by_name: HashMap<&'a str, u32>,
    by_loose_name: HashMap<Cow<'a, str>, u32>,
    /// The last tree that had each taxon.
    last_tree: Vec<usize>,
}

impl<'a> Taxa<'a> {
    pub fn len(&self) -> usize {
        self.last_tree.len()
    }

    /// The taxon of each leaf. `None` for a tree that must be matched pair by pair: a large one,
    /// or one with two names that differ only in spelling.
    pub fn number(&mut self, tree: &'a Tree, index: usize) -> Option<Vec<u32>> {
        if tree.n_leaves() > MAX_NUMBERED {
            return None;
        }
        let taxon = |name| {
            let taxon = *self.by_name.entry(name).or_insert_with(|| {
                *self.by_loose_name.entry(loose(name)).or_insert_with(|| {
                    self.last_tree.push(usize::MAX);
                    self.last_tree.len() as u32 - 1
                })
            });
            (std::mem::replace(&mut self.last_tree[taxon as usize], index) != index)
                .then_some(taxon)
        };
        tree.names().iter().map(taxon).collect()
    }
}

/// A hash of the set of clades; for quartets, of the set of splits.
pub(super) fn fingerprint(shape: &Shape, names: &Names, kind: Kind, hasher: &RandomState) -> u64 {
    let mut prefixes = vec![0u64];
    prefixes.extend(names.iter().scan(0, |set, name| {
        *set ^= hasher.hash_one(loose(name));
        Some(*set)
    }));
    let (n, all) = (names.len() as u32, prefixes[names.len()]);
    let side = |clade: &crate::tree::Clade| {
        let set = prefixes[clade.lo as usize] ^ prefixes[clade.hi as usize];
        // The two children of a root with no others make one split.
        let repeats = clade.parent == 0 && clade.lo == shape.first_child_end(0) && clade.hi == n;
        match kind {
            Kind::Triplet => Some(set),
            Kind::Quartet => (clade.size() + 1 < n && !repeats).then_some(set.min(set ^ all)),
        }
    };
    shape.clades().iter().filter_map(side).fold(all, |hash, set| hash ^ hasher.hash_one(set))
}
