//! The triplets of each leaf.

use super::input::Triplet;
use crate::{Control, Result};

/// A triplet seen from one of its leaves.
#[derive(Clone, Copy, Default)]
pub(super) struct Link {
    /// The other two leaves. The outgroup, if it is one of them, comes second.
    pub others: [u32; 2],
    pub weight: i64,
}

/// For each leaf, the triplets that have it in the pair, then those that have it as the outgroup.
pub(super) struct Links {
    starts: Vec<usize>,
    links: Vec<Link>,
}

impl Links {
    pub fn new(n_leaves: usize, triplets: &[Triplet], control: &Control) -> Result<Self> {
        let lists = |[x, y, z]: [u32; 3]| [(2 * x, [y, z]), (2 * y, [x, z]), (2 * z + 1, [x, y])];
        let mut starts = vec![0; 2 * n_leaves + 1];
        for triplet in triplets {
            lists(triplet.leaves).iter().for_each(|&(list, _)| starts[list as usize] += 1);
        }
        (1..starts.len()).for_each(|list| starts[list] += starts[list - 1]);
        let mut links = vec![Link::default(); 3 * triplets.len()];
        for triplet in triplets {
            control.check()?;
            for (list, others) in lists(triplet.leaves) {
                starts[list as usize] -= 1;
                links[starts[list as usize]] = Link { others, weight: triplet.weight as i64 };
            }
        }
        Ok(Self { starts, links })
    }

    pub fn n_leaves(&self) -> usize {
        self.starts.len() / 2
    }

    #[inline]
    pub fn in_pair(&self, leaf: usize) -> &[Link] {
        &self.links[self.starts[2 * leaf]..self.starts[2 * leaf + 1]]
    }

    #[inline]
    pub fn as_outgroup(&self, leaf: usize) -> &[Link] {
        &self.links[self.starts[2 * leaf + 1]..self.starts[2 * leaf + 2]]
    }

    /// How many triplets hold `leaf`.
    pub fn count(&self, leaf: usize) -> usize {
        self.starts[2 * leaf + 2] - self.starts[2 * leaf]
    }
}
