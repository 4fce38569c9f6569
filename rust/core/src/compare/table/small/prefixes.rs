//! The scratch space of the 16-bit kernels.

use crate::simd::{Line, Words};

/// Every count of pairs is then below 2^15, and every sum below 2^32.
pub(super) const MAX_LEAVES: usize = 256;

/// One thread's buffers.
#[derive(Default)]
pub(crate) struct Scratch {
    pub prefixes: Prefixes,
    /// Sums over the branches of each node in the rows.
    pub(super) nodes: Vec<[Line; 3]>,
}

/// Each lane holds two ranges of one tree's leaves. Row `j` says how many of the other tree's
/// first `j` leaves lie in each, so two rows give the same for any clade.
#[derive(Default)]
pub(crate) struct Prefixes(Vec<[Line; 2]>);

impl Prefixes {
    /// `ranges` are starts and lengths, which may wrap round to take in all but a range.
    /// `matching` gives the place of each leaf of the rows among those of the lanes.
    #[inline(always)]
    pub(super) fn fill<W: Words>(&mut self, zero: W, ranges: [(W, W); 2], matching: &[u32]) {
        if self.0.len() <= matching.len() {
            self.0.resize(matching.len() + 1, Default::default());
        }
        let mut counts = [zero; 2];
        for (row, &position) in self.0[1..].iter_mut().zip(matching) {
            for side in 0..2 {
                let (start, length) = ranges[side];
                counts[side] =
                    counts[side].count_within(zero.splat(position as u16), start, length);
                counts[side].store(&mut row[side]);
            }
        }
    }

    /// How many of the leaves `lo..hi` of the rows lie in each of the two ranges.
    #[inline(always)]
    pub fn within<W: Words>(&self, zero: W, lo: u32, hi: u32) -> (W, W) {
        let ([a0, b0], [a1, b1]) = (&self.0[lo as usize], &self.0[hi as usize]);
        (zero.load(&a1.0) - zero.load(&a0.0), zero.load(&b1.0) - zero.load(&b0.0))
    }
}
